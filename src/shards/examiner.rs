//! Testing whether a [`Rival`] explains a window better than the decoder's answer does.
//!
//! The tests need linear algebra, so they get an *excerpt*: a few dozen damaged offsets of the
//! window.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::ShardCode;
use super::linear::{FieldVector, Span};
use super::matrix::{GeneratorMatrix, KnownMatrix, known_matrices};
use super::rivals::{Excerpt, Rival};
use super::window::{MARGIN, ShardWindow};

/// An excerpt has this many offsets more than there are shards.
pub const EXTRA_OFFSETS: usize = 12;

/// Windows with the same shards changed are examined at most this many times. A wrong matrix or
/// order shows in the first, unless other damage hides it there.
const MOST_EXAMINATIONS: usize = 4;

/// A wrong order cannot be recognised from fewer damaged offsets than this.
const FEWEST_OFFSETS: usize = 4;

pub struct Examiner {
    code: ShardCode,
    /// It is empty until it is first needed.
    known: Vec<(KnownMatrix, GeneratorMatrix)>,
    examinations: HashMap<Vec<bool>, usize>,
    /// Whether some of the checks hold where the decoder fails, so that the flags fit in part.
    pub fits_in_part: bool,
}

impl Examiner {
    pub fn new(code: &ShardCode) -> Self {
        Self { code: *code, known: Vec::new(), examinations: HashMap::new(), fits_in_part: false }
    }

    /// Whether a window that was just decoded is to be examined.
    pub fn wants(&mut self, window: &ShardWindow<'_>) -> bool {
        if window.result.failed_rows.is_empty() && !window.result.changed.contains(&true) {
            return false;
        }
        let count = self.examinations.entry(pattern(window)).or_default();
        *count += 1;
        *count <= MOST_EXAMINATIONS
    }

    /// Looks at the first `rows` of a window.
    pub fn examine(&mut self, window: &ShardWindow<'_>, rows: usize) -> Option<Rival> {
        let (size, are_damaged) = (self.code.shards() + EXTRA_OFFSETS, window.damaged_rows());
        let (damaged, intact): (Vec<usize>, Vec<usize>) =
            (0..rows).partition(|&row| are_damaged[row]);
        // Amid damage, one row in 256 fits by chance. Three in a row do not.
        let in_runs = intact.windows(3).filter(|run| run[2] - run[0] == 2).map(|run| run[1]);
        let intact = distinct_rows(window, in_runs, EXTRA_OFFSETS);
        let mut plain_rows: Vec<usize> = Vec::new();
        let starts = excerpt_starts(window, &damaged, size);
        let rival = starts.iter().find_map(|&first| {
            // Near plain corruption, the same shards have the same damage.
            let is_new =
                |row: &&usize| plain_rows.iter().all(|plain| plain.abs_diff(**row) > 2 * MARGIN);
            let absent = window.absent_at(*damaged.get(first).filter(is_new)?);
            let is_alike = |&row: &usize| window.count_absent(row) == absent.len();
            let later = damaged[first..].iter().copied().take_while(is_alike);
            let intact: Vec<usize> = intact.iter().copied().filter(is_alike).collect();
            self.drop_contradicted(window, &intact, &absent);
            if is_plain_corruption(window, &Vec::from_iter(later.clone().take(size))) {
                plain_rows.push(damaged[first]);
                return None;
            }
            self.examine_rows(window, &distinct_rows(window, later.clone(), size), &absent)
                .or_else(|| find_dependent(window, later, size, &absent))
        });
        // If corruption is plain all over a window, the same shards need no further look.
        if starts.len() > 2 && plain_rows.len() == starts.len() {
            self.examinations.insert(pattern(window), MOST_EXAMINATIONS);
        }
        rival
    }

    /// The matrix in use, and then the others that the set may yet fit.
    fn known(&mut self) -> &mut Vec<(KnownMatrix, GeneratorMatrix)> {
        if self.known.is_empty() {
            self.known = known_matrices(self.code.data, self.code.parity, self.code.matrix);
        }
        &mut self.known
    }

    /// A matrix holds for the whole set, so one that these `intact` offsets contradict is out.
    fn drop_contradicted(&mut self, window: &ShardWindow<'_>, intact: &[usize], absent: &[usize]) {
        if !intact.is_empty() {
            let (excerpt, mut others) =
                (excerpt(window, intact, absent), self.known().split_off(1));
            others.retain(|(_, generator)| excerpt.damage_under(generator).0 == 0);
            self.known.extend(others);
        }
    }

    fn examine_rows(
        &mut self,
        window: &ShardWindow<'_>,
        damaged: &[usize],
        absent: &[usize],
    ) -> Option<Rival> {
        self.known();
        let (excerpt, generator) = (excerpt(window, damaged, absent), &self.known[0].1);
        let restored = window.gather(damaged, ShardWindow::restored);
        let unwiped = excerpt.without_wiped(&restored).filter(|_| damaged.len() >= FEWEST_OFFSETS);
        let excerpts = || std::iter::once(&excerpt).chain(&unwiped);
        let better_matrix = excerpts().find_map(|excerpt| excerpt.better_matrix(&self.known));
        if better_matrix.is_some() || damaged.len() < FEWEST_OFFSETS {
            return better_matrix;
        }

        let mut swaps = excerpts().map(|excerpt| excerpt.helpful_swaps(generator).0);
        if let Some(swaps) = swaps.find(|swaps| !swaps.is_empty()) {
            return Some(Rival::Swapped(swaps));
        }
        if damaged.iter().any(|row| window.result.failed_rows.binary_search(row).is_ok()) {
            let (damage, checks) = excerpt.damage_under(generator);
            self.fits_in_part |= damage < checks && damaged.len() > checks;
            return self.other_data_count(&excerpt).map(Rival::OtherDataCount);
        }
        None
    }

