//! libfec's two tables between the conventional basis and the dual one of CCSDS. A program reads them
//! before any function runs, so they are computed at compile time.

/// From the conventional basis to the dual one.
#[unsafe(no_mangle)]
pub static Taltab: [u8; 256] = tables()[0];

/// From the dual basis to the conventional one.
#[unsafe(no_mangle)]
pub static Tal1tab: [u8; 256] = tables()[1];

/// The dual basis is that of the powers of β = x^117: bit i from the top is the trace of β^i · z.
const fn tables() -> [[u8; 256]; 2] {
    let (mut beta, mut exponent) = (1, 0);
    while exponent < 117 {
        (beta, exponent) = (multiply(beta, 2), exponent + 1);
    }
    let (mut tables, mut element) = ([[0; 256]; 2], 0);
    while element < 256 {
        let (mut symbol, mut product, mut bit) = (0, element as u8, 0);
        while bit < 8 {
            (symbol, product, bit) =
                (symbol << 1 | trace(product), multiply(product, beta), bit + 1);
        }
        (tables[0][element], tables[1][symbol as usize]) = (symbol, element as u8);
        element += 1;
    }
    tables
}

/// z + z² + z⁴ + … + z^128, which is 0 or 1.
const fn trace(mut z: u8) -> u8 {
    let (mut sum, mut terms) = (0, 0);
    while terms < 8 {
        (sum, z, terms) = (sum ^ z, multiply(z, z), terms + 1);
    }
    sum
}

/// The product modulo x^8 + x^7 + x^2 + x + 1.
const fn multiply(mut a: u8, mut b: u8) -> u8 {
    let mut product = 0;
    while b != 0 {
        product ^= a * (b & 1);
        (a, b) = ((a << 1) ^ (0x87 * (a >> 7)), b >> 1);
    }
    product
}
