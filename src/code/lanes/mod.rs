//! A code over GF(2^8) with another row in every lane: its constant matrices, and the encoder.

mod cosets;
mod embedding;
mod encoder;
mod evaluation;
mod known_columns;
mod syndromes;
mod tiles;

pub use embedding::{Embedding, Form};
pub(super) use encoder::{BatchEncoder, NewLaneEncoder};
pub use evaluation::Evaluator;
pub use known_columns::solving_matrix;
pub use syndromes::SyndromeMatrix;
pub use tiles::{Block, Tile, Tiling, is_deep};

/// No row over GF(2^8) has a column 255, so in a vector of columns this stands for none.
pub const NO_COLUMN: u8 = 255;
