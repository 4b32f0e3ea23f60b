//! Forney's formula in every lane. It gives the values of the errors, once their columns are known.
//!
//! Every lane has its errata in other columns, so they are first gathered into lists. Only a tile's
//! chosen rows are repaired. Its state gets the number of symbols that change.

mod own_locators;
mod shared_locator;

pub use own_locators::Forney;
pub use shared_locator::SharedForney;
