//! The grid's kinds of damage.

use std::fmt;

use irs_codec::Code;
use irs_codec::bitvec::prelude::*;
use irs_codec::field::Field;

use super::super::dice::Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Damage {
    /// This many columns, each hit by a uniform vector that is not zero.
    Columns(usize),
    /// This share of the symbols is wrong, in runs of geometric length in stored order.
    Bursts { share: f64, mean_length: usize },
    /// Each symbol is wrong with this probability.
    Symbols(f64),
    /// This many sectors of 512 symbols are overwritten.
    Sectors(usize),
}

impl fmt::Display for Damage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Columns(count) => write!(formatter, "{count} columns"),
            Self::Bursts { share, mean_length } => {
                write!(formatter, "{:.2}% in bursts of {mean_length}", 100.0 * share)
            }
            Self::Symbols(share) => write!(formatter, "{:.2}% of symbols", 100.0 * share),
            Self::Sectors(count) => write!(formatter, "{count} sectors"),
        }
    }
}

/// One frame on its way through the channel.
pub struct InTransit<'a> {
    pub code: &'a Code,
    pub frame: &'a mut [u8],
    pub dice: &'a mut Dice,
}

impl InTransit<'_> {
    pub fn suffer(&mut self, damage: Damage) {
        let symbols = self.frame.len() / self.code.symbol_bytes();
        match damage {
            Damage::Columns(count) => {
                for column in self.dice.pick(count, self.code.n()) {
                    let depth = self.code.depth();
                    while !self.overwrite(column * depth..(column + 1) * depth) {}
                }
            }
            Damage::Bursts { share, mean_length } => {
                let ends = 1.0 / mean_length as f64;
                let begins = ends * share / (1.0 - share);
                let mut is_bad = self.dice.chance(share);
                for position in 0..symbols {
                    self.spoil_if(is_bad, position);
                    is_bad ^= self.dice.chance(if is_bad { ends } else { begins });
                }
            }
            Damage::Symbols(share) => {
                for position in 0..symbols {
                    let is_bad = self.dice.chance(share);
                    self.spoil_if(is_bad, position);
                }
            }
            Damage::Sectors(count) => {
                for sector in self.dice.pick(count, symbols / 512) {
                    self.overwrite(512 * sector..512 * (sector + 1));
                }
            }
        }
    }

    /// Erases each symbol with this probability. An erased symbol gets a random value.
    pub fn erase(&mut self, probability: f64, erased: &mut BitSlice) {
        for position in 0..erased.len() {
            if self.dice.chance(probability) {
                erased.set(position, true);
                self.overwrite(position..position + 1);
            }
        }
    }

    /// Gives the symbols random values, and returns whether that changed any.
    pub fn overwrite(&mut self, positions: std::ops::Range<usize>) -> bool {
        let mut any = 0;
        for position in positions {
            let error = self.dice.below(self.code.field().order() as usize);
            self.add(position, error);
            any |= error;
        }
        any != 0
    }

    fn spoil_if(&mut self, is_bad: bool, position: usize) {
        if is_bad {
            let error = 1 + self.dice.below(self.code.field().order() as usize - 1);
            self.add(position, error);
        }
    }

    fn add(&mut self, position: usize, error: usize) {
        let size = self.code.symbol_bytes();
        let symbol = &mut self.frame[position * size..][..size];
        symbol.iter_mut().zip(error.to_le_bytes()).for_each(|(byte, error)| *byte ^= error);
    }
}
