//! The frame error rates that theory gives.

use super::channel::bit_error_probability;
use super::statistics::binomial_tail;
use super::{ChannelKind, Settings};
use crate::code::Code;
use crate::decode::Strategy;

/// The exact rate or an upper bound, where one is known.
pub fn frame_error_rate(
    code: &Code,
    settings: &Settings,
    strategy: Strategy,
    at: f64,
) -> Option<f64> {
    let max_errors = settings.max_errors.unwrap_or(usize::MAX);
    match (strategy, settings.channel) {
        _ if settings.erasure_rate > 0.0 => None,
        (Strategy::Rows, ChannelKind::Symbols) => Some(classic_rate(code, at, max_errors)),
        (Strategy::Rows, ChannelKind::Awgn) => {
            let bit_is_right = (-bit_error_probability(code, at)).ln_1p();
            Some(classic_rate(
                code,
                -(f64::from(code.field().degree()) * bit_is_right).exp_m1(),
                max_errors,
            ))
        }
        (Strategy::Joint, ChannelKind::Columns) if at as usize <= max_errors => {
            Some(code.joint_failure_bound(at as usize))
        }
        _ => None,
    }
}

/// 1 − Π_h P(row h has no more errors than its radius), in logarithms to keep small rates exact.
fn classic_rate(code: &Code, symbol_error: f64, max_errors: usize) -> f64 {
    let row_is_lost = |parity: usize| {
        binomial_tail(code.n() as u64, symbol_error, (parity / 2).min(max_errors) as u64 + 1)
    };
    let all_are_kept: f64 =
        code.layout().parities().map(|parity| (-row_is_lost(parity)).ln_1p()).sum();
    0.0 - all_are_kept.exp_m1()
}
