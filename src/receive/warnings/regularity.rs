//! Telling data from the same data under a randomiser.
//!
//! At depths 1, 2, 4 and 8 the 255-bit sequence is itself a codeword, so a file decodes with and
//! without it. Only the data can tell: real data has counters, padding and favourite values.

/// Counters are looked for in this many bytes at the start of a frame.
const HEADER_BYTES: usize = 16;

/// Leads that chance does not give.
const CLEAR_LEAD_IN_STEPS: usize = 3;
const CLEAR_LEAD_IN_BITS: f64 = 150.0;

/// How regular some frames of data are.
#[derive(Clone, Copy)]
pub struct Regularity {
    /// How often the best counter goes up by one from a frame to the next.
    counter_steps: usize,
    /// The bits that coding the bytes, or their differences, by frequency would save.
    saving: f64,
}

impl Regularity {
    pub fn of(data: &[u8], frame_bytes: usize) -> Self {
        let steps = |position: usize| {
            let values = data[position.min(data.len())..].iter().step_by(frame_bytes);
            values.clone().zip(values.skip(1)).filter(|&(a, b)| a.wrapping_add(1) == *b).count()
        };
        // A byte that is the same in every frame stays so under a randomiser. It counts once.
        let is_new =
            |&index: &usize| index < frame_bytes || data[index] != data[index - frame_bytes];
        let fresh = (1..data.len()).filter(is_new);
        let differences = fresh.clone().map(|index| data[index].wrapping_sub(data[index - 1]));
        Self {
            counter_steps: (0..HEADER_BYTES.min(frame_bytes)).map(steps).max().unwrap_or(0),
            saving: saving(fresh.map(|index| data[index])).max(saving(differences)),
        }
    }

    /// Whether this is clearly the more regular, with nothing clearly to the contrary.
    pub fn exceeds(&self, other: &Self) -> bool {
        self.leads(other) && !other.leads(self)
    }

    fn leads(&self, other: &Self) -> bool {
        self.counter_steps >= other.counter_steps + CLEAR_LEAD_IN_STEPS
            || self.saving >= 1.25 * other.saving + CLEAR_LEAD_IN_BITS
    }
}

fn saving(bytes: impl Iterator<Item = u8>) -> f64 {
    let mut counts = [0_u32; 256];
    bytes.for_each(|byte| counts[usize::from(byte)] += 1);
    let total = f64::from(counts.iter().sum::<u32>());
    let counts = counts.into_iter().filter(|&count| count > 0).map(f64::from);
    counts.map(|count| count * (256.0 * count / total).log2()).sum()
}
