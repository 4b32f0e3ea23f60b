//! The two large matrix products of the vector path: the syndromes of a tile, and the values of a
//! polynomial at every column. Both work in the AES field, on groups of 15 columns.
//!
//! 255 = 17 · 15, so every locator is a product A · ω^i with A^17 = 1 and ω^15 = 1. Over the 15
//! columns that share A, Σ_i y_i · (A · ω^i)^k = A^k · DFT(y)_(k mod 15). A group then costs one
//! short transform and one product a syndrome, where the plain matrix costs 15 a syndrome.

use std::array::from_fn;

use super::Code;
use super::tiles::{Tile, Tiling};
use crate::kernel::{DFT_POINTS as GROUP, Dft15, Lanes, Vector, aes, dft_root};

/// The tiles that pass through the columns together. Their bytes of a column are read as one run,
/// which keeps deep frames as fast as shallow ones.
pub const STRIP: usize = 8;

/// A column's constants in the AES field.
#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub locator: u8,
    multiplier: u8,
}

pub struct Group<L: Lanes> {
    /// The column in each slot. A shortened code leaves some slots empty.
    pub columns: [Option<usize>; GROUP],
    /// From a stored symbol to y · v_j.
    weigh: [L::Map; GROUP],
    /// From e · v_j to the stored form of e.
    pub unweigh: [L::Map; GROUP],
    /// With the short transform, A^k for every k. Without it, X^k of every slot for every k.
    powers: Vec<L::Map>,
    /// The same for the inverses.
    inverse_powers: Vec<L::Map>,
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
                    for group in &self.groups {
                        for tile in strip.iter_mut() {
                            self.accumulate(group, sheet, tiling.pitch, tile);
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn accumulate(&self, group: &Group<L>, sheet: &[u8], pitch: usize, tile: &mut Tile<L>) {
        let mut weighted = [Vector::zero(self.lanes); GROUP];
        for (slot, weighted) in weighted.iter_mut().enumerate() {
            if let Some(column) = group.columns[slot] {
                let symbols = Vector::load(self.lanes, &sheet[column * pitch + tile.offset..]);
                *weighted = symbols.map(&group.weigh[slot]);
            }
        }
        let Some(dft) = &self.dft else {
            for (syndrome, powers) in
                tile.syndromes.iter_mut().zip(group.powers.as_chunks::<GROUP>().0)
            {
                for slot in 0..GROUP {
                    *syndrome += weighted[slot].map(&powers[slot]);
                }
            }
            return;
        };
        let spectrum = dft.apply(weighted);
        for (syndromes, powers) in
            tile.syndromes.chunks_mut(GROUP).zip(group.powers.as_chunks::<GROUP>().0)
        {
            for k in 0..GROUP {
                if let Some(syndrome) = syndromes.get_mut(k) {
                    *syndrome += spectrum[k].map(&powers[k]);
                }
            }
        }
    }

    /// p(1/X_j) for each slot of a group.
    #[inline(always)]
    pub fn evaluate(&self, group: &Group<L>, coefficients: &[Vector<L>]) -> [Vector<L>; GROUP] {
        let mut sums = [Vector::zero(self.lanes); GROUP];
        let powers = group.inverse_powers.as_chunks::<GROUP>().0;
        let Some(dft) = &self.dft else {
            for (coefficient, powers) in coefficients.iter().zip(powers) {
                for slot in 0..GROUP {
                    sums[slot] += coefficient.map(&powers[slot]);
                }
            }
            return sums;
        };
        for (coefficients, powers) in coefficients.chunks(GROUP).zip(powers) {
            for k in 0..GROUP {
                if let Some(coefficient) = coefficients.get(k) {
                    sums[k] += coefficient.map(&powers[k]);
                }
            }
        }
        // The transform gives the values at ω^i, and slot i wants ω^(−i).
        let spectrum = dft.apply(sums);
        for (slot, value) in sums.iter_mut().enumerate() {
            *value = spectrum[(GROUP - slot) % GROUP];
        }
        sums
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
        let mut stored = [0; 256];
        for (symbol, &element) in elements.iter().enumerate() {
            stored[usize::from(element)] = symbol as u8;
        }
        Self { elements, stored }
    }
}

impl<L: Lanes> Group<L> {
    fn new(slots: [Option<Column>; GROUP], bases: &[u8], parity: usize, symbols: &Symbols) -> Self {
        let multipliers = slots.map(|column| column.map_or(0, |column| column.multiplier));
        let weigh = |v| L::linear_map(|y| aes::mul(symbols.elements[usize::from(y)], v));
        let unweigh =
            |v| L::linear_map(|e| symbols.stored[usize::from(aes::mul(e, aes::inverse(v)))]);
        let count = (parity + 1).next_multiple_of(GROUP);
        let powers_of = |base: fn(u8) -> u8| {
            let level = |k| bases.iter().map(move |&x| aes::times::<L>(aes::pow(base(x), k)));
            (0..count).flat_map(level).collect()
        };
        Self {
            columns: slots.map(|column| column.map(|column| column.index)),
            weigh: multipliers.map(weigh),
            unweigh: multipliers.map(unweigh),
            powers: powers_of(|x| x),
            inverse_powers: powers_of(aes::inverse),
        }
    }
}
