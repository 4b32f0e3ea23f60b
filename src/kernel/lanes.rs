//! What an instruction set must offer.
//!
//! The implementors are empty types that only a successful CPU check constructs. Holding one proves
//! that its instructions exist, which is why these methods are safe to call.

/// The number of lanes in the widest register. A set of lanes fits the bits of a `u64`.
pub const MAX_WIDTH: usize = 64;

/// The number of lanes in the narrowest.
pub const MIN_WIDTH: usize = SEGMENT;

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
    /// The bytes of `a` from its second on, and then the first of `b`.
    fn shift_down(self, a: Self::Register, b: Self::Register) -> Self::Register;

    fn xor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn and(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn or(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn wrapping_add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn wrapping_sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// a + b, unsigned, or 255 if that is less.
    fn saturating_add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The lesser of a and b, unsigned.
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The mask of the lanes where a = b.
    fn equal(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The mask of the lanes where a ≤ b, unsigned.
    fn at_most(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `a` in the lanes of the mask, and `b` in the rest.
    #[inline(always)]
    fn select(self, mask: Self::Register, a: Self::Register, b: Self::Register) -> Self::Register {
        self.xor(b, self.and(mask, self.xor(a, b)))
    }
    /// `table[index]` in every lane. The table must be zero from entry `used` on.
    fn look_up(self, table: &[u8; 256], used: usize, index: Self::Register) -> Self::Register;
    /// Bit i tells whether the mask has lane i.
    fn mask_to_bits(self, mask: Self::Register) -> u64;
    fn bits_to_mask(self, bits: u64) -> Self::Register;
    /// Hints that the cache line at this address is needed soon. Any address is harmless.
    fn prefetch(self, _address: *const u8) {}
}

/// The register of an instruction set.
pub type Register<L> = <<L as Lanes>::Registers as Registers>::Register;

/// Arithmetic in GF(2^8), in every lane of a register.
///
/// All fields of 256 elements are isomorphic, so each instruction set multiplies in the one that
/// suits it, the *lane field*. An isomorphism is linear over GF(2), so one [`Lanes::apply`] carries
/// any symbol there or back.
pub trait Lanes: Copy + Send + Sync + 'static {
    /// The number of lanes.
    const WIDTH: usize = Self::Registers::BYTES;
    /// Roughly the instructions that it takes to add the result of [`Lanes::apply`] to a sum.
    const MAP_COST: usize = 2;
    /// The same for [`Lanes::multiply`], with one of its factors prepared.
    const PRODUCT_COST: usize = 2;
    type Registers: Registers;
    /// A GF(2)-linear map of bytes: a change of basis, a product with a constant, or both at once.
    type Map: Copy + Send + Sync;
    /// A register that is prepared for any number of maps.
    type Argument: Copy + Send + Sync;
    /// A register that is prepared for any number of products.
    type Factor: Copy + Send + Sync;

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
    fn argument(self, a: Register<Self>) -> Self::Argument;
    fn apply(self, map: &Self::Map, a: Self::Argument) -> Register<Self>;

    /// The product of two single elements of the lane field.
    fn multiply_bytes(a: u8, b: u8) -> u8;
    fn factor(self, a: Register<Self>) -> Self::Factor;
    fn multiply(self, a: Self::Factor, b: Self::Factor) -> Register<Self>;
    /// 1/a, and 0 for 0.
    fn invert(self, a: Self::Factor) -> Self::Factor;
    /// `a` in the lanes of the mask, and `b` in the rest.
    fn select_factor(self, mask: Register<Self>, a: Self::Factor, b: Self::Factor) -> Self::Factor;
}

/// The set of lanes 0 to `count` − 1, as bits.
#[inline]
pub fn first_lanes(count: usize) -> u64 {
    if count >= MAX_WIDTH { u64::MAX } else { (1 << count) - 1 }
}

/// The lanes of a set, in rising order.
#[inline]
pub fn set_lanes(mut bits: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
