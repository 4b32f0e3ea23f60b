//! A limit on the work of comparing rhythms.
//!
//! Where every frame slips, each review would compare dozens of rhythms and recover nothing. So the
//! work is counted in the offsets that are compared, and each frame that is released adds to the
//! budget. When it is used up, frames that would need a comparison are lost.

/// At most this many offsets are saved up, which is enough for about ten reviews.
const MOST_SAVED: i64 = 4000;

/// A review of many blank frames has many offsets, but they cost next to nothing.
const MOST_SPENT_AT_ONCE: i64 = 500;

/// What a good frame adds to the budget, and what any other frame adds.
const FOR_A_GOOD_FRAME: i64 = 100;
const FOR_ANOTHER_FRAME: i64 = 1;

#[derive(Default)]
pub struct Budget {
    spent: i64,
}

impl Budget {
    pub fn allows_comparison(&self) -> bool {
        self.spent < MOST_SAVED
    }

    pub fn spend(&mut self, offsets: usize) {
        self.spent += MOST_SPENT_AT_ONCE.min(offsets as i64);
    }

    pub fn earn(&mut self, is_good: bool) {
        self.spent =
            (self.spent - if is_good { FOR_A_GOOD_FRAME } else { FOR_ANOTHER_FRAME }).max(0);
    }
}
