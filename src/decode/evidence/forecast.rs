//! Where a row's errors probably are, judging by the rows that have decoded.
//!
//! A forecast gives each column a chance of being wrong, without looking at the row itself. That
//! makes it a code for error patterns: one of probability P takes log2(1/P) bits. By Kraft's
//! inequality, r uniform syndromes match some pattern of b bits or fewer with a chance of at most
//! 2^b / q^r, however many attempts it took to find. So the evidence is r · log2(q) − b.

use super::known_errors::KnownErrors;
use super::{EvidenceRules, REACH};
use crate::code::Code;
use crate::field::Field;
use crate::pipeline::{Correction, Row};

/// Further away than this, a known symbol says little.
pub const BURST_REACH: usize = 4;

/// A column is worth erasing from this many times the chance of an ordinary one.
const SUSPICIOUS: f64 = 1.5;

/// One imagined burst joins those that are counted. It is as short as a Viterbi decoder leaves
/// them, and keeps a single long burst from ruling out short ones.
const IMAGINED_ENDS: f64 = 1.0;
const IMAGINED_ERRORS: f64 = 2.5;

/// Erasures trade checks for reach, and the classic decoder lets them use up every check. So a row
/// that has some needs fewer bits. One bit more would bring the worst cells of the grid close to
/// their limit of 1 wrong frame in 1,000.
const ERASURE_ALLOWANCE: f64 = 5.0;

/// What ties the errors of a frame's rows together.
#[derive(Clone, Copy)]
pub enum ErrorModel {
    /// Errors come in runs in stored order, and the runs are as long as in the rows nearby.
    ObservedBursts,
    /// The same, but they are at least as long as the imagined burst. Short bursts can lie wholly
    /// between the known rows.
    Bursts,
    /// Errors fill columns.
    Columns,
}

impl ErrorModel {
    /// The models by which a failed row's errors are sought.
    pub const SOUGHT: [Self; 2] = [Self::Bursts, Self::Columns];
}

pub struct Forecast {
    n: usize,
    depth: usize,
    q: f64,
    /// For each column of the row in question, the chance that it is wrong. It is zero for those
    /// that are erased.
    chances: Vec<f64>,
    /// The chance for a column about which nothing is known.
    ordinary: f64,
}

/// The known rows that a row's bursts are judged by: those next to it on one side, nearest first,
/// each with its offset in stored order.
#[derive(Default)]
struct Side {
    offsets: [isize; BURST_REACH],
    count: usize,
}

impl Forecast {
    pub fn new(code: &Code) -> Self {
        let (n, depth, q) = (code.n(), code.depth(), code.field().order() as f64);
        Self { n, depth, q, chances: Vec::new(), ordinary: 0.0 }
    }

    /// Forecasts the row with this index. Whatever is known about that row itself is left out of
    /// the model of bursts.
    pub fn predict(&mut self, model: ErrorModel, known: &KnownErrors, index: usize, row: &Row) {
        // A row that can still be rescued has a few more errors than its classic radius.
        self.ordinary = (0.55 * row.checks() as f64).max(0.5) / self.n as f64;
        self.chances.clear();
        match model {
            ErrorModel::ObservedBursts => self.predict_bursts(known, index, 0.0),
            ErrorModel::Bursts => {
                self.predict_bursts(known, index, 1.0 - IMAGINED_ENDS / IMAGINED_ERRORS)
            }
            ErrorModel::Columns => {
                // One imagined row of ordinary errors keeps the chances off 0 and 1.
                let (rows, ordinary) = ((known.damaged_rows() + 1) as f64, self.ordinary);
                let errors = known.errors_in_column().iter();
                self.chances.extend(errors.map(|&errors| (errors as f64 + ordinary) / rows));
            }
        }
        self.chances[..row.padding].fill(0.0);
        row.erasures.iter().for_each(|&column| self.chances[column] = 0.0);
    }

    /// Lists the columns that are worth erasing, likeliest first.
    pub fn list_suspects(&self, suspects: &mut Vec<usize>) {
        let chances = &self.chances;
        suspects.clear();
        suspects.extend((0..self.n).filter(|&column| chances[column] > SUSPICIOUS * self.ordinary));
        suspects.sort_unstable_by(|&a, &b| chances[b].total_cmp(&chances[a]).then(a.cmp(&b)));
    }

    /// The evidence that a row's checks give for these corrections. Picking one of the models costs
    /// a bit too.
    fn evidence_of_checks(&self, row: &Row, corrections: &[Correction]) -> f64 {
        // A product of 16 chances stays within the range of the numbers.
        let all_right = |chances: &[f64]| chances.iter().map(|p| 1.0 - p).product::<f64>().log2();
        let surprise = |chance: f64| ((self.q - 1.0) * (1.0 - chance) / chance).log2();
        let description = self.chances_of_errors(corrections).map(surprise).sum::<f64>()
            - self.chances.chunks(16).map(all_right).sum::<f64>();
        row.checks() as f64 * self.q.log2() - description - (ErrorModel::SOUGHT.len() as f64).log2()
    }

    /// The bits against the row having more further errors than its checks would notice. With s
    /// checks left over, they notice up to s for certain.
    fn evidence_against_more(&self, row: &Row, corrections: &[Correction]) -> f64 {
        let spare = row.checks() - self.chances_of_errors(corrections).count();
        let mut further = self.chances.clone();
        corrections.iter().for_each(|found| further[usize::from(found.column)] = 0.0);
        -chance_of_more(&further, spare).log2()
    }

