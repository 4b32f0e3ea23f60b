//! Where else frames may lie. There are three ways to find a lock, and none of them decides anything.
//!
//! - [`sync_words`] searches for the sync word.
//! - [`rows`] decodes single rows at every place, if there is no sync word.
//! - [`shifts`] reads the corrections of frames that decode a few bytes from their place.

pub mod rows;
pub mod shifts;
pub mod sync_words;

use super::plan::Plan;

/// The work of decoding one row, in the units of the budget.
fn row_work(plan: &Plan) -> i64 {
    let code = plan.code();
    let per_symbol =
        if code.field().degree() == 8 { 2 } else { 2 + code.layout().least_parity() / 2 };
    (100 + code.n() * per_symbol) as i64
}
