//! Bounds on the facts about a joint answer, from no more than each row's number of errors.

use super::row::{ROWS_THAT_SHOW_THE_SHAPE, RowFacts, Shape, Witnesses};
use super::{ClassicAnswer, EvidenceRules, JointFacts, is_beyond_classic};

/// Some rows with equally many checks, and equally many errors in the located columns.
#[derive(Clone, Copy)]
pub struct SimilarRows {
    pub count: usize,
    pub checks: usize,
    /// It is `None` if the rows are clean.
    pub errors: Option<usize>,
}

/// Damaged rows that are all alike. They make one member of the answer.
#[derive(Clone, Copy)]
struct RowCount {
    count: usize,
    spare: usize,
    /// The located columns in which such a row has no error. These are its *gaps*.
    gaps: usize,
}

/// The rows of one frame after another, while their errors are counted.
#[derive(Default)]
pub struct DamagedRows {
    rows: Vec<RowCount>,
    /// The fewest checks of a clean row.
    least_clean_checks: Option<usize>,
}

impl DamagedRows {
    /// Starts over with the rows of a frame that has this many `located` columns.
    #[inline]
    pub fn count(&mut self, located: usize, rows: impl Iterator<Item = SimilarRows>) {
        self.rows.clear();
        self.least_clean_checks = None;
        rows.filter(|rows| rows.count > 0).for_each(|SimilarRows { count, checks, errors }| {
            if let Some(errors) = errors {
                self.rows.push(RowCount { count, spare: checks - located, gaps: located - errors });
            } else {
                self.least_clean_checks =
                    Some(self.least_clean_checks.unwrap_or(checks).min(checks));
            }
        });
    }

    /// Whether the clean rows need no help from the others.
    #[inline]
    pub fn clean_rows_stand_alone(&self, rules: &EvidenceRules) -> bool {
        let clean = |checks| ClassicAnswer { checks, erasures: 0, errors: 0 };
        self.least_clean_checks.is_none_or(|checks| rules.stands_alone(clean(checks)))
    }
}

/// The bounds hold for all the damaged rows of a frame, if they have no erasures and their shortest
/// register is unique.
///
/// A unique register of length t has met t independent equations. So the rows with independent
/// errors have at least t spare checks. For the rows with an error in one given column, subtract
/// the checks of all the rows that have a gap.
pub struct CountBounds<'a> {
    located: usize,
    /// How many located columns do not directly follow another, if that is known.
    clusters: Option<usize>,
    rows: &'a [RowCount],
    /// The rest is about the rows that have a spare check.
    checking_rows: usize,
    gaps: usize,
    spare: usize,
    fewest_gaps: [usize; 2],
    most_spare: [usize; 2],
}

impl<'a> CountBounds<'a> {
    /// With `clusters`, the rows must have been counted one by one, and in their order.
    #[inline]
    pub fn new(located: usize, clusters: Option<usize>, damaged: &'a DamagedRows) -> Self {
        let rows = &damaged.rows;
        let (mut checking_rows, mut gaps, mut spare) = (0, 0, 0);
        let (mut fewest, mut most) = ([located; 2], [0; 2]);
        for row in rows.iter().filter(|row| row.spare != 0) {
            checking_rows += row.count;
            (gaps, spare) = (gaps + row.count * row.gaps, spare + row.count * row.spare);
            for _ in 0..row.count.min(2) {
                fewest = [fewest[0].min(row.gaps), fewest[1].min(fewest[0].max(row.gaps))];
                most = [most[0].max(row.spare), most[1].max(most[0].min(row.spare))];
            }
        }
        let (fewest_gaps, most_spare) = (fewest, most);
        Self { located, clusters, rows, checking_rows, gaps, spare, fewest_gaps, most_spare }
    }

    #[inline]
    pub fn is_unchecked(&self, rules: &EvidenceRules) -> bool {
        self.rows
            .iter()
            .any(|row| rules.is_unchecked(row.spare, self.located, self.located - row.gaps))
    }
}

impl JointFacts for CountBounds<'_> {
    fn located(&self) -> usize {
        self.located
    }

    #[inline]
    fn is_beyond_classic(&self) -> bool {
        let located = self.located;
        self.rows.iter().any(|row| is_beyond_classic(located - row.gaps, located + row.spare))
    }

    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool {
        enough(self.located)
    }

    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool {
        let (mut gaps, mut spare_with_gaps, mut least_spare) = (0, 0, usize::MAX);
        for row in self.rows {
            gaps += row.count * row.gaps;
            spare_with_gaps += if row.gaps > 0 { row.count * row.spare } else { 0 };
            least_spare = least_spare.min(row.spare);
        }
        let spare = self.located.saturating_sub(spare_with_gaps).max(least_spare);
        gaps == 0 || enough(spare, gaps.min(self.located))
    }

    fn rows(&self) -> usize {
        self.rows.len()
    }

    /// A row's own errors lie in gaps of every witness. Its own gaps would only add evidence.
    #[inline]
    fn row(&self, member: usize) -> RowFacts {
        let RowCount { spare, gaps, .. } = self.rows[member];
        let own_errors = self.fewest_gaps[usize::from(spare != 0 && gaps == self.fewest_gaps[0])];
        let suspects = self.located - own_errors;
        let checks = self.located + spare;
        RowFacts { checks, erasures: 0, suspects, errors_in_suspects: suspects, own_errors }
    }

    /// A lone column is a gap of all the witnesses but one.
    fn witnesses(&self, member: usize) -> Witnesses {
        let RowCount { spare, gaps, .. } = self.rows[member];
        let rows = self.checking_rows - usize::from(spare != 0);
        let gaps = self.gaps - if spare != 0 { gaps } else { 0 };
        let most_spare = self.most_spare[usize::from(spare == self.most_spare[0])];
        Witnesses {
            symbols: rows * self.located,
            gaps,
            has_lone_column: gaps + 1 >= rows,
            confirming_checks: self.spare - spare - most_spare,
        }
    }

    /// Each cluster with an error in it starts a run, and each gap may start another.
    fn shape(&self, member: usize) -> Option<Shape> {
        let shown = self.rows[..member].iter().chain(&self.rows[member + 1..]);
        let shown = shown.filter(|row| row.spare != 0).take(ROWS_THAT_SHOW_THE_SHAPE);
        let (rows, gaps) = shown.fold((0, 0), |(rows, gaps), row| (rows + 1, gaps + row.gaps));
        let errors = rows * self.located - gaps;
        let clusters = self.clusters?;
        let fewest_runs = clusters.saturating_sub(gaps.checked_div(rows)?).max(1);
        let runs = [fewest_runs, (clusters + gaps).min(errors)];
        Some(Shape { rows, columns: self.located, errors, runs })
    }
}
