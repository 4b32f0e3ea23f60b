//! The steps for a frame that hard decisions do not decode.
//!
//! The trellis gives the probability of each value of each byte. With those, each open row gets:
//!
//! 1. [`Rung::Pinning`]: the classic decoder, on the likeliest bytes.
//! 2. [`Rung::Erasures`]: the same, with more and more of the least reliable bytes erased.
//! 3. [`Rung::Search`]: ever larger searches among the likely values of its bytes.
//!
//! A row that decodes is pinned in the trellis. Its bytes lie between those of the other rows, so
//! their probabilities sharpen, and the steps begin again. Often one row brings all the others.

use std::borrow::Cow;

use tracing::debug;

use super::bcjr::{Bcjr, Observation};
use super::coding::Coding;
use super::reliability::Reliability;
use super::row_decoder::SoftRowDecoder;
use super::search::Plan;
use crate::code::Code;
use crate::decode::{EvidenceRules, Options, Report, Reports, Rung, Status, Verdict};
use crate::error::Result;

/// The searches on one frame may take this many times the work of all the plans on one row.
const SEARCH_BUDGET: usize = 6;

/// The probabilities are computed at most so often, which bounds the work on a deep frame.
const MOST_ROUNDS: usize = 32;

pub struct SoftDecoder {
    /// The code of the rectangle.
    code: Code,
    /// If a frame stores the rectangle's bytes in another order: where it has each of them.
    stored_at: Option<Vec<usize>>,
    coding: Coding,
    /// What the randomiser XORs over a frame.
    mask: Vec<u8>,
    rules: EvidenceRules,
    options: Options,
    plans: Vec<Plan>,
    /// Made when a frame first needs them, since they are large.
    tools: Option<Box<(Bcjr, SoftRowDecoder)>>,
}

/// A frame while its rows are decoded.
struct SoftFrame<'a> {
    bcjr: &'a mut Bcjr,
    rows: &'a mut SoftRowDecoder,
    mask: &'a [u8],
    depth: usize,
    /// The hard decisions and the answer so far, both without the randomiser.
    received: &'a [u8],
    answer: Vec<u8>,
    /// The rows that have not decoded, each with its entropy.
    open: Vec<(usize, f32)>,
    /// The costliest step that has decoded a row.
    rung: Rung,
    /// What is left of the budget for searches.
    budget: usize,
}

impl SoftDecoder {
    /// `mask` is the randomiser's sequence for a whole frame.
    pub fn new(code: &Code, coding: Coding, mask: Vec<u8>, options: Options) -> Self {
        let (rules, plans) =
            (EvidenceRules::new(code, Some(options.soft_risk_bits())), Plan::list(options.effort));
        Self {
            code: code.clone(),
            stored_at: None,
            coding,
            mask,
            rules,
            options,
            plans,
            tools: None,
        }
    }

    /// The same for any layout. The trellis needs the bytes column by column, so other orders work
    /// only where each byte's values depend on no other byte. Rows must have equal lengths.
    pub fn for_layout(
        code: &Code,
        coding: Coding,
        mask: Vec<u8>,
        options: Options,
    ) -> Option<Self> {
        let Some(layout) = code.arrangement().filter(|layout| !layout.is_rectangle()) else {
            return Some(Self::new(code.rectangle(), coding, mask, options));
        };
        let stored_at =
            (0..code.layout().frame_symbols()).map(|position| layout.stored_at(position));
        let stored_at: Vec<usize> = stored_at.collect::<Option<_>>()?;
        let mask = stored_at.iter().map(|&at| mask[at]).collect();
        let decoder = Self::new(code.rectangle(), coding, mask, options);
        (!coding.is_convolutional && !coding.nrzm)
            .then_some(Self { stored_at: Some(stored_at), ..decoder })
    }

    /// The memory that decoding takes, generously.
    #[cfg(feature = "cli")]
    pub fn scratch_bytes(code: &Code) -> usize {
        const FOR_THE_SEARCH: usize = 6 << 20;
        let padded_bytes = code.n().next_multiple_of(super::floats::LANES) * code.depth();
        FOR_THE_SEARCH + 644 * padded_bytes
    }