    /// The least number of data shards, near the named one, with which an excerpt has no damage.
    fn other_data_count(&self, excerpt: &Excerpt) -> Option<usize> {
        const REACH: usize = 4;
        /// Stale shards would pass a single check once in 256 times.
        const FEWEST_CHECKS: usize = 2;
        let ShardCode { data, matrix, .. } = self.code;
        let shards = self.code.shards();
        let fits = |&data: &usize| {
            let (damage, checks) = excerpt.damage_under(&matrix.generator(data, shards - data));
            damage == 0 && checks >= FEWEST_CHECKS
        };
        let counts = data.saturating_sub(REACH).max(1)..shards.min(data + REACH + 1);
        counts.filter(|&data| matrix.exists_with(shards - data)).find(fits)
    }
}

/// The shards that were changed, and whether any row has failed.
fn pattern(window: &ShardWindow<'_>) -> Vec<bool> {
    window.result.changed.iter().copied().chain([!window.result.failed_rows.is_empty()]).collect()
}

fn excerpt(window: &ShardWindow<'_>, rows: &[usize], absent: &[usize]) -> Excerpt {
    Excerpt { shards: window.gather(rows, ShardWindow::received), absent: absent.to_vec() }
}

/// Whether these rows have decoded, with errors that are independent of each other, of the true
/// shards and of a constant. No matrix and no order can then explain them with less damage.
fn is_plain_corruption(window: &ShardWindow<'_>, rows: &[usize]) -> bool {
    let (Some(&first), Some(&last)) = (rows.first(), rows.last()) else { return false };
    let (absent, restored) = (window.absent_at(first), window.gather(rows, ShardWindow::restored));
    let error = |shard: usize| -> FieldVector {
        rows.iter()
            .map(|&row| (window.received(shard, row) ^ window.restored(shard, row)).into())
            .collect()
    };
    let changed = (0..restored.len())
        .filter(|&shard| window.result.changed[shard] && !absent.contains(&shard));
    let errors: Vec<FieldVector> = changed.map(error).collect();
    let truth = Span::of(&restored[..window.data_shards()]).with([&vec![1; rows.len()]]);
    !window.fails_in(&(first..last + 1))
        && truth.rank() + errors.len() == truth.with(&errors).rank()
}

/// Whether the decoder's corrections in these damaged rows follow from the shards themselves. The
/// test assumes that all its rows show the same accident. So it takes only rows in which the same
/// shards were changed, and in which the same of those shards were blank.
fn find_dependent(
    window: &ShardWindow<'_>,
    rows: impl Iterator<Item = usize>,
    size: usize,
    absent: &[usize],
) -> Option<Rival> {
    /// In text, a wrong byte is often right by chance, so more rows are looked at than are needed.
    const SURPLUS: usize = 4;
    let mut by_pattern: BTreeMap<Vec<(usize, bool)>, Vec<usize>> = BTreeMap::new();
    for row in distinct_rows(window, rows, SURPLUS * size) {
        if window.fails_in(&(row..row + 1)) {
            return None;
        }
        let with_kind = |shard: usize| (shard, matches!(window.received(shard, row), 0 | 0xff));
        let pattern = window.corrected_at(row).into_iter().map(with_kind).collect();
        by_pattern.entry(pattern).or_default().push(row);
    }
    let mut rows = by_pattern.into_values().max_by_key(Vec::len)?;
    rows.truncate(size);
    let dependent = excerpt(window, &rows, absent)
        .dependent_shards(&window.gather(&rows, ShardWindow::restored));
    (!dependent.is_empty()).then_some(Rival::Dependent(dependent))
}

/// Where among the damaged rows excerpts of this size begin. Other damage may spoil one, so they
/// lie at both ends, in the middle, and where the changes to some further shard begin.
fn excerpt_starts(window: &ShardWindow<'_>, damaged: &[usize], size: usize) -> Vec<usize> {
    const MOST_EXCERPTS: usize = 6;
    let last = damaged.len().saturating_sub(size);
    let first_change = |shard| damaged.iter().position(|&row| window.is_changed(shard, row));
    let changed = (0..window.result.changed.len()).filter(|&shard| window.result.changed[shard]);
    let mut starts = vec![0];
    for start in [last / 2, last].into_iter().chain(changed.filter_map(first_change)) {
        if starts.len() < MOST_EXCERPTS
            && starts.iter().all(|other| start.abs_diff(*other) >= FEWEST_OFFSETS)
        {
            starts.push(start);
        }
    }
    starts
}

/// The first rows that differ from each other. A row that repeats says nothing new.
fn distinct_rows(
    window: &ShardWindow<'_>,
    rows: impl Iterator<Item = usize>,
    count: usize,
) -> Vec<usize> {
    /// Regular data is searched for this many times the rows that are wanted.
    const PATIENCE: usize = 16;
    let mut seen = HashSet::new();
    let bytes = |row: usize| {
        (0..window.result.changed.len()).map(|s| window.received(s, row)).collect::<Vec<_>>()
    };
    rows.take(PATIENCE * count).filter(|&row| seen.insert(bytes(row))).take(count).collect()
}
