//! `irs file protect`

use std::path::Path;

use anyhow::{Context, Result, ensure};
use irs_codec::protect;

use super::opened::{Opened, with_progress};
use super::parity_path;
use crate::commands::Outcome;
use crate::replace::Replacement;
use crate::settings::Settings;
use crate::wording::Counted;
use crate::{console, permissions};

pub fn run(path: &Path, percent: f64, force: bool, settings: &Settings) -> Result<Outcome> {
    let (original, target) = (Opened::new(path)?, parity_path(path));
    ensure!(
        force || target.symlink_metadata().is_err(),
        "{} exists; give --force to replace it, but only if {} is as it should be",
        target.display(),
        original.name
    );
    // Parity gives its file away, so it is no more readable than that.
    let parity = Replacement::begin(&std::path::absolute(&target)?, &original.file)?;
    permissions::forbid_execution(parity.file())?;
    let (library, bar) = with_progress(settings);
    let modified = original.metadata.modified().ok();
    let length =
        parity.fill(|output| protect::create(&original.file, output, percent, modified, &library));
    bar.finish_and_clear();
    let length = length.with_context(|| format!("cannot protect {}", original.name))?;
    original.check_unchanged()?;
    parity.sync()?;
    parity.overwrite()?;
    console::say(settings, format_args!("wrote {}, {}", target.display(), Counted(length, "byte")));
    Ok(Outcome::Good)
}
