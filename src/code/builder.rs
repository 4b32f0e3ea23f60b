//! Naming a code, and checking its parameters.

use super::shape::Shape;
use super::{
    Arrangement, Basis, BitOrder, Code, Columns, Fill, Interleave, Layout, Order, Roots, Storage,
};
use crate::error::{Error, Result, in_range};
use crate::field::BinaryField;

const MAX_FRAME_BYTES: usize = 256 << 20;

/// A layout other than the plain one has tables, which take about 70 bytes for each symbol.
const MAX_ARRANGED_SYMBOLS: usize = 64 << 20;

/// The parameters of a [`Code`]. Start with [`Code::builder`], [`Code::preset`] or [`Code::named`].
///
/// A frame whose rows differ in length, are reversed, or have a parity order, is two *sections*:
/// its data, and then its parity. Each is stored column by column unless another order is set.
///
/// ```
/// use irs_codec::{Code, Order};
///
/// // Two rows, lowest degree first, with the parity of each row in one piece.
/// let rows = Code::builder().n(156).k([132]).depth(2);
/// let code = rows.reverse(true).parity_order(Order::Rows).build()?;
/// let frame = irs_codec::encode(&code, &[7; 264])?;
/// assert_eq!(frame[48..], [7; 264]);
/// # Ok::<(), irs_codec::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CodeBuilder {
    polynomial: u32,
    generator: Option<u16>,
    roots: Roots,
    basis: Basis,
    /// For each row. A list is empty if it has not been set.
    n: Vec<usize>,
    k: Vec<usize>,
    puncture: Vec<usize>,
    /// A standard's n − k, which holds unless k is set.
    parity: Option<usize>,
    depth: Depth,
    storage: Storage,
}

#[derive(Clone, Copy, Debug)]
enum Depth {
    Fixed(usize),
    AsListed,
    MustBeGiven,
}

impl Default for CodeBuilder {
    fn default() -> Self {
        Self {
            polynomial: 0x11d,
            generator: None,
            roots: Roots { first: 0, step: 1 },
            basis: Basis::Conventional,
            n: Vec::new(),
            k: Vec::new(),
            puncture: Vec::new(),
            parity: None,
            depth: Depth::AsListed,
            storage: Storage::default(),
        }
    }
}

impl Code {
    /// A builder with all the values of this code, from which to make a similar one.
    pub fn to_builder(&self) -> CodeBuilder {
        CodeBuilder {
            polynomial: self.field().polynomial(),
            generator: Some(self.field().generator()),
            roots: self.roots(),
            basis: self.basis(),
            n: super::shortest_pattern(&self.row_lengths().collect::<Vec<_>>()).to_vec(),
            k: self.k_pattern().to_vec(),
            puncture: super::shortest_pattern(&self.punctures().collect::<Vec<_>>()).to_vec(),
            parity: None,
            depth: Depth::Fixed(self.depth()),
            storage: self.storage(),
        }
    }
}

impl CodeBuilder {
    /// Sets a standard's rows: their lengths, and the parity that each has.
    pub(super) fn rows(self, lengths: &[usize], parity: usize) -> Self {
        let n = super::shortest_pattern(lengths).iter().copied();
        Self { parity: Some(parity), ..self.row_lengths(n).depth(lengths.len()) }
    }

    pub(super) fn without_depth(self) -> Self {
        Self { depth: Depth::MustBeGiven, ..self }
    }

    /// Sets the number of symbols in a row. Below 2^m − 1 the code is shortened. A preset keeps its
    /// n − k.
    pub fn n(self, n: usize) -> Self {
        self.row_lengths([n])
    }

    /// Sets n for each row. The list repeats to fill the depth.
    pub fn row_lengths(mut self, n: impl IntoIterator<Item = usize>) -> Self {
        self.n = n.into_iter().collect();
        self
    }

    /// Sets the number of data symbols in each row. The list repeats to fill the depth.
    pub fn k(mut self, k: impl IntoIterator<Item = usize>) -> Self {
        self.k = k.into_iter().collect();
        self
    }

    /// Sets the number of rows in a frame, which only the frame's size limits. Without a preset,
    /// the default is the length of the longest list that has a value for each row.
    pub fn depth(mut self, depth: usize) -> Self {
        self.depth = Depth::Fixed(depth);
        self
    }

    /// Sets the field's primitive polynomial. Its degree, from 2 to 16, is the symbol size m.
    pub fn polynomial(mut self, polynomial: u32) -> Self {
        self.polynomial = polynomial;
        self
    }

    /// Sets B in the generator's roots α^(S·(B + i)). This is libfec's `fcr`.
    pub fn first_root(mut self, first_root: usize) -> Self {
        self.roots.first = first_root;
        self
    }

    /// Sets the exponent S in the generator's roots α^(S·(B + i)). This is libfec's `prim`.
    pub fn root_step(mut self, root_step: usize) -> Self {
        self.roots.step = root_step;
        self
    }

    /// Sets the basis in which symbols are stored.
    pub fn basis(mut self, basis: Basis) -> Self {
        self.basis = basis;
        self
    }

    /// Sets α to an element other than x. Its powers must run through the field, and the
    /// polynomial then need only be irreducible.
    pub fn generator(mut self, generator: u16) -> Self {
        self.generator = Some(generator);
        self
    }

    /// Sets the order of the message that the encoder takes and the decoder gives: as it is stored,
    /// which is the default, or row after row.
    pub fn data_order(mut self, order: Order) -> Self {
        self.storage.data_order = order;
        self
    }

    /// Sets the order of the parity section.
    pub fn parity_order(mut self, order: Order) -> Self {
        self.storage.parity_order = Some(order);
        self
    }

