//! `irs completions`

use anyhow::Result;
use clap::Args;
use clap_complete::Shell;

use super::shared::Outcome;
use crate::files::Files;

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:\n  irs completions bash > irs.bash")]
pub struct Completions {
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut grammar: clap::Command) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "irs", &mut script);
        Files::default().create(None)?.finish_with(&String::from_utf8(script)?)?;
        Ok(Outcome::Good)
    }
}