    /// Whether a frame needs its soft values after the hard decoder has run. It does if it has
    /// failed, or if a row has so many corrections for its parity that they may be wrong.
    pub fn is_needed(&self, report: Report<'_>, received: &[u8], frame: &[u8]) -> bool {
        let least_parity = self.code.layout().least_parity();
        if !self.rules.is_enough(self.rules.check_bits(least_parity)) {
            return false;
        }
        let most_errors = report.symbols_corrected().min(least_parity / 2);
        match report.status() {
            Status::Failed => true,
            _ if self.errors_have_evidence(least_parity, most_errors) => false,
            _ => {
                let [received, frame] = [received, frame].map(|bytes| self.by_columns(bytes, 1));
                (0..self.code.depth()).any(|row| !self.row_has_evidence(row, &received, &frame))
            }
        }
    }

    /// Goes on from the hard decoder's result, which is in `frame` and under `index` in `reports`,
    /// and replaces it with any better one. `received` has the hard decisions. Neither it nor
    /// `frame` has the randomiser on it.
    pub fn improve(
        &mut self,
        observation: Observation<'_>,
        received: &[u8],
        frame: &mut [u8],
        report: (&mut Reports, usize),
    ) -> Result<()> {
        if self.stored_at.is_none() {
            return self.improve_rectangle(observation, received, frame, report);
        }
        let inside = self.by_columns(observation.inside(self.coding), 8);
        let margin = vec![0; 8 * observation.margin];
        let values = [&margin, &*inside, &margin].concat();
        let observation = Observation { values: &values, before: &[], after: &[], ..observation };
        let (received, mut rectangle) =
            (self.by_columns(received, 1), self.by_columns(frame, 1).into_owned());
        self.improve_rectangle(observation, &received, &mut rectangle, report)?;
        self.stored_at.iter().flatten().zip(rectangle).for_each(|(&at, byte)| frame[at] = byte);
        Ok(())
    }

    /// The items of a frame, of which each byte has `size`, in the order of the rectangle.
    fn by_columns<'a, T: Copy>(&self, items: &'a [T], size: usize) -> Cow<'a, [T]> {
        match &self.stored_at {
            None => items.into(),
            Some(stored_at) => {
                stored_at.iter().flat_map(|&at| &items[at * size..][..size]).copied().collect()
            }
        }
    }

    fn improve_rectangle(
        &mut self,
        observation: Observation<'_>,
        received: &[u8],
        frame: &mut [u8],
        (reports, index): (&mut Reports, usize),
    ) -> Result<()> {
        let report = reports.get(index).expect("a frame of the batch");
        let mut is_open: Vec<bool> = (0..self.code.depth())
            .map(|row| !self.row_has_evidence(row, received, frame))
            .collect();
        report.failed_rows().for_each(|row| is_open[row] = true);

        let Self { code, coding, mask, options, plans, tools, .. } = self;
        let (bcjr, rows) = &mut **match tools {
            Some(tools) => tools,
            None => tools.insert(Box::new((
                Bcjr::new(*coding, code.n(), code.depth()),
                SoftRowDecoder::new(code, *options)?,
            ))),
        };
        let on_air: Vec<u8> = received.iter().zip(&*mask).map(|(byte, mask)| byte ^ mask).collect();
        bcjr.observe(
            observation,
            Reliability::estimate(*coding, observation.inside(*coding), &on_air),
        );

        let budget = SEARCH_BUDGET * plans.iter().map(Plan::work).sum::<usize>();
        let (depth, answer) = (code.depth(), received.to_vec());
        let (open, rung) = (Vec::new(), Rung::Pinning);
        let mut work = SoftFrame { bcjr, rows, mask, depth, received, answer, open, rung, budget };
        for (row, &is_open) in is_open.iter().enumerate() {
            match is_open {
                true => work.open.push((row, 0.0)),
                false => work.settle(row, frame[row..].iter().step_by(depth).copied()),
            }
        }
        work.climb(plans);

        // A frame that the hard decoder has passed is only ever replaced by another whole one.
        if report.status() == Status::Failed || (work.open.is_empty() && work.answer != frame) {
            frame.copy_from_slice(&work.answer);
            let changed =
                (0..frame.len()).filter(|&position| frame[position] != received[position]);
            let failed_rows = work.open.iter().map(|&(row, _)| row).collect();
            let verdict = Verdict {
                rung: Some(work.rung),
                beyond_classic: true,
                failed_rows,
                ..Verdict::default()
            };
            reports.restate(index, &verdict, changed);
        }
        Ok(())
    }

    /// Whether the hard decoder's answer for a row can be pinned as it is.
    fn row_has_evidence(&self, row: usize, received: &[u8], frame: &[u8]) -> bool {
        let bytes = received.iter().zip(frame).skip(row).step_by(self.code.depth());
        let errors = bytes.filter(|(received, decoded)| received != decoded).count();
        let parity = self.code.layout().parity(row);
        // Past the classic radius, the hard decoder has asked for evidence itself.
        2 * errors > parity || self.errors_have_evidence(parity, errors)
    }

    fn errors_have_evidence(&self, parity: usize, errors: usize) -> bool {
        self.rules
            .is_enough(self.rules.check_bits(parity - errors) - self.rules.choice_bits(errors, 0))
    }
}

