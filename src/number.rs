//! Whole numbers, as people and programs write them.

/// A whole number, in decimal or with `0x` in hex.
pub fn parse_number(text: &str) -> Option<u64> {
    let text = text.strip_prefix('+').unwrap_or(text);
    if let Some(hex) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        return digits(hex, 16);
    }
    if let Some((mantissa, exponent)) = text.split_once(['e', 'E']) {
        return scientific(mantissa, exponent.parse().ok()?);
    }
    // Spreadsheets write 7 as 7.0 or 7.00. But 7.000 may be seven thousand.
    digits(text.strip_suffix(".00").or(text.strip_suffix(".0")).unwrap_or(text), 10)
}

fn digits(text: &str, radix: u32) -> Option<u64> {
    u64::from_str_radix(text, radix).ok().filter(|_| !text.starts_with('+'))
}

/// Only if every digit is written out, as in 1.20E+02. In 1.23E+11 a spreadsheet has rounded.
fn scientific(mantissa: &str, exponent: usize) -> Option<u64> {
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (shifted, rest) = fraction.split_at_checked(exponent)?;
    digits(&format!("{whole}{shifted}"), 10).filter(|_| rest.bytes().all(|digit| digit == b'0'))
}
