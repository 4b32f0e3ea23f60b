//! The lengths of descriptions, in bits.

use std::f64::consts::{LN_2, TAU};
use std::sync::LazyLock;

/// log2(i!) at index i. This covers the frames whose evidence is counted most often.
static LOG_FACTORIALS: LazyLock<[f64; 4096]> = LazyLock::new(|| {
    let mut sum = 0.0;
    std::array::from_fn(|i| {
        sum += (i.max(1) as f64).log2();
        sum
    })
});

/// log2(count!), past the table by Stirling's series.
#[inline]
pub fn log_factorial(count: usize) -> f64 {
    LOG_FACTORIALS.get(count).copied().unwrap_or_else(|| {
        let x = count as f64;
        (x * x.ln() - x + 0.5 * (TAU * x).ln() + 1.0 / (12.0 * x)) / LN_2
    })
}

/// log2(count), for a count that is not zero.
#[inline]
pub fn log(count: usize) -> f64 {
    log_factorial(count) - log_factorial(count - 1)
}

/// log2 C(`among`, `picked`): the bits that say which items were picked.
#[inline]
pub fn log_choose(among: usize, picked: usize) -> f64 {
    log_factorial(among) - log_factorial(picked) - log_factorial(among - picked)
}

/// 2^−bits, rounded up to a power of two, which takes no more than writing its exponent.
#[inline]
pub fn chance(bits: f64) -> f64 {
    f64::from_bits((1023 - (bits as u64).min(1022)) << 52)
}
