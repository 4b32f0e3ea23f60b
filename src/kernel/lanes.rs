//! What an instruction set must offer.
//!
//! The implementors are empty types that only a successful CPU check constructs. Holding one proves
//! that its instructions exist, which is why these methods are safe to call.

/// The number of lanes in the widest register. A set of lanes fits the bits of a `u64`.
pub const MAX_WIDTH: usize = 64;

/// The byte shuffles work within parts of a register that are this long.
pub const SEGMENT: usize = 16;

/// Moves and compares registers of bytes. A *mask* has 0xff in the chosen lanes and 0 elsewhere.
pub trait Registers: Copy + Send + Sync + 'static {
    /// The number of bytes in a register.
    const BYTES: usize;
    type Register: Copy + Send + Sync;

    fn splat(self, byte: u8) -> Self::Register;
    /// Reads the first bytes of a slice, which must fill a register.
    fn load(self, bytes: &[u8]) -> Self::Register;
    /// Overwrites the first bytes of a slice, which must hold a register.
    fn store(self, a: Self::Register, bytes: &mut [u8]);
    /// Joins `segment(0)`, `segment(1)`, … into a register.
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> Self::Register;
    /// Within each segment, alternates the bytes of `a` and `b`: first halves, then second halves.
    fn interleave(self, a: Self::Register, b: Self::Register) -> [Self::Register; 2];

    fn xor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn and(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn wrapping_sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// a + b, unsigned, or 255 if that is less.
    fn saturating_add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The lesser of a and b, unsigned.
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The mask of the lanes where a = b.
    fn equal(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The mask of the lanes where a ≤ b, unsigned.
    fn at_most(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// Bit i tells whether the mask has lane i.
    fn mask_to_bits(self, mask: Self::Register) -> u64;
    fn bits_to_mask(self, bits: u64) -> Self::Register;
    /// Hints that the cache line at this address is needed soon. Any address is harmless.
    fn prefetch(self, _address: *const u8) {}
}

/// The register of an instruction set.
pub type Register<L> = <<L as Lanes>::Registers as Registers>::Register;

/// Arithmetic in the AES field, GF(2^8) modulo 0x11b, in every lane of a register.
pub trait Lanes: Copy + Send + Sync + 'static {
    /// The number of lanes.
    const WIDTH: usize = Self::Registers::BYTES;
    /// Roughly the time that [`Lanes::apply`] takes, in single instructions.
    const MAP_COST: usize = 1;
    type Registers: Registers;
    /// A GF(2)-linear map of bytes: a change of basis, a product with a constant, or both at once.
    type Map: Copy + Send + Sync;

    fn registers(self) -> Self::Registers;

    /// Runs `work` with the instruction set enabled. Only code that is inlined into the closure
    /// gains from that, so the closure and its helpers are `#[inline(always)]`.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;

    /// Hints that a byte is needed soon. It may lie past the end.
    #[inline(always)]
    fn prefetch(self, bytes: &[u8], index: usize) {
        self.registers().prefetch(bytes.as_ptr().wrapping_add(index));
    }

    /// Prepares a function for [`Lanes::apply`]. It must be linear over GF(2).
    fn linear_map(function: impl Fn(u8) -> u8) -> Self::Map;
    fn apply(self, map: &Self::Map, a: Register<Self>) -> Register<Self>;
    fn multiply(self, a: Register<Self>, b: Register<Self>) -> Register<Self>;
    /// 1/a, and 0 for 0.
    fn invert(self, a: Register<Self>) -> Register<Self>;
}

/// The set of lanes 0 to `count` − 1, as bits.
pub fn first_lanes(count: usize) -> u64 {
    if count >= MAX_WIDTH { u64::MAX } else { (1 << count) - 1 }
}

/// The lanes of a set, in rising order.
pub fn set_lanes(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
