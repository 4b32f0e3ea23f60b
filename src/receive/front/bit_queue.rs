//! Regrouping bits into symbols of another size.

/// Up to 32 bits. They leave in the order in which they came, and the first is the highest.
#[derive(Clone, Copy, Default)]
pub struct BitQueue {
    pub bits: u32,
    pub count: u32,
}

impl BitQueue {
    #[inline]
    pub fn push(&mut self, value: u32, count: u32) {
        (self.bits, self.count) = (self.bits << count | value, self.count + count);
    }

    #[inline]
    fn pop(&mut self, count: u32) -> Option<u32> {
        self.count = self.count.checked_sub(count)?;
        let value = self.bits >> self.count;
        self.bits &= (1 << self.count) - 1;
        Some(value)
    }

    /// Appends all the whole symbols of this many bits, in the binary format.
    #[inline]
    pub fn drain_symbols(&mut self, symbol_bits: u32, bytes: &mut Vec<u8>) {
        while let Some(symbol) = self.pop(symbol_bits) {
            bytes.push(symbol as u8);
            if symbol_bits > 8 {
                bytes.push((symbol >> 8) as u8);
            }
        }
    }
}
