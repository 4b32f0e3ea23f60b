//! The error rates that theory gives.

use std::collections::BTreeMap;

use statrs::function::factorial::ln_binomial;

use super::channel::bit_error_probability;
use super::statistics::binomial_tail;
use super::{ChannelKind, Settings};
use crate::code::Code;
use crate::decode::Strategy;
use crate::field::Field;

/// One decoder at one point.
pub struct Theory<'a> {
    code: &'a Code,
    /// Absent if there are erasures, for which no rate is known.
    case: Option<(Strategy, ChannelKind)>,
    at: f64,
    max_errors: usize,
}

/// The chances that a given symbol is wrong, and that a given bit is.
struct ErrorChances {
    symbol: f64,
    bit: f64,
}

impl<'a> Theory<'a> {
    pub fn new(code: &'a Code, settings: &Settings, strategy: Strategy, at: f64) -> Self {
        let case = (settings.erasure_rate == 0.0).then_some((strategy, settings.channel));
        Self { code, case, at, max_errors: settings.max_errors.unwrap_or(usize::MAX) }
    }

    /// The exact rate or an upper bound, where one is known.
    pub fn frame_error_rate(&self) -> Option<f64> {
        let (code, at, n) = (self.code, self.at, self.code.n() as u64);
        match self.case? {
            (Strategy::Rows, ChannelKind::ColumnRate) => Some(self.rows_on_column_rate()),
            (Strategy::Rows, _) => Some(self.some_row_is_lost(n, self.error_chances()?.symbol)),
            (Strategy::Joint, ChannelKind::Columns) if at as usize <= self.max_errors => {
                Some(code.joint_failure_bound(at as usize))
            }
            (Strategy::Joint, ChannelKind::ColumnRate) => {
                let radius = code.joint_radius().min(self.max_errors) as u64;
                let within =
                    |t: u64| binomial_term(n, at, t) * code.joint_failure_bound(t as usize);
                let bound =
                    (0..=radius).map(within).sum::<f64>() + binomial_tail(n, at, radius + 1);
                Some(bound.min(1.0))
            }
            _ => None,
        }
    }

    /// For the classic decoder. A wrong bit stays wrong if the other n − 1 symbols of its row have
    /// as many errors as the radius. This leaves out the errors that a miscorrection adds.
    pub fn bit_error_rate(&self) -> Option<f64> {
        self.case.filter(|&(strategy, _)| strategy == Strategy::Rows)?;
        let (n, ErrorChances { symbol, bit }) = (self.code.n(), self.error_chances()?);
        let wrong = self.rows_by_parity().into_iter().map(|(parity, rows)| {
            rows * (n - parity) as f64
                * bit
                * binomial_tail(n as u64 - 1, symbol, self.radius(parity))
        });
        Some(wrong.sum::<f64>() / self.code.k().iter().sum::<usize>() as f64)
    }

    /// Present if the symbols of a row are wrong independently of each other.
    fn error_chances(&self) -> Option<ErrorChances> {
        let (bits, q) = (f64::from(self.code.field().degree()), self.code.field().order() as f64);
        let by_bits = |bit: f64| ErrorChances { symbol: -(bits * (-bit).ln_1p()).exp_m1(), bit };
        // Of the q − 1 errors that a symbol can have, q/2 change a given bit.
        let by_symbols = |symbol: f64| ErrorChances { symbol, bit: symbol * q / 2.0 / (q - 1.0) };
        match self.case?.1 {
            ChannelKind::Bits => Some(by_bits(self.at)),
            ChannelKind::Awgn => Some(by_bits(bit_error_probability(self.code, self.at))),
            ChannelKind::Symbols => Some(by_symbols(self.at)),
            ChannelKind::ColumnRate => Some(by_symbols(self.any_vector_chance() * (1.0 - 1.0 / q))),
            _ => None,
        }
    }

    /// To add a uniform non-zero vector with the chance p is to add any uniform vector with the
    /// chance p / (1 − q^−L). The rows' errors in such a column are independent. That chance may
    /// exceed 1 by a little, and the formulas hold all the same.
    fn any_vector_chance(&self) -> f64 {
        self.at / (1.0 - (self.code.field().order() as f64).powf(-(self.code.depth() as f64)))
    }

    fn rows_on_column_rate(&self) -> f64 {
        let (n, chance) = (self.code.n() as u64, self.any_vector_chance());
        let is_wrong = 1.0 - 1.0 / self.code.field().order() as f64;
        let terms =
            (0..=n).map(|t| (t, binomial_term(n, chance, t))).filter(|&(_, term)| term != 0.0);
        terms
            .map(|(t, term)| term * self.some_row_is_lost(t, is_wrong))
            .sum::<f64>()
            .clamp(0.0, 1.0)
    }

    /// 1 − Π_h P(row h has no more errors than its radius), if each of so many symbols is wrong with
    /// this chance. Logarithms keep small rates exact.
    fn some_row_is_lost(&self, symbols: u64, chance: f64) -> f64 {
        let kept = self.rows_by_parity().into_iter().map(|(parity, rows)| {
            rows * (-binomial_tail(symbols, chance, self.radius(parity) + 1)).ln_1p()
        });
        0.0 - kept.sum::<f64>().exp_m1()
    }

    fn radius(&self, parity: usize) -> u64 {
        (parity / 2).min(self.max_errors) as u64
    }

    /// How many rows have each number of parity symbols.
    fn rows_by_parity(&self) -> BTreeMap<usize, f64> {
        let mut counts = BTreeMap::new();
        self.code.layout().parities().for_each(|parity| *counts.entry(parity).or_default() += 1.0);
        counts
    }
}

/// C(n, t) · p^t · (1 − p)^(n − t), also for p above 1.
fn binomial_term(n: u64, p: f64, t: u64) -> f64 {
    let log_power = |base: f64, exponent: u64| {
        if exponent == 0 { 0.0 } else { exponent as f64 * base.abs().ln() }
    };
    let size = (ln_binomial(n, t) + log_power(p, t) + log_power(1.0 - p, n - t)).exp();
    if p > 1.0 && (n - t) % 2 == 1 { -size } else { size }
}