impl SoftFrame<'_> {
    /// Each step returns whether it decoded a row.
    fn climb(&mut self, plans: &[Plan]) {
        for _ in 0..MOST_ROUNDS {
            if self.open.is_empty() {
                return;
            }
            self.bcjr.update();
            if !(self.decode_algebraically() || plans.iter().any(|plan| self.search(plan))) {
                return debug!(open = ?self.open, "rows and entropies that are left");
            }
        }
    }

    /// Steps 1 and 2, on every open row.
    fn decode_algebraically(&mut self) -> bool {
        let before = std::mem::take(&mut self.open);
        for &(row, _) in &before {
            let entropy = self.rows.read(self.bcjr, row, self.mask, self.received);
            if self.rows.is_hopeless(row, entropy) {
                self.open.push((row, entropy));
            } else if let Some(bytes) = self.rows.classic() {
                self.settle(row, bytes);
            } else if let Some(bytes) = self.rows.with_erasures() {
                self.settle(row, bytes);
                if self.rung != Rung::Search {
                    self.rung = Rung::Erasures;
                }
            } else {
                self.open.push((row, entropy));
            }
        }
        self.open.len() < before.len()
    }

    /// Step 3, on the most promising rows first. It stops at the first row that it decodes, because
    /// pinning that one makes the others cheaper. Only a deep frame has too many rows for that.
    fn search(&mut self, plan: &Plan) -> bool {
        let spare_bits = |&(row, entropy): &(usize, f32)| self.rows.check_bits(row) - entropy;
        self.open.sort_by(|a, b| spare_bits(b).total_cmp(&spare_bits(a)));
        let mut progress = false;
        for (row, entropy) in self.open.clone() {
            if !self.rows.is_promising(row, entropy, plan) || self.budget < plan.work() {
                continue;
            }
            self.rows.read(self.bcjr, row, self.mask, self.received);
            let Some(bytes) = self.rows.search(plan) else {
                self.budget -= plan.work();
                continue;
            };
            debug!(row, entropy, ?plan, "found by the search");
            self.settle(row, bytes);
            self.open.retain(|&(other, _)| other != row);
            (self.rung, progress) = (Rung::Search, true);
            if self.open.len() < MOST_ROUNDS / 2 {
                break;
            }
        }
        progress
    }

    /// Takes a row's answer, and pins it.
    fn settle(&mut self, row: usize, bytes: impl IntoIterator<Item = u8>) {
        for (position, byte) in (row..).step_by(self.depth).zip(bytes) {
            self.answer[position] = byte;
            self.bcjr.pin(position, byte ^ self.mask[position]);
        }
    }
}
