//! `irs shards`

mod encode;
mod report;
mod set;
mod warnings;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, Subcommand};
use irs_codec::shards::{self, Diagnosis, Matrix, ShardCode};
use set::ShardSet;
use tracing::warn;

use super::shared::{Destination, Outcome, TextFormat};
use crate::files::Files;
use crate::settings::Settings;
use crate::values::{choice, number, number_in};
use crate::{console, names};

/// Find and repair silently corrupted shards of an erasure-coded set, or make its parity
#[derive(Args)]
#[command(after_help = example("verify"))]
pub struct Shards {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Name the corrupt shards and their byte ranges; exit 0 only if the set is whole and clean
    #[command(after_help = example("verify"))]
    Verify(SetFlags),
    /// Restore the set, or change nothing; each damaged original is kept as NAME.damaged
    #[command(after_help = example("repair"))]
    Repair(SetFlags),
    /// Write the parity shards of the data shards
    #[command(
        after_help = "Example:\n  echo hello > s0; echo world > s1; irs shards encode --data 2 --parity 2 s0 s1 s2 s3"
    )]
    Encode {
        #[command(flatten)]
        flags: SetFlags,
        /// Replace parity shards that exist; each is kept as NAME.replaced
        #[arg(long)]
        force: bool,
    },
}

/// With one data shard, the parity shards are copies.
fn example(action: &str) -> String {
    format!(
        "Example:\n  echo hello | tee s0 s1 > s2; irs shards {action} --data 1 --parity 2 s0 s1 s2"
    )
}

#[derive(Args)]
struct SetFlags {
    /// The K + R shards in order; a path that does not exist is a missing shard
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// The number of data shards
    #[arg(long, value_name = "K", value_parser = number::<usize>)]
    data: usize,

    /// The number of parity shards
    #[arg(long, value_name = "R", value_parser = number::<usize>)]
    parity: usize,

    /// vandermonde: reed-solomon-erasure, klauspost's default, Backblaze; cauchy: ISA-L; zfec: also
    /// Tahoe-LAFS; jerasure: reed_sol_van; raid6: P and Q, or XOR; auto: whichever the set fits
    #[arg(long, default_value_t, ignore_case = true, value_parser = choice::<Matrix>())]
    matrix: Matrix,

    /// Each shard begins with N bytes outside the code, which are left as they are
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = number_in(0..=u64::from(u32::MAX)))]
    skip: u64,

    /// A short data shard is whole, and counts as filled up with zeros, as in HDFS
    #[arg(long)]
    ragged: bool,

    /// How the result is written [default: json if OUT ends in .json, else text]
    #[arg(long, ignore_case = true)]
    format: Option<TextFormat>,

    #[command(flatten)]
    destination: Destination,
}

impl Shards {
    pub fn run(mut self, settings: &Settings) -> Result<Outcome> {
        let (Action::Verify(flags) | Action::Repair(flags) | Action::Encode { flags, .. }) =
            &mut self.action;
        flags.files = set::without_leftovers(
            &flags.files,
            flags.data.saturating_add(flags.parity),
            settings,
        )?;
        let (Action::Verify(flags) | Action::Repair(flags) | Action::Encode { flags, .. }) =
            &self.action;
        let code = ShardCode::new(flags.data, flags.parity, flags.matrix)?;
        let code = code.backend(settings.backend).skip(flags.skip).ragged(flags.ragged);
        let mut files = Files::default();
        let set = ShardSet::open(&mut files, &flags.files)?;
        let output = files.create(flags.destination.output.as_deref())?;
        // This closes its handles of the shards, which may be replaced.
        drop(files);

        if let Action::Encode { force, .. } = self.action {
            let kept = encode::write_parity(set, &code, flags, force, settings)?;
            output.finish_with(&report::encoded(flags, &kept, console::warnings()))?;
            return Ok(Outcome::Good);
        }

        let mut diagnosis = set.scan(&code, settings, |_, _, _| Ok(()))?;
        let mut kept = Vec::new();
        let is_good = match (&self.action, diagnosis.verdict()) {
            (_, shards::Verdict::Clean) => true,
            (Action::Verify(_), _) | (_, shards::Verdict::Unrecoverable) => false,
            _ => {
                kept = repair(set, &code, &diagnosis, settings)?;
                diagnosis = diagnosis.after_repair();
                true
            }
        };
        if flags.matrix == Matrix::Auto && diagnosis.matrix() != Matrix::Auto {
            console::say(settings, format_args!("using --matrix {}", diagnosis.matrix()));
        }
        warnings::of(&diagnosis, flags).iter().for_each(|warning| warn!("{warning}"));
        output.finish_with(&match flags.destination.format(flags.format) {
            TextFormat::Text => report::text(&diagnosis, &flags.files, &kept),
            TextFormat::Json => report::json(&diagnosis, console::warnings()),
        })?;
        Ok(Outcome::good_if(is_good))
    }
}

/// Writes every new shard in full before any takes its place. Returns where the originals are kept.
fn repair(
    set: ShardSet,
    code: &ShardCode,
    diagnosis: &Diagnosis,
    settings: &Settings,
) -> Result<Vec<PathBuf>> {
    let (mut needed, mut finished) =
        ([&diagnosis.corrupt(), diagnosis.missing()].concat(), Vec::new());
    needed.sort_unstable();
    for group in needed.chunks(set::MOST_NEW) {
        let mut replacements: Vec<_> =
            group.iter().map(|&shard| set.begin_replacement(shard)).collect::<Result<_>>()?;
        let again = set.scan(code, settings, |shard, offset, bytes| {
            // The zeros that fill up a ragged shard are not stored.
            let stored = diagnosis.length_of(shard).saturating_sub(offset).min(bytes.len() as u64);
            group
                .binary_search(&shard)
                .map_or(Ok(()), |index| replacements[index].write(&bytes[..stored as usize]))
        })?;
        ensure!(again == *diagnosis, "{}", set::CHANGED);
        for replacement in replacements {
            finished.push(replacement.finish()?);
        }
    }
    set.check_lengths()?;
    drop(set);
    finished.into_iter().filter_map(|new| new.commit(names::DAMAGED).transpose()).collect()
}