    fn chances_of_errors(&self, corrections: &[Correction]) -> impl Iterator<Item = f64> + Clone {
        let chances = corrections.iter().map(|found| self.chances[usize::from(found.column)]);
        chances.filter(|&chance| chance > 0.0)
    }

    /// Models the errors as a Markov chain with the states right and wrong. The nearest known
    /// symbol on each side multiplies the odds of an error.
    fn predict_bursts(&mut self, known: &KnownErrors, row: usize, least_persistence: f64) {
        let persistence = self.fit_bursts(known, row).max(least_persistence);
        let (ordinary, odds) = (self.ordinary, |chance: f64| chance / (1.0 - chance));
        // At each distance, the factors after a right symbol and after a wrong one.
        let factors: [[f64; 2]; BURST_REACH] = std::array::from_fn(|closer| {
            let memory = persistence.powi(closer as i32 + 1);
            let chances = [ordinary * (1.0 - memory), ordinary + (1.0 - ordinary) * memory];
            chances.map(|chance| odds(chance) / odds(ordinary))
        });
        let sides = [-1, 1].map(|direction| self.side(known, row, row, direction));
        for position in (row..).step_by(self.depth).take(self.n) {
            let nearest = sides.iter().filter_map(|side| side.nearest(known, position));
            let factor =
                |(distance, is_wrong): (usize, bool)| factors[distance - 1][usize::from(is_wrong)];
            let odds = odds(ordinary) * nearest.map(factor).product::<f64>();
            self.chances.push(odds / (1.0 + odds));
        }
    }

    /// Returns the *persistence* of the errors around a row: how much of a symbol's state, right or
    /// wrong, carries over to the next. Raises the ordinary chance to those rows' share of errors.
    fn fit_bursts(&mut self, known: &KnownErrors, row: usize) -> f64 {
        let (mut rows, mut errors) = (0, 0);
        // At each distance, how often the next known symbol after an error is right, and wrong.
        let mut followers = [[0.0; 2]; BURST_REACH];
        let nearby = (row + self.depth * REACH - REACH..).take(self.depth.min(2 * REACH + 1));
        for other in nearby.map(|other| other % self.depth).filter(|&other| other != row) {
            if !known.has_row(other) {
                continue;
            }
            rows += 1;
            let side = self.side(known, other, row, 1);
            for position in known.positions_of_errors(other) {
                errors += 1;
                if let Some((distance, is_wrong)) = side.nearest(known, position) {
                    followers[distance - 1][usize::from(is_wrong)] += 1.0;
                }
            }
        }
        let share = errors as f64 / (rows * self.n + 1) as f64;
        self.ordinary = self.ordinary.max(share).min(0.9);
        let closer = followers.iter().position(|&counts| counts != [0.0; 2]).unwrap_or(0);
        let [ended, went_on] = followers[closer];
        let ends = (ended + IMAGINED_ENDS) / (ended + went_on + IMAGINED_ERRORS);
        (1.0 - ends / (1.0 - self.ordinary)).max(0.0).powf(1.0 / (closer + 1) as f64)
    }

    /// The known rows in one direction from a row, other than the one that is `left_out`.
    fn side(&self, known: &KnownErrors, row: usize, left_out: usize, direction: isize) -> Side {
        let mut side = Side::default();
        for offset in (1..=BURST_REACH as isize).map(|distance| direction * distance) {
            let other = (row as isize + offset).rem_euclid(self.depth as isize) as usize;
            if other != left_out && known.has_row(other) {
                side.offsets[side.count] = offset;
                side.count += 1;
            }
        }
        side
    }
}

impl EvidenceRules {
    /// Whether a row that has failed alone has enough evidence to be an answer by itself.
    pub fn forecast_convinces(
        &self,
        forecast: &Forecast,
        row: &Row,
        corrections: &[Correction],
    ) -> bool {
        self.is_enough(forecast.evidence_of_checks(row, corrections))
    }

    /// Whether a row has enough evidence for its part in a rescued frame.
    pub fn forecast_supports(
        &self,
        forecast: &Forecast,
        row: &Row,
        corrections: &[Correction],
    ) -> bool {
        let allowance = if row.erasures.is_empty() { 0.0 } else { ERASURE_ALLOWANCE };
        let evidence = forecast.evidence_of_checks(row, corrections) + allowance;
        self.is_enough_aided(evidence)
            || self.is_enough_aided(evidence + forecast.evidence_against_more(row, corrections))
    }
}

impl Side {
    /// The distance to the nearest known symbol on this side, and whether it is wrong.
    #[inline]
    fn nearest(&self, known: &KnownErrors, position: usize) -> Option<(usize, bool)> {
        let at = |&offset: &isize| Some((offset.unsigned_abs(), known.is_wrong(position, offset)?));
        self.offsets[..self.count].iter().find_map(at)
    }
}

/// The chance that more than `count` of these independent events happen.
fn chance_of_more(chances: &[f64], count: usize) -> f64 {
    // At index i, the chance that exactly i have happened so far.
    let (mut exactly, mut more) = (vec![0.0; count + 1], 0.0);
    exactly[0] = 1.0;
    for &chance in chances {
        more += exactly[count] * chance;
        for i in (1..=count).rev() {
            exactly[i] += (exactly[i - 1] - exactly[i]) * chance;
        }
        exactly[0] *= 1.0 - chance;
    }
    more
}
