//! Where the positions of errors and erasures count from, in a word that is shortened by padding.

use std::io::Write;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

const VARIABLE: &str = "IRS_LIBFEC_POSITIONS";

static ARE_PADDED: LazyLock<AtomicBool> = LazyLock::new(|| {
    let value = std::env::var_os(VARIABLE).unwrap_or_default().to_ascii_lowercase();
    if !["", "padded", "unpadded"].iter().any(|&known| value == known) {
        // libfec's functions have no way to report this.
        let _ = writeln!(
            std::io::stderr(),
            "libirs: {VARIABLE} is ignored, since it is neither padded nor unpadded"
        );
    }
    AtomicBool::new(value == "padded")
});

/// Makes libfec's functions count positions from the start of the padding, as Karn's original does,
/// or else from the first symbol after it, as Debian's libfec does. That holds for all handles and
/// threads. Until this is called, they count from the padding only if the environment has
/// IRS_LIBFEC_POSITIONS=padded.
#[unsafe(no_mangle)]
pub extern "C" fn irs_libfec_padded_positions(are_padded: bool) {
    ARE_PADDED.store(are_padded, Ordering::Relaxed);
}

/// The position of the first symbol of a word with so much padding.
pub fn first(padding: usize) -> usize {
    if ARE_PADDED.load(Ordering::Relaxed) { padding } else { 0 }
}
