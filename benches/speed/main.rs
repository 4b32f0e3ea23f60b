//! Every back end of this processor as a multiple of a peer, on one thread. Every pass has fresh
//! damage, and every output is checked. The last table sets the slowest case of each kind beside
//! its target.

#[path = "../common/mod.rs"]
mod common;
mod extras;
mod isal;
mod library;
#[cfg(feature = "cli")]
mod process;
mod shards;
mod table;

use table::Table;

fn main() {
    let mut table = Table::new();
    library::measure(&mut table);
    shards::measure(&mut table);
    #[cfg(feature = "cli")]
    let threads = process::measure(&mut table);
    extras::print_all();
    #[cfg(feature = "cli")]
    process::print_threads(&threads);
    table.print_summary();
}
