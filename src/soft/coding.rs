//! How bytes become bits on the air: NRZ-M, and then the convolutional code of CCSDS 131.0-B.
//!
//! The encoder's *register* holds its last seven input bits, with the newest at the bottom. The
//! lower six are its *state*. Each input bit gives two code bits, C1 and C2.

/// The number of states.
pub const STATES: usize = 64;

/// The generators 171 and 133 in octal, reversed to match the register. The standard also inverts
/// C2, but not every sender does, so that is left to the layer that finds the frames.
const GENERATORS: [usize; 2] = [0x4f, 0x6d];

/// The code bits for a register: C1 in bit 1, and C2 in bit 0.
#[inline(always)]
pub const fn code_bits(register: usize) -> usize {
    let first = (register & GENERATORS[0]).count_ones() as usize % 2;
    let second = (register & GENERATORS[1]).count_ones() as usize % 2;
    2 * first + second
}

/// The codes that lie between a frame's bytes and the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    pub is_convolutional: bool,
    pub nrzm: bool,
}

impl Coding {
    pub fn values_per_byte(self) -> usize {
        if self.is_convolutional { 16 } else { 8 }
    }

    /// How many of the first values of an encoded text depend on the bits before it.
    pub fn unsettled_values(self) -> usize {
        if self.is_convolutional { 12 } else { 0 }
    }

    /// The values that `bytes` give without noise, each +1 or −1, if zeros came before them.
    pub fn encode(self, bytes: &[u8]) -> Vec<i8> {
        let mut levels = bytes.to_vec();
        if self.nrzm {
            Nrzm::default().encode(&mut levels);
        }
        let mut values = Vec::with_capacity(bytes.len() * self.values_per_byte());
        let sign = |bit: usize| 2 * (bit & 1) as i8 - 1;
        let table: [usize; 2 * STATES] = const {
            let (mut table, mut register) = ([0; 2 * STATES], 0);
            while register < table.len() {
                table[register] = code_bits(register);
                register += 1;
            }
            table
        };
        let mut history = 0;
        for level in levels {
            history = history << 8 | usize::from(level);
            let registers: [usize; 8] = std::array::from_fn(|bit| history >> (7 - bit) & 0x7f);
            if self.is_convolutional {
                let pairs = registers.map(|register| table[register]);
                values.extend(pairs.map(|pair| [sign(pair >> 1), sign(pair)]).as_flattened());
            } else {
                values.extend(registers.map(sign));
            }
        }
        values
    }
}

/// Differential coding, in which a 1 changes the level on the air and a 0 keeps it.
#[derive(Clone, Copy, Default)]
pub struct Nrzm {
    /// The last level so far, as 0 or 1.
    level: u8,
}

impl Nrzm {
    /// Turns the next bytes into levels.
    pub fn encode(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            *byte = Self::levels(*byte, self.level);
            self.level = *byte & 1;
        }
    }

    /// Turns the next levels into bytes.
    pub fn decode(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            let before = std::mem::replace(&mut self.level, *byte & 1);
            *byte ^= *byte >> 1 | before << 7;
        }
    }

    /// The eight levels for a byte. Each is the sum of `before` and all the bits up to its own.
    #[inline(always)]
    pub fn levels(byte: u8, before: u8) -> u8 {
        let mut sums = byte ^ before << 7;
        for distance in [1, 2, 4] {
            sums ^= sums >> distance;
        }
        sums
    }
}
