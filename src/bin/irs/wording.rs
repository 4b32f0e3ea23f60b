//! Small helpers for writing text.

use std::fmt::{self, Display};

/// A count with its noun: "1 frame", "2 frames".
pub struct Counted(pub u64, pub &'static str);

impl Display for Counted {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
    }
}

/// The items with `separator` between them.
pub fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// A JSON value on one line.
pub fn json_line(value: serde_json::Value) -> String {
    format!("{value}\n")
}

/// Such as `1 + 2x + x^4`.
pub fn polynomial_text<E: Copy + Into<u64>>(coefficients: &[E]) -> String {
    let term = |(power, coefficient): (usize, u64)| {
        let factor =
            if coefficient == 1 && power > 0 { String::new() } else { coefficient.to_string() };
        match power {
            0 => factor,
            1 => format!("{factor}x"),
            _ => format!("{factor}x^{power}"),
        }
    };
    let terms = coefficients.iter().map(|&coefficient| coefficient.into()).enumerate();
    let text = joined(terms.filter(|&(_, coefficient)| coefficient != 0).map(term), " + ");
    if text.is_empty() { "0".into() } else { text }
}
