//! Frames of one stream have much the same counts of errors, and so get the same verdicts.

const SLOTS: usize = 256;

/// The latest results of a function of up to 16 bytes.
pub struct Memo<T> {
    /// Empty until it is first used.
    slots: Vec<Option<(u128, T)>>,
}

impl<T: Copy> Memo<T> {
    pub fn new() -> Self {
        Self { slots: Vec::new() }
    }

    /// The result for these bytes, of which there must always be equally many. If they are too
    /// many, it is computed every time.
    #[inline]
    pub fn get(&mut self, bytes: impl Iterator<Item = u8>, compute: impl FnOnce() -> T) -> T {
        if bytes.size_hint().1.is_none_or(|count| count > size_of::<u128>()) {
            return compute();
        }
        let key = bytes.fold(0, |key, byte| key << 8 | u128::from(byte));
        // Knuth's multiplicative hash.
        let hash = (key as u64 ^ (key >> 63) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.slots.resize(SLOTS, None);
        match &mut self.slots[(hash >> (u64::BITS - SLOTS.ilog2())) as usize] {
            Some((known, result)) if *known == key => *result,
            slot => slot.insert((key, compute())).1,
        }
    }
}
