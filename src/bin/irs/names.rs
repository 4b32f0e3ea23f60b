//! The names of the files that `irs` puts beside a user's file.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub const PARITY: &str = ".irs";
/// A new file, until it takes the old one's place.
pub const UNFINISHED: &str = ".irs-repair";
/// An original that a repair has set aside, and a shard that `--force` has.
pub const DAMAGED: &str = ".damaged";
pub const REPLACED: &str = ".replaced";
/// An output begins with this until it is complete. Six random letters follow.
pub const TEMPORARY_PREFIX: &str = ".irs-";

/// Nearly all file systems allow so many bytes in a name.
const MOST_BYTES: usize = 255;

/// The path with a suffix. If its name would get too long, the end of the old name gives way to a
/// checksum of all of it.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let name = path.file_name().unwrap_or_default();
    if name.len() + suffix.len() <= MOST_BYTES {
        let mut whole = path.as_os_str().to_owned();
        whole.push(suffix);
        return whole.into();
    }
    let end = format!("~{:08x}{suffix}", crc32fast::hash(name.as_encoded_bytes()));
    let start = name.to_string_lossy();
    path.with_file_name(format!(
        "{}{end}",
        &start[..start.floor_char_boundary(MOST_BYTES - end.len())]
    ))
}

/// The name for a kept original: with the suffix alone, and from the second on with a number too.
pub fn kept(path: &Path, suffix: &str, number: usize) -> PathBuf {
    with_suffix(path, &if number == 0 { suffix.into() } else { format!("{suffix}.{number}") })
}

/// If the path is named like a kept original or an unfinished file, the file that it would belong to.
pub fn owner_of_leftover(path: &Path) -> Option<PathBuf> {
    let is_number = |extension: &OsStr| extension.as_encoded_bytes().iter().all(u8::is_ascii_digit);
    let unnumbered =
        if path.extension().is_some_and(is_number) { path.with_extension("") } else { path.into() };
    [DAMAGED, REPLACED, UNFINISHED]
        .into_iter()
        .find_map(|suffix| without_suffix(&unnumbered, suffix))
}

/// Whether the path is named like an unfinished output, or like a leftover whose name was cut. No
/// user gives a file such a name.
pub fn is_surely_leftover(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_output = name.strip_prefix(TEMPORARY_PREFIX).is_some_and(|rest| rest.len() == 6);
    is_output || owner_of_leftover(path).is_some_and(|owner| is_cut(&owner))
}

/// Whether a name ends with the checksum that [`with_suffix`] gives a long one.
pub fn is_cut(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let checksum = name.rsplit_once('~').map(|(_, checksum)| checksum);
    name.len() > MOST_BYTES - 20
        && checksum.is_some_and(|digits| digits.len() == 8 && hex::decode(digits).is_ok())
}

pub fn without_suffix(path: &Path, suffix: &str) -> Option<PathBuf> {
    (path.extension()? == &suffix[1..]).then(|| path.with_extension(""))
}
