//! Decoding one row from the probabilities of its bytes, and the evidence that an answer needs.
//!
//! The *evidence* of a codeword is 8r + Σ log2 P(byte), for r parity bytes. The probabilities of
//! all rows add up to 1, and a wrong row is a codeword once in 2^(8r). So the chance that any wrong
//! codeword has R bits of evidence is at most 2^−R, however many are tried.

use super::bcjr::Bcjr;
use super::probabilities::RowProbabilities;
use super::search::{Plan, RowSearch};
use crate::code::{Code, RowSymbols};
use crate::decode::{EvidenceRules, Options};
use crate::error::Result;
use crate::pipeline::{Answer as RowAnswer, Pipeline, Row};

pub struct SoftRowDecoder {
    code: Code,
    max_errors: usize,
    /// The limit of `--risk`, and more for the choice among a row's sets of probabilities.
    needed_bits: f64,
    rules: EvidenceRules,
    pipeline: Pipeline,
    answer: RowAnswer,
    search: RowSearch,
    probabilities: RowProbabilities,
    /// The row's likeliest bytes and its hard decisions, both without the randomiser.
    likeliest: Vec<u8>,
    received: Vec<u8>,
    /// The syndromes of the likeliest bytes.
    row: [Row; 1],
}

impl SoftRowDecoder {
    pub fn new(code: &Code, options: Options) -> Result<Self> {
        // A row gets new probabilities whenever another row is pinned, and has two tests with each.
        let choices = 2 * code.depth();
        Ok(Self {
            code: code.clone(),
            max_errors: options.max_errors,
            needed_bits: f64::from(options.soft_risk_bits()) + (choices as f64).log2(),
            rules: EvidenceRules::new(code, Some(options.soft_risk_bits())),
            pipeline: Pipeline::new(code, options.backend)?,
            answer: RowAnswer::default(),
            search: RowSearch::new(code),
            probabilities: RowProbabilities::new(code.n()),
            likeliest: Vec::new(),
            received: Vec::new(),
            row: Default::default(),
        })
    }

    /// Loads a row of the frame, and returns its entropy.
    pub fn read(&mut self, bcjr: &Bcjr, row: usize, mask: &[u8], received: &[u8]) -> f32 {
        let depth = self.code.depth();
        self.probabilities.compute(bcjr, row);
        let on_air = self.probabilities.likeliest().iter().zip(mask[row..].iter().step_by(depth));
        self.likeliest = on_air.map(|(byte, mask)| byte ^ mask).collect();
        self.received = received[row..].iter().step_by(depth).copied().collect();
        let (symbols, parity) =
            (RowSymbols { bytes: &self.likeliest, stride: 1 }, self.code.layout().parity(row));
        self.pipeline.syndromes(symbols, parity, &mut self.row[0].syndromes);
        self.probabilities.entropy
    }

    /// The number of binary checks of a row, which is 8r.
    pub fn check_bits(&self, row: usize) -> f32 {
        8.0 * self.code.layout().parity(row) as f32
    }

    /// Whether the row's bytes are so uncertain that not even its checks could single it out.
    pub fn is_hopeless(&self, row: usize, entropy: f32) -> bool {
        entropy > 1.25 * self.check_bits(row)
    }

    /// Whether a search has a chance. The true row's evidence is 8r less the entropy on average,
    /// and seldom much more.
    pub fn is_promising(&self, row: usize, entropy: f32, plan: &Plan) -> bool {
        const LUCK_BITS: f32 = 16.0;
        let check_bits = self.check_bits(row);
        entropy
            <= (check_bits - self.needed_bits as f32 + LUCK_BITS).min(plan.most_entropy(check_bits))
    }

    pub fn classic(&mut self) -> Option<Vec<u8>> {
        self.erasing(&[])
    }

    /// Generalised minimum distance decoding, as Forney called it.
    pub fn with_erasures(&mut self) -> Option<Vec<u8>> {
        let mut suspects: Vec<usize> = (0..self.code.n()).collect();
        // Positive numbers are in the order of their bits.
        suspects.sort_by_cached_key(|&column| self.probabilities.get(column, 0).to_bits());
        // An error costs two checks, so only every other count of erasures can reach further.
        let parity = self.row[0].parity();
        (2 - parity % 2..=parity).step_by(2).find_map(|count| self.erasing(&suspects[..count]))
    }

    pub fn search(&mut self, plan: &Plan) -> Option<Vec<u8>> {
        let parity = self.row[0].parity();
        let least = self.needed_bits - self.rules.check_bits(parity);
        let errors = self.search.run(&self.probabilities, &self.likeliest, parity, plan, least)?;
        self.corrected(&errors)
    }

    fn erasing(&mut self, erased: &[usize]) -> Option<Vec<u8>> {
        self.pipeline.begin();
        self.pipeline.include(0, &self.row[0], erased);
        if !self.pipeline.solve(&self.row, &mut self.answer) {
            return None;
        }
        let mut errors = vec![0; self.code.n()];
        for correction in self.answer.corrections.get(0) {
            errors[usize::from(correction.column)] =
                self.code.symbols().symbol(correction.value) as u8;
        }
        let checks = self.rules.check_bits(self.row[0].parity());
        let evidence = checks + self.probabilities.log_probability(&errors);
        // A burst of interference makes bytes wrong with confidence, so that the probabilities
        // speak against the true row. The checks that are left over can still vouch for it.
        let attempts = (self.row[0].parity() / 2 + 1) as f64;
        let left_over = self.rules.check_bits(self.answer.members[0].spare)
            - self.rules.choice_bits(self.answer.located.len(), erased.len())
            - attempts.log2();
        (evidence.max(left_over) >= self.needed_bits).then(|| self.corrected(&errors))?
    }

    /// The row with these errors removed, unless that changes too many of the hard decisions.
    fn corrected(&self, errors: &[u8]) -> Option<Vec<u8>> {
        let bytes: Vec<u8> = self.likeliest.iter().zip(errors).map(|(byte, e)| byte ^ e).collect();
        let changed = bytes.iter().zip(&self.received).filter(|(a, b)| a != b).count();
        (changed <= self.max_errors).then_some(bytes)
    }
}
