//! `irs synth`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use irs_codec::field::{BinaryField, Field, PrimeField};
use irs_codec::synthesis::{Algorithm, Matrix, ShiftRegister, Step};
use irs_codec::text::{self, Sequence};
use serde_json::json;
use tracing::warn;

use super::shared::{Destination, Outcome, TextFormat};
use crate::files::Files;
use crate::values::{choice, number};
use crate::wording::{joined, json_line, polynomial_text};

/// Find the shortest shift register that generates some sequences
#[derive(Args)]
#[command(after_help = "Example:\n  echo '1 1 2 3 5 X X' | irs synth --field 101 -")]
pub struct Synth {
    /// A sequence a line, which may end in the wild cards X or ?; - for standard input
    input: PathBuf,

    /// A prime below 2^32; 2^m for m up to 16; or an irreducible polynomial in hex, such as 0x11d
    #[arg(long, value_name = "F", default_value = "2", value_parser = field)]
    field: ChosenField,

    /// How the sequences are written
    #[arg(long, value_name = "FORMAT", default_value = "decimal", ignore_case = true)]
    input_format: Spelling,

    /// The paper's Algorithm 4, 3, 2 or 1 [default: efficient, and sfia with --matrix]
    #[arg(long, ignore_case = true, value_parser = choice::<Algorithm>())]
    algorithm: Option<Algorithm>,

    /// The lines are a matrix's rows; find the first column that depends on those before it
    #[arg(long)]
    matrix: bool,

    /// Print every step; with --format json, to standard error
    #[arg(long)]
    trace: bool,

    /// How the result is written [default: json if OUT ends in .json, else text]
    #[arg(long, ignore_case = true)]
    format: Option<TextFormat>,

    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Spelling {
    /// A number for each symbol
    Decimal,
    /// Bytes, whose bits are one sequence, the highest first
    Hex,
    /// The same with a sequence in each line
    HexLines,
}

#[derive(Clone)]
enum ChosenField {
    Prime(PrimeField),
    Binary(BinaryField),
}

fn field(text: &str) -> Result<ChosenField, String> {
    let field = match text.strip_prefix("2^").map(number).transpose()? {
        Some(1) => PrimeField::new(2).map(ChosenField::Prime),
        Some(degree) => BinaryField::of_degree(degree).map(ChosenField::Binary),
        None if text.to_lowercase().starts_with("0x") => {
            BinaryField::new(number(text)?).map(ChosenField::Binary)
        }
        None => PrimeField::new(number(text)?).map(ChosenField::Prime),
    };
    field.map_err(|error| error.to_string())
}

impl Synth {
    pub fn run(self) -> Result<Outcome> {
        match &self.field {
            ChosenField::Prime(field) => self.run_over(field),
            ChosenField::Binary(field) => self.run_over(field),
        }
    }

    fn run_over<F: Field>(&self, field: &F) -> Result<Outcome> {
        let is_hex = self.input_format != Spelling::Decimal;
        ensure!(
            !is_hex || field.order() == 2,
            "--input-format hex gives bits, and so goes only with --field 2"
        );
        ensure!(!is_hex || !self.matrix, "--input-format hex does not go with --matrix");
        let mut files = Files::default();
        let (text, name) = files.read_text(&self.input)?;
        let sequences = match self.input_format {
            Spelling::Decimal => text::sequences(field, &text, self.matrix),
            spelling => text::bits_in_hex::<F>(&text, spelling == Spelling::HexLines),
        };
        let sequences = sequences.context(name)?;
        if !self.matrix
            && sequences.len() > 2
            && sequences.iter().all(|sequence| sequence.width() == 1)
        {
            warn!(
                "each line is a sequence of one symbol; if they are one sequence, put them on one line"
            );
        }
        let mut output = files.create(self.destination.output.as_deref())?;
        let result = match self.destination.format(self.format) {
            TextFormat::Text => {
                let register = self.synthesize(field, &sequences, &mut output)?;
                describe(&register) + &self.describe_wild_cards(field, &register, &sequences)
            }
            TextFormat::Json => {
                let register = self.synthesize(field, &sequences, &mut io::stderr())?;
                json_line(json!({
                    "length": register.length(),
                    "polynomial": numbers(register.polynomial()).collect::<Vec<_>>(),
                    "unique": register.is_unique(),
                }))
            }
        };
        output.finish_with(&result)?;
        Ok(Outcome::Good)
    }

    fn synthesize<F: Field>(
        &self,
        field: &F,
        sequences: &[Sequence<F::Element>],
        trace: &mut dyn Write,
    ) -> Result<ShiftRegister<F::Element>> {
        let algorithm = self.algorithm.unwrap_or(if self.matrix {
            Algorithm::Sfia
        } else {
            Algorithm::Efficient
        });
        if algorithm == Algorithm::Fia {
            warn!("fia's answer may not be the shortest when lengths vary; sfia's always is");
        }
        let (position_name, row_name) = match algorithm {
            Algorithm::Fia | Algorithm::Sfia => ("s", "r"),
            _ => ("n", "h"),
        };
        let (mut trace, mut written) = (BufWriter::new(trace), Ok(()));
        let observe = |step: Step<'_, F::Element>| {
            if self.trace && written.is_ok() {
                let Step { position, row, length, .. } = step;
                let (d, sigma): (u64, _) =
                    (step.discrepancy.into(), polynomial_text(step.connection));
                written = writeln!(
                    trace,
                    "{position_name}={position} {row_name}={row} d={d} l={length} σ={sigma}"
                );
            }
        };
        let register = match self.matrix {
            true => algorithm.on_matrix(
                field,
                &Matrix::from_rows(sequences, sequences[0].width()),
                observe,
            )?,
            false => algorithm.on_sequences(field, sequences, observe)?,
        };
        written.and_then(|()| trace.flush()).context("cannot write the trace")?;
        Ok(register)
    }

    fn describe_wild_cards<F: Field>(
        &self,
        field: &F,
        register: &ShiftRegister<F::Element>,
        sequences: &[Sequence<F::Element>],
    ) -> String {
        if self.matrix && register.length() == sequences[0].width() {
            return "All columns are independent, so the polynomial means nothing.\n".into();
        }
        let line = |(index, sequence): (usize, &Sequence<F::Element>)| {
            // A matrix's columns after the dependent one can hold anything.
            let end = if self.matrix { register.length() + 1 } else { sequence.width() };
            let count = end.saturating_sub(sequence.symbols.len());
            let filled: Vec<_> =
                register.continuation(field, &sequence.symbols).take(count).collect();
            let noun = if self.matrix { "row" } else { "sequence" };
            (count > 0)
                .then(|| format!("wild cards  {noun} {index}: {}\n", joined(numbers(&filled), " ")))
        };
        sequences.iter().enumerate().filter_map(line).collect()
    }
}

fn describe<E: Copy + Into<u64>>(register: &ShiftRegister<E>) -> String {
    let unique = register.is_unique().map_or("unknown", |unique| if unique { "yes" } else { "no" });
    let (length, polynomial) = (register.length(), polynomial_text(register.polynomial()));
    format!("length      {length}\npolynomial  {polynomial}\nunique      {unique}\n")
}

fn numbers<E: Copy + Into<u64>>(elements: &[E]) -> impl Iterator<Item = u64> {
    elements.iter().map(|&element| element.into())
}
