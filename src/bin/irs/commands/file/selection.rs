//! Which files a command line means. A pattern such as * and a folder also hold the files that `irs`
//! has put there.

use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::Result;
use irs_codec::protect::{self, ParityFile};
use walkdir::WalkDir;

use super::parity_path;
use crate::names;

pub struct Selected {
    /// The file may be missing, if its parity file is there.
    pub path: PathBuf,
    pub bytes: u64,
    /// Whether it was found in a folder, and not named.
    pub is_found: bool,
}

/// The files in order. What could not be read of a folder is an error in its place.
pub fn select(named: &[PathBuf], is_recursive: bool) -> Vec<Result<Selected>> {
    let mut listed: Vec<Result<(PathBuf, bool)>> = Vec::new();
    for path in named {
        if !(is_recursive && path.is_dir()) {
            listed.push(Ok((path.clone(), false)));
            continue;
        }
        // A link may lead to a file that is protected elsewhere. But a parity file may be one.
        let is_wanted = |entry: &walkdir::DirEntry| {
            entry.file_type().is_file()
                || (entry.path_is_symlink() && missing_file_of(entry.path()).is_some())
        };
        let entries = WalkDir::new(path).sort_by_file_name().into_iter();
        let entries = entries.filter(|entry| entry.as_ref().map_or(true, is_wanted));
        listed.extend(entries.map(|entry| Ok((entry?.into_path(), true))));
    }
    let parities: HashSet<PathBuf> =
        listed.iter().flatten().map(|(path, _)| parity_path(path)).collect();
    let (is_alone, mut seen) = (listed.len() == 1, HashSet::new());
    let mut choose = |(path, is_found): (PathBuf, bool)| {
        let belongs_to_link = is_found
            && names::without_suffix(&path, names::PARITY).is_some_and(|file| file.is_symlink());
        if parities.contains(&path)
            || belongs_to_link
            || ((is_found || !is_alone) && is_leftover(&path))
        {
            return None;
        }
        let path = missing_file_of(&path).unwrap_or(path);
        let bytes = path.metadata().map_or(0, |metadata| metadata.len());
        seen.insert(path.clone()).then_some(Selected { path, bytes, is_found })
    };
    listed.into_iter().filter_map(|entry| entry.map(&mut choose).transpose()).collect()
}

pub fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether a file is a kept original or an unfinished one, and has not been protected itself.
fn is_leftover(path: &Path) -> bool {
    let has_owner = || {
        names::owner_of_leftover(path).is_some_and(|owner| {
            let protected = names::without_suffix(&owner, names::PARITY);
            exists(&owner)
                || exists(&parity_path(&owner))
                || protected.is_some_and(|file| exists(&file))
        })
    };
    (names::is_surely_leftover(path) || has_owner()) && !exists(&parity_path(path))
}

/// If this is a parity file whose file is missing, that file.
fn missing_file_of(path: &Path) -> Option<PathBuf> {
    let file = names::without_suffix(path, names::PARITY)
        .filter(|file| !exists(file) && !exists(&parity_path(path)))?;
    (path.is_file() && !is_foreign(path)).then_some(file)
}

/// Whether a file that is named like a parity file has no trace of one. Other programs use that
/// ending too.
pub fn is_foreign(path: &Path) -> bool {
    let open = |file: File| ParityFile::open(&file, &protect::Settings::default()).map(drop);
    path.is_file() && matches!(File::open(path).map(open), Ok(Err(protect::Error::NotParity)))
}
