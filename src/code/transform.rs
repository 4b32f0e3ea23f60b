//! The two large matrix products of the vector path: the syndromes of a tile, and the values of a
//! polynomial at every column. Both work in the AES field, on groups of 15 columns.
//!
//! 255 = 17 · 15, so every locator is a product A · ω^i with A^17 = 1 and ω^15 = 1. Over the 15
//! columns that share A, Σ_i y_i · (A · ω^i)^k = A^k · DFT(y)_(k mod 15). A group then costs one
//! short transform and one product a syndrome, where the plain matrix costs 15 a syndrome.

use std::array::from_fn;

use super::Code;
use super::basis::inverse_table;
use super::tiles::{Tile, Tiling};
use crate::kernel::{DFT_POINTS as GROUP, Dft15, Lanes, Vector, aes, dft_root, unrolled};

/// The tiles that pass through the columns together. Their bytes of a column are read as one run,
/// which keeps deep frames as fast as shallow ones.
pub const STRIP: usize = 8;

/// From this many bytes between columns, prefetching pays.
const FAR_APART: usize = 1024;

/// No row over GF(2^8) has a column 255. Tables with an entry for each column have room for it.
pub const NO_COLUMN: u8 = 255;

/// A set of lanes for each column.
pub type ColumnLanes = [u64; 256];

/// A column's constants in the AES field.
#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub locator: u8,
    multiplier: u8,
}

pub struct Group<L: Lanes> {
    /// The column in each slot. A shortened code leaves some slots empty. They name the column
    /// [`NO_COLUMN`], and their maps give zero, so that the loops need no branch for them.
    pub columns: [u8; GROUP],
    /// The column whose symbols each slot reads. For an empty slot, any will do.
    sources: [u8; GROUP],
    /// For each slot, 0xff if it has a column.
    pub is_used: [u8; GROUP],
    /// From a stored symbol to y · v_j.
    weigh: [L::Map; GROUP],
    /// From e · v_j to the stored form of e.
    pub unweigh: [L::Map; GROUP],
    /// With the short transform, A^k for every k. Without it, X^k of every slot for every k.
    powers: Vec<[L::Map; GROUP]>,
    /// The same for the inverses.
    inverse_powers: Vec<[L::Map; GROUP]>,
}

pub struct Transform<L: Lanes> {
    lanes: L,
    /// `None` if the code is so short that the plain matrix is cheaper.
    dft: Option<Dft15<L>>,
    pub groups: Vec<Group<L>>,
    pub columns: Vec<Column>,
    /// The element of the AES field for every element of the code's field.
    pub to_aes: [u8; 256],
}

