//! Loops that must be unrolled.

/// `unrolled!(i in 0..15 => body)` is the array of `body` for each `i`, written out in full.
///
/// The compiler will not unroll a loop with so large a body, and an array of vectors that a loop
/// indexes has to live in memory. With constant indices it stays in registers.
macro_rules! unrolled {
    ($index:ident in 0..2 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1)
    };
    ($index:ident in 0..3 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1 2)
    };
    ($index:ident in 0..4 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1 2 3)
    };
    ($index:ident in 0..5 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1 2 3 4)
    };
    ($index:ident in 0..8 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1 2 3 4 5 6 7)
    };
    ($index:ident in 0..15 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14)
    };
    ($index:ident in 0..16 => $body:expr) => {
        unrolled!(@each $index, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    (@each $index:ident, $body:expr, $($value:literal)*) => {
        [$({
            let $index: usize = $value;
            $body
        }),*]
    };
}

pub(crate) use unrolled;
