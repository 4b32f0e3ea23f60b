//! `irs info`

use anyhow::Result;
use clap::Args;
use irs_codec::Code;
use irs_codec::spec::Spec;
use serde::Serialize;

use super::shared::{Destination, Outcome, TableFormat};
use crate::code_flags::CodeFlags;
use crate::files::Files;
use crate::layout_flags::LayoutFlags;
use crate::settings::Settings;
use crate::wording::joined;

/// Show a code's rates, radii and failure bound, and the back end in use
#[derive(Args)]
#[command(after_help = "Example:\n  irs info --k 215,223,231")]
pub struct Info {
    /// How the result is written [default: json if OUT ends in .json, else table]
    #[arg(long, ignore_case = true)]
    format: Option<TableFormat>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    layout: LayoutFlags,
}

#[derive(Serialize)]
struct Facts {
    symbol_bits: u32,
    poly: u32,
    first_root: usize,
    root_step: usize,
    basis: &'static str,
    /// The length of the longest row.
    n: usize,
    /// The lists that repeat to fill the depth, and the rate for each of their values.
    row_lengths: Vec<usize>,
    k: Vec<usize>,
    rates: Vec<f64>,
    depth: usize,
    frame_bytes: usize,
    data_bytes: usize,
    rate: f64,
    classic_radius: usize,
    /// The most bad columns that `decode` corrects with no further flag.
    default_radius: usize,
    joint_radius: usize,
    /// The bound on the chance that joint decoding fails at its radius.
    failure_bound: f64,
    power_radius: usize,
    /// The default of `--risk`.
    default_risk: u32,
    backend: &'static str,
    /// If a link is named: all the flags that hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    link_flags: Option<String>,
}

impl Info {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let framing = self.layout.framing(&self.code)?;
        let link_flags = self.code.0.link.map(|_| Spec::of(&framing).to_flags());
        let facts = Facts { link_flags, ..Facts::new(framing.code(), settings)? };
        let text = match self.destination.format(self.format) {
            TableFormat::Table => facts.table(),
            TableFormat::Json => serde_json::to_string_pretty(&facts)? + "\n",
        };
        Files::default().create(self.destination.output.as_deref())?.finish_with(&text)?;
        Ok(Outcome::Good)
    }
}

impl Facts {
    fn new(code: &Code, settings: &Settings) -> Result<Self> {
        let rows =
            Vec::from_iter(code.row_lengths().zip(code.k().iter().copied()).zip(code.punctures()));
        let repeats = |&period: &usize| rows[period..] == rows[..rows.len() - period];
        let pattern = &rows[..(1..rows.len()).find(repeats).unwrap_or(rows.len())];
        let (row_lengths, k) = pattern.iter().map(|&(row, _)| row).unzip();
        Ok(Self {
            symbol_bits: code.field().degree(),
            poly: code.field().polynomial(),
            first_root: code.first_root(),
            root_step: code.root_step(),
            basis: code.basis().into(),
            n: code.n(),
            row_lengths,
            k,
            rates: pattern
                .iter()
                .map(|&((n, k), punctured)| k as f64 / (n - punctured) as f64)
                .collect(),
            depth: code.depth(),
            frame_bytes: code.frame_bytes(),
            data_bytes: code.data_bytes(),
            rate: code.data_bytes() as f64 / code.frame_bytes() as f64,
            classic_radius: code.classic_radius(),
            default_radius: code.default_radius(),
            joint_radius: code.joint_radius(),
            failure_bound: code.joint_failure_bound(code.joint_radius()),
            power_radius: code.power_radius(),
            default_risk: code.default_risk_bits(),
            backend: code.backend_for(settings.backend)?.into(),
            link_flags: None,
        })
    }

    fn table(&self) -> String {
        let Self { symbol_bits, poly, basis, first_root, root_step, depth, joint_radius, .. } =
            self;
        let codes = self.row_lengths.iter().zip(&self.k).zip(&self.rates);
        let codes = codes.map(|((n, k), rate)| format!("RS({n},{k}) at rate {rate:.3}"));
        let rows = [
            ("field", format!("GF(2^{symbol_bits}) modulo {poly:#x}, {basis} basis")),
            ("roots", format!("first root {first_root}, root step {root_step}")),
            ("rows", format!("{depth}: {}", joined(codes, ", "))),
            (
                "frame",
                format!(
                    "{} bytes, {} of them data, rate {:.3}",
                    self.frame_bytes, self.data_bytes, self.rate
                ),
            ),
            ("classic radius", format!("{} bad columns", self.classic_radius)),
            ("default radius", format!("{} bad columns", self.default_radius)),
            ("joint radius", format!("{joint_radius} bad columns")),
            ("failure bound", format!("{:.2e} at {joint_radius} bad columns", self.failure_bound)),
            ("power radius", format!("{} errors in the weakest row", self.power_radius)),
            ("default risk", format!("{} bits", self.default_risk)),
            ("back end", self.backend.to_string()),
        ];
        let link = self.link_flags.clone().map(|flags| ("link", flags));
        link.into_iter().chain(rows).map(|(name, value)| format!("{name:<16}{value}\n")).collect()
    }
}
