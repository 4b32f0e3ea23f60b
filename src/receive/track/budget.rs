//! How much work may go into looking for accidents. It is earned from the bytes that pass, so no
//! input can make the receiver slow. It is counted and not timed, so results do not depend on the
//! machine. One unit is roughly a nanosecond.

/// Work that may be done. A look that is begun is finished, so it can become a debt.
#[derive(Clone, Copy)]
pub struct Account {
    /// In 1/1024 of a unit.
    balance: i64,
    most: i64,
    per_byte: i64,
}

impl Account {
    /// For frames that those after them would confirm anyway. Its rate is about 1% of the time that
    /// clean frames take.
    pub const CURIOSITY: Self = Self::new(300_000, 1);

    /// For frames that nothing confirms, which alone earn it. Its rate is about a quarter of the
    /// time that they take to fail, and its start is enough for a few searches in any frame.
    pub const NEED: Self = Self::new(6_000_000, 256);

    const fn new(most: i64, per_byte: i64) -> Self {
        Self { balance: most << 10, most: most << 10, per_byte }
    }

    pub fn units(self) -> i64 {
        self.balance >> 10
    }

    pub fn is_overdrawn(self) -> bool {
        self.balance < -self.most / 2
    }

    pub fn earn(&mut self, bytes: usize) {
        self.balance = self.most.min(self.balance + self.per_byte * bytes as i64);
    }

    /// The debt is bounded, so that looks that could not be put off do not bar all later ones.
    pub fn spend(&mut self, units: i64) {
        self.balance = (self.balance - (units << 10)).clamp(-4 * self.most, self.most);
    }
}
