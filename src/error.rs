//! The error type of the whole library.

/// A result whose error is the library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside its valid range.
    #[error("{name} is {value}, but must be from {min} to {max}")]
    #[non_exhaustive]
    OutOfRange {
        /// What the number stands for.
        name: &'static str,
        /// The number given.
        value: u64,
        /// The least valid value.
        min: u64,
        /// The greatest valid value.
        max: u64,
    },

    /// A parameter that has no default was left out.
    #[error("{0} must be given")]
    Missing(&'static str),

    /// The order of a prime field is not prime.
    #[error("{0} is not a prime; a field has a prime order below 2^32, or the order 2^m")]
    NotPrime(u32),

    /// A polynomial's degree is no symbol size that the library handles.
    #[error("the polynomial {0:#x} must have a degree from 2 to 16 (0x7 to 0x1ffff)")]
    PolynomialDegree(u32),

    /// A polynomial has factors, so it defines no field.
    #[error("the polynomial {0:#x} is not irreducible, so it defines no field")]
    NotIrreducible(u32),

    /// The powers of x do not run through the field.
    #[error("the polynomial {polynomial:#x} is not primitive; {example:#x} is one of that degree")]
    #[non_exhaustive]
    NotPrimitive {
        /// The polynomial given.
        polynomial: u32,
        /// A primitive polynomial of the same degree.
        example: u32,
    },

    /// The root step would give two columns the same locator.
    #[error(
        "the root step {step} shares a factor with {period}; \
         it must be from 1 to {} and coprime to {period}", period - 1
    )]
    #[non_exhaustive]
    RootStep {
        /// The step given.
        step: usize,
        /// 2^m − 1.
        period: usize,
    },

    /// The dual basis was asked for outside the CCSDS field.
    #[error("the dual basis is defined for the polynomial 0x187 only, not for {0:#x}")]
    DualBasis(u32),

    /// This processor lacks the instructions of a back end.
    #[error("this processor cannot run the {0} back end; choose auto or portable")]
    BackendUnavailable(&'static str),

    /// A symbol has bits set above the field's symbol size.
    #[error(
        "the symbol {value} at byte {offset} is outside the field, whose symbols are 0 to {max}"
    )]
    #[non_exhaustive]
    SymbolOutsideField {
        /// Where the symbol starts, in bytes.
        offset: u64,
        /// The symbol.
        value: u16,
        /// The greatest element of the field.
        max: u16,
    },

    /// Data does not divide into whole symbols or frames.
    #[error("the input has {length} bytes, but must hold whole {unit} of {size} bytes")]
    #[non_exhaustive]
    Ragged {
        /// The length given, in bytes.
        length: u64,
        /// What the input must divide into.
        unit: &'static str,
        /// The size of one such unit, in bytes.
        size: usize,
    },

    /// An erasure mask does not have one bit a symbol.
    #[error("the erasure mask has {bits} bits, but the input has {symbols} symbols")]
    #[non_exhaustive]
    ErasureMask {
        /// The length of the mask.
        bits: usize,
        /// The number of symbols that it should cover.
        symbols: usize,
    },

    /// The input is beyond an algorithm's limit.
    #[error(
        "the input is too large for this algorithm: {measure} is {size}, and the limit {limit}"
    )]
    #[non_exhaustive]
    TooLarge {
        /// What is limited.
        measure: &'static str,
        /// Its value for this input.
        size: u64,
        /// Its greatest allowed value.
        limit: u64,
    },

    /// An algorithm for sequences was given a matrix.
    #[error("the algorithm {0} takes sequences only; for a matrix choose sfia or fia")]
    NeedsSequences(&'static str),

    /// The number of shards is not that of the code.
    #[error("there are {given} shards, but {data} of data and {parity} of parity make {}", data + parity)]
    #[non_exhaustive]
    ShardCount {
        /// The number given.
        given: usize,
        /// The code's number of data shards.
        data: usize,
        /// The code's number of parity shards.
        parity: usize,
    },

    /// A shard's buffer cannot be given the length of the set.
    #[error(
        "shard {shard} cannot be repaired in place, because its buffer cannot be made {length} bytes long"
    )]
    #[non_exhaustive]
    ShardBuffer {
        /// The shard's index.
        shard: usize,
        /// The length that it needs.
        length: usize,
    },

    /// A shard is not as encoding needs it.
    #[error("cannot encode, because shard {shard} {problem}")]
    #[non_exhaustive]
    CannotEncode {
        /// The shard's index.
        shard: usize,
        /// What is wrong with it.
        problem: &'static str,
    },

    /// Soft values were named for a code whose symbols are not bytes.
    #[error("soft values need a code with symbols of 8 bits, but this one has {0}")]
    SoftNeedsBytes(u32),

    /// An inner code was named for frames that have no marker to find them by.
    #[error("an inner code needs a sync marker of at least 2 bytes")]
    InnerCodeNeedsMarker,

    /// A [`Receiver`](crate::receive::Receiver) was used again after it had returned an error.
    #[error("the receiver has stopped at an earlier error; make a new one")]
    ReceiverStopped,

    /// The one-call [`decode`](crate::decode()) lost frames. A [`Decoder`](crate::Decoder) would
    /// report them and return the others.
    #[error("{lost} of {frames} frames could not be corrected; the first is frame {first}")]
    #[non_exhaustive]
    Uncorrectable {
        /// How many frames were lost.
        lost: usize,
        /// How many frames there were.
        frames: usize,
        /// The index of the first lost frame.
        first: usize,
    },

    /// The powers of the element that was named for α do not run through the field.
    #[error("the powers of {generator} do not run through the field; those of {example} do")]
    #[non_exhaustive]
    NotAGenerator {
        /// The element given.
        generator: u16,
        /// One that would do.
        example: u16,
    },

    /// No standard code has this name.
    #[error(
        "'{0}' is no known code; there are ccsds, ccsds-e8, dvb, dab+, otn, kr4, kp4, jt65, \
         qr-1-l to qr-40-h, datamatrix-10x10 to datamatrix-144x144, and fx25-1 to fx25-11"
    )]
    UnknownCode(String),

    /// Parity that is kept apart does not have the length that goes with its data.
    #[error("the parity has {given} bytes, but {due} are due for data of this length")]
    #[non_exhaustive]
    ParityLength {
        /// Its length.
        given: u64,
        /// The length that it should have.
        due: u64,
    },

    /// The caller's slice for some frames does not have their size.
    #[error("the slice for the frames has {given} bytes, but they take {due}")]
    #[non_exhaustive]
    FrameBuffer {
        /// Its length.
        given: usize,
        /// The length that it should have.
        due: usize,
    },

    /// Where symbols are stored without gaps, a part of the framing would end inside one.
    #[error(
        "the {part} has {bytes} bytes, which is no whole number of symbols of {symbol_bits} bits"
    )]
    #[non_exhaustive]
    SplitsSymbol {
        /// The marker, the header or the trailer.
        part: &'static str,
        /// Its size.
        bytes: usize,
        /// The size of a symbol.
        symbol_bits: u32,
    },

    /// An input that should have a byte for each bit has another value.
    #[error("byte {offset} is {value}, but with a byte for each bit it must be 0 or 1")]
    #[non_exhaustive]
    NotABit {
        /// Where it stands.
        offset: u64,
        /// Its value.
        value: u8,
    },

    /// Symbols without gaps would end in padding that could not be told from a symbol.
    #[error(
        "the short last frame would leave room for another symbol in its last byte, so it could \
         not be read back; fill the frame, or use another format"
    )]
    AmbiguousPadding,

    /// Symbols without gaps end with a part of one.
    #[error("the input ends with {bits} bits that make no symbol of {symbol_bits} bits")]
    #[non_exhaustive]
    StrayBits {
        /// How many are left over.
        bits: u32,
        /// The size of a symbol.
        symbol_bits: u32,
    },

    /// No packet of the framing holds this much data.
    #[error("no packet of this link holds {data_bytes} bytes of data")]
    PacketLength {
        /// The size of the data.
        data_bytes: usize,
    },

    /// No link has this name.
    #[error("there is no link named '{0}'; `irs links` lists the names")]
    UnknownLink(String),

    /// Two choices do not go together.
    #[error("{0} does not go with {1}")]
    Conflict(&'static str, &'static str),

    /// A correction lies in a symbol that the frame does not store.
    #[error("row {row} does not store column {column}, which is known to be zero")]
    #[non_exhaustive]
    NotStored {
        /// The row of the correction.
        row: usize,
        /// Its column.
        column: usize,
    },
}

/// Returns `value` if it lies in `range`, and otherwise an error that names both.
pub(crate) fn in_range(
    name: &'static str,
    value: usize,
    range: std::ops::RangeInclusive<usize>,
) -> Result<usize> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Error::OutOfRange {
        name,
        value: value as u64,
        min: *range.start() as u64,
        max: *range.end() as u64,
    })
}
