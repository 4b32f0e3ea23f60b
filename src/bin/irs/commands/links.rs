//! `irs links`

use anyhow::Result;
use clap::Args;
use irs_codec::Link;
use serde_json::json;

use super::shared::{Destination, Outcome, TableFormat};
use crate::files::Files;
use crate::wording::json_line;

/// List the names that --link takes, with their satellites and the flags that they stand for
#[derive(Args)]
#[command(after_help = "Example:\n  irs links")]
pub struct Links {
    /// How the list is written [default: json if OUT ends in .json, else table]
    #[arg(long, ignore_case = true)]
    format: Option<TableFormat>,
    #[command(flatten)]
    destination: Destination,
}

impl Links {
    pub fn run(self) -> Result<Outcome> {
        let links = Link::all().iter().map(|link| (link.name(), link.satellites(), link.flags()));
        let text = match self.destination.format(self.format) {
            TableFormat::Table => links
                .map(|(name, satellites, flags)| {
                    format!("{name:<17}{satellites}\n{:17}{flags}\n", "")
                })
                .collect(),
            TableFormat::Json => {
                let links = links.map(|(name, satellites, flags)| json!({ "name": name, "satellites": satellites, "flags": flags }));
                json_line(json!({ "links": Vec::from_iter(links) }))
            }
        };
        Files::default().create(self.destination.output.as_deref())?.finish_with(&text)?;
        Ok(Outcome::Good)
    }
}
