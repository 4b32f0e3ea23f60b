//! Which rows are tried together, when one locator for all of them has failed.

/// Two or three rows already give most of the gain. The large sizes are for the edge of the radius:
/// it takes 31 rows with 32 checks each to locate 31 columns.
pub const SUBSET_SIZES: [usize; 7] = [2, 3, 4, 8, 16, 32, 64];

/// Up to this many rows, a subset begins at each of them.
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

/// The subsets of one size among these rows.
///
/// Among many rows, the frame is cut into blocks of that size, and a subset begins at the first
/// listed row of each. So a row that leaves the list changes only the subsets around it.
pub fn subsets(size: usize, rows: &[usize]) -> impl Iterator<Item = RowRun> {
    let are_few = rows.len() <= FEW_ROWS && size < rows.len();
    let begins = move |&first: &usize| {
        first == 0 || are_few || (size < rows.len() && rows[first - 1] / size != rows[first] / size)
    };
    (0..rows.len()).filter(begins).map(move |first| RowRun { first, size })
}

/// At most this many subsets of one size are among `count` rows of a frame.
pub fn most_subsets(size: usize, count: usize, depth: usize) -> usize {
    match count {
        _ if count <= size => 1,
        ..=FEW_ROWS => count,
        _ => count.min(depth.div_ceil(size)),
    }
}
