//! A code over GF(2^8) on vectors: its constant matrices, and the encoder.

mod cosets;
mod embedding;
mod encoder;
mod evaluation;
mod known_columns;
mod row_encoder;
mod row_matrix;
mod row_tables;
mod syndromes;
mod tiles;

pub use embedding::{Embedding, Form};
pub(super) use encoder::{BatchEncoder, NewLaneEncoder};
pub use evaluation::{Evaluator, GROUP, Group, Terms};
pub use known_columns::solving_matrix;
pub use row_matrix::{Factors, RowMatrix, Scalings};
pub use row_tables::RowTables;
pub use syndromes::SyndromeMatrix;
pub use tiles::{Parities, Sheet, Tile, Tiling, TransposedFrames, is_deep};

/// No row over GF(2^8) has a column 255, so in a vector of columns this stands for none.
pub const NO_COLUMN: u8 = 255;