impl<L: Lanes> Transform<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let to_aes = aes::isomorphism(code.field().polynomial());
        let image = |element: u16| to_aes[usize::from(element)];
        let constants = code.columns().locators.iter().zip(&code.columns().multipliers);
        let columns: Vec<Column> = (constants.enumerate())
            .map(|(index, (&x, &v))| Column { index, locator: image(x), multiplier: image(v) })
            .collect();

        let parity = code.layout().most_parity();
        let symbols = Symbols::new(from_fn(|symbol| image(code.symbols().element(symbol as u16))));
        // The short transform is worth about 40 products.
        let factored = 255 / GROUP * (40 + parity) < code.n().next_multiple_of(GROUP) * parity;
        let groups = if factored {
            let leaders = aes::powers(aes::pow(aes::GENERATOR, GROUP)).take(255 / GROUP);
            let coset = |leader| Group::new(coset(leader, &columns), &[leader], parity, &symbols);
            leaders.map(coset).collect()
        } else {
            let run = |run: &[Column]| {
                let slots: [_; GROUP] = from_fn(|slot| run.get(slot).copied());
                let locators = slots.map(|column| column.map_or(0, |column| column.locator));
                Group::new(slots, &locators, parity, &symbols)
            };
            columns.chunks(GROUP).map(run).collect()
        };
        Self { lanes, dft: factored.then(Dft15::new), groups, columns, to_aes }
    }

    /// S_k = Σ_j y_j · v_j · X_j^k, for every tile.
    pub fn syndromes(&self, sheet: &[u8], tiling: &mut Tiling<L>) {
        self.lanes.run(
            #[inline(always)]
            || {
                for strip in tiling.tiles.chunks_mut(STRIP) {
                    for tile in strip.iter_mut() {
                        tile.syndromes.fill(Vector::zero(self.lanes));
                    }
                    for (index, group) in self.groups.iter().enumerate() {
                        for tile in strip.iter_mut() {
                            self.prefetch_after(index, sheet, tiling.pitch as u32, tile.offset);
                            self.accumulate(group, sheet, tiling.pitch as u32, tile);
                        }
                    }
                }
            },
        );
    }

    /// Asks for a tile's bytes in the group after this one, or for the next strip's in the first.
    /// In a deep frame they lie too far apart for the processor to foresee.
    #[inline(always)]
    pub fn prefetch_after(&self, group: usize, sheet: &[u8], pitch: u32, offset: usize) {
        if (pitch as usize) < FAR_APART {
            return;
        }
        let (next, offset) = match self.groups.get(group + 1) {
            Some(next) => (next, offset),
            None => (&self.groups[0], offset + STRIP * L::WIDTH),
        };
        unrolled!(slot in 0..15 => self.lanes.prefetch(sheet, next.start(slot, pitch) + offset));
    }

    #[inline(always)]
    fn accumulate(&self, group: &Group<L>, sheet: &[u8], pitch: u32, tile: &mut Tile<L>) {
        let symbols = &sheet[tile.offset..];
        let weighted = unrolled!(slot in 0..15 => {
            let start = group.start(slot, pitch);
            Vector::load(self.lanes, &symbols[start..start + L::WIDTH]).map(&group.weigh[slot])
        });
        let Some(dft) = &self.dft else {
            for (syndrome, powers) in tile.syndromes.iter_mut().zip(&group.powers) {
                let mut sum = *syndrome;
                unrolled!(slot in 0..15 => sum += weighted[slot].map(&powers[slot]));
                *syndrome = sum;
            }
            return;
        };
        let spectrum = dft.apply(weighted);
        let mut syndromes = &mut tile.syndromes[..];
        for powers in &group.powers {
            unrolled!(k in 0..15 => match syndromes.get_mut(k) {
                Some(syndrome) => *syndrome += spectrum[k].map(&powers[k]),
                None => break,
            });
            syndromes = &mut syndromes[GROUP..];
        }
    }

    /// p(1/X_j) for each slot of a group.
    #[inline(always)]
    pub fn evaluate(&self, group: &Group<L>, p: &[Vector<L>]) -> [Vector<L>; GROUP] {
        self.evaluate_terms(group, p, |_| true)
    }

    #[inline(always)]
    pub fn evaluate_odd_terms(&self, group: &Group<L>, p: &[Vector<L>]) -> [Vector<L>; GROUP] {
        self.evaluate_terms(group, p, |power| power % 2 == 1)
    }

    #[inline(always)]
    fn evaluate_terms(
        &self,
        group: &Group<L>,
        p: &[Vector<L>],
        counts: impl Fn(usize) -> bool,
    ) -> [Vector<L>; GROUP] {
        let zero = Vector::zero(self.lanes);
        let mut sums = unrolled!(_slot in 0..15 => zero);
        let Some(dft) = &self.dft else {
            for (power, (coefficient, powers)) in p.iter().zip(&group.inverse_powers).enumerate() {
                if counts(power) {
                    unrolled!(slot in 0..15 => sums[slot] += coefficient.map(&powers[slot]));
                }
            }
            return sums;
        };
        let (mut coefficients, mut first) = (p, 0);
        for powers in &group.inverse_powers {
            unrolled!(k in 0..15 => match coefficients.get(k) {
                Some(coefficient) if counts(first + k) => sums[k] += coefficient.map(&powers[k]),
                Some(_) => (),
                None => break,
            });
            (coefficients, first) = (&coefficients[GROUP..], first + GROUP);
        }
        // The transform gives the values at ω^i, and slot i wants ω^(−i).
        let spectrum = dft.apply(sums);
        unrolled!(slot in 0..15 => spectrum[(GROUP - slot) % GROUP])
    }
}

/// The columns with the locators leader · ω^i.
fn coset(leader: u8, columns: &[Column]) -> [Option<Column>; GROUP] {
    from_fn(|slot| {
        let locator = aes::mul(leader, aes::pow(dft_root(), slot));
        columns.iter().copied().find(|column| column.locator == locator)
    })
}

/// Stored symbols as elements of the AES field, and back.
struct Symbols {
    elements: [u8; 256],
    stored: [u8; 256],
}

impl Symbols {
    fn new(elements: [u8; 256]) -> Self {
        Self { stored: inverse_table(&elements), elements }
    }
}

impl<L: Lanes> Group<L> {
    /// Where a slot's column begins in a sheet.
    #[inline(always)]
    pub fn start(&self, slot: usize, pitch: u32) -> usize {
        usize::from(self.sources[slot]) * pitch as usize
    }

    fn new(slots: [Option<Column>; GROUP], bases: &[u8], parity: usize, symbols: &Symbols) -> Self {
        let multipliers = slots.map(|column| column.map_or(0, |column| column.multiplier));
        let weigh = |v| L::linear_map(|y| aes::mul(symbols.elements[usize::from(y)], v));
        let unweigh =
            |v| L::linear_map(|e| symbols.stored[usize::from(aes::mul(e, aes::inverse(v)))]);
        let count = (parity + 1).next_multiple_of(GROUP);
        let powers_of = |base: fn(u8) -> u8| {
            let level = |k| bases.iter().map(move |&x| aes::times::<L>(aes::pow(base(x), k)));
            (0..count).flat_map(level).collect::<Vec<_>>().as_chunks().0.to_vec()
        };
        Self {
            columns: slots.map(|column| column.map_or(NO_COLUMN, |column| column.index as u8)),
            sources: slots.map(|column| column.map_or(0, |column| column.index as u8)),
            is_used: slots.map(|column| if column.is_some() { 0xff } else { 0 }),
            weigh: multipliers.map(weigh),
            unweigh: multipliers.map(unweigh),
            powers: powers_of(|x| x),
            inverse_powers: powers_of(aes::inverse),
        }
    }
}