    /// Stores the lowest degree first: the parity section comes first, and each row runs backwards.
    /// The message keeps the direction in which it is stored.
    pub fn reverse(mut self, reverse: bool) -> Self {
        self.storage.reverse = reverse;
        self
    }

    /// Sets where a shortened row has its zeros.
    pub fn fill(mut self, fill: Fill) -> Self {
        self.storage.fill = fill;
        self
    }

    /// Leaves out this many parity symbols of each row, those of the lowest degrees. n still counts
    /// them.
    pub fn puncture(self, symbols: usize) -> Self {
        self.punctures([symbols])
    }

    /// Sets that number for each row. The list repeats to fill the depth.
    pub fn punctures(mut self, symbols: impl IntoIterator<Item = usize>) -> Self {
        self.puncture = symbols.into_iter().collect();
        self
    }

    /// Sets whether the rows take turns. Rows that do not are still decoded jointly.
    pub fn interleave(mut self, interleave: Interleave) -> Self {
        self.storage.interleave = interleave;
        self
    }

    /// Sets the order of the bits in each byte of a frame, and in the marker and the masks around
    /// it. The message keeps its usual order. The symbols must have 8 bits.
    pub fn bit_order(mut self, order: BitOrder) -> Self {
        self.storage.bit_order = order;
        self
    }

    /// Lets rows of different lengths keep their turns throughout the frame.
    pub(super) fn keeping_turns(mut self) -> Self {
        self.storage.keeps_turns = true;
        self
    }

    /// Builds the code. An error names the first parameter that is not valid.
    pub fn build(&self) -> Result<Code> {
        let Self { polynomial, roots, basis, .. } = *self;
        let field = match self.generator {
            Some(generator) => BinaryField::with_generator(polynomial, generator)?,
            None => BinaryField::primitive(polynomial)?,
        };
        let period = field.period();
        if !basis.exists_for(polynomial) {
            return Err(Error::DualBasis(polynomial));
        }
        in_range("the first root", roots.first, 0..=period)?;
        if greatest_common_divisor(roots.step, period) != 1 {
            return Err(Error::RootStep { step: roots.step, period });
        }
        in_range("the root step", roots.step, 1..=period - 1)?;

        if self.storage.bit_order == BitOrder::Lsb && field.degree() != 8 {
            return Err(Error::Conflict(
                "the bit order lsb",
                "symbols of another size than 8 bits",
            ));
        } else if self.storage.interleave == Interleave::None && self.storage.parity_order.is_some()
        {
            return Err(Error::Conflict("a parity order", "rows that are not interleaved"));
        }

        let symbol_bytes = field.degree().div_ceil(8) as usize;
        let shape = self.shape(period, symbol_bytes)?;
        if !shape.is_plain() {
            let symbols = shape.longest() * shape.n.len();
            in_range(
                "the size of a frame of this layout (n × depth)",
                symbols,
                2..=MAX_ARRANGED_SYMBOLS,
            )?;
            return Ok(Code::arranged(Arrangement::new(&field, basis, roots, shape)));
        }
        let columns = Columns::cyclic(&field, shape.n[0], roots);
        Ok(Code::new(field, columns, Layout::new(shape.n[0], shape.k, symbol_bytes), basis))
    }

    fn shape(&self, period: usize, symbol_bytes: usize) -> Result<Shape> {
        let lengths = if self.n.is_empty() { &[period][..] } else { &self.n };
        lengths.iter().try_for_each(|&n| in_range("n", n, 2..=period).map(drop))?;
        let data = match self.parity {
            _ if !self.k.is_empty() => self.k.clone(),
            Some(parity) => {
                let k_of = |&n: &usize| Ok(in_range("n", n, parity + 1..=period)? - parity);
                lengths.iter().map(k_of).collect::<Result<_>>()?
            }
            None => return Err(Error::Missing("k, the number of data symbols in a row,")),
        };
        let punctures = if self.puncture.is_empty() { &[0][..] } else { &self.puncture };
        let row_bytes = lengths.iter().fold(0, |longest, &n| n.max(longest)) * symbol_bytes;
        let depth = self.depth_for([lengths.len(), data.len(), punctures.len()], row_bytes)?;
        let [n, k, puncture] = [lengths, &data, punctures]
            .map(|list| Vec::from_iter(list.iter().copied().cycle().take(depth)));
        for ((&n, &k), &puncture) in n.iter().zip(&k).zip(&puncture) {
            in_range("k", k, 1..=n - 1)?;
            in_range("the number of punctured symbols", puncture, 0..=n - k - 1)?;
        }
        let storage = Storage {
            puncture: puncture.iter().fold(period, |least, &p| p.min(least)),
            ..self.storage
        };
        Ok(Shape { n, k, puncture, storage, period })
    }

    /// `counts` has the number of values of n, of k and of the punctured symbols.
    fn depth_for(&self, counts: [usize; 3], row_bytes: usize) -> Result<usize> {
        let depth = match self.depth {
            Depth::Fixed(depth) => depth,
            Depth::AsListed => counts.into_iter().fold(1, usize::max),
            Depth::MustBeGiven => {
                return Err(Error::Missing("the depth of dab+, its bit rate in kbit/s over 8,"));
            }
        };
        let most = MAX_FRAME_BYTES / row_bytes;
        in_range("the depth, in a frame of at most 256 MiB,", depth, 1..=most)?;
        in_range("the depth, with a row for each value of n,", depth, counts[0]..=most)?;
        in_range("the depth, with a row for each value of k,", depth, counts[1]..=most)?;
        in_range(
            "the depth, with a row for each number of punctured symbols,",
            depth,
            counts[2]..=most,
        )
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
