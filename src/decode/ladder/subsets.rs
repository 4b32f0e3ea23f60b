//! Which rows are tried together, when one locator for all of them has failed.

/// Two or three rows already give most of the gain. The large sizes are for the edge of the radius:
/// it takes 31 rows with 32 checks each to locate 31 columns.
pub const SUBSET_SIZES: [usize; 7] = [2, 3, 4, 8, 16, 32, 64];

/// Up to this many rows, a subset begins at each of them. Among more, subsets lie end to end.
const FEW_ROWS: usize = 6;

/// Consecutive entries of a list of rows. After the last entry comes the first again.
#[derive(Clone, Copy)]
pub struct RowRun {
    pub first: usize,
    pub size: usize,
}

impl RowRun {
    /// The place of a member in a list of `count` rows.
    pub fn get(self, member: usize, count: usize) -> usize {
        (self.first + member) % count
    }
}

/// The sizes of the subsets that are tried among `count` rows.
pub fn subset_sizes(count: usize) -> impl Iterator<Item = usize> {
    SUBSET_SIZES.into_iter().take_while(move |&size| size < count)
}

/// The subsets of one size among `count` rows.
pub fn subsets(size: usize, count: usize) -> impl ExactSizeIterator<Item = RowRun> {
    let stride = if count <= FEW_ROWS && size < count { 1 } else { size };
    (0..count).step_by(stride).map(move |first| RowRun { first, size })
}
