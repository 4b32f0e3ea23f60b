//! One frame's way through the [pipeline](crate::pipeline), with the values of every step.

use std::fmt;

use serde_json::{Value, json};

use crate::code::Code;
use crate::decode::{Decoder, Options, Report, Rung, Status};
use crate::error::{Error, Result, in_range};
use crate::pipeline::{self, RowErrors};

/// A step that was not reached has no values. The lists have an item for each of the `rows`.
pub struct Explanation {
    /// The rows that take part.
    pub rows: Vec<usize>,
    /// The number of columns.
    pub width: usize,
    pub erasures: Vec<Vec<usize>>,
    pub syndromes: Vec<Vec<u16>>,
    pub sequences: Option<Vec<Vec<u16>>>,
    pub locator: Option<Vec<u16>>,
    pub columns: Option<Vec<usize>>,
    pub corrections: Option<Vec<RowErrors>>,
    pub failure: Option<Failure>,
    pub verdict: Verdict,
}

/// Why the pipeline has stopped.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    TooManyErasures { row: usize, erasures: usize, parity: usize },
    SeveralRegisters { length: usize },
    TooFewRoots { roots: usize, length: usize },
    TooManyErrata { row: usize, errata: usize, parity: usize },
    Unexplained { row: usize },
    InPadding { row: usize, column: usize },
}

/// What a [`Decoder`] makes of the whole frame. It tries more than one run of the pipeline, and
/// asks for evidence.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub status: Status,
    pub rung: Option<Rung>,
    pub lacked_evidence: bool,
    /// Whether it leaves the rows that take part as the pipeline does.
    pub agrees: bool,
}

impl Explanation {
    /// Explains all rows together, or only one. `erased` has the positions of symbols in the frame.
    pub fn new(
        code: &Code,
        options: Options,
        frame: &[u8],
        erased: &[usize],
        only_row: Option<usize>,
    ) -> Result<Self> {
        let only_row = only_row.map(|row| in_range("the row", row, 0..=code.depth() - 1));
        let rows =
            only_row.transpose()?.map_or_else(|| (0..code.depth()).collect(), |row| vec![row]);
        let (erasures, syndromes) =
            (pipeline::erased_columns(code, frame, erased)?, pipeline::syndromes(code, frame)?);
        let (mut decoder, mut decoded) = (Decoder::with_options(code, options)?, frame.to_vec());
        let report = decoder.decode_with_positions(&mut decoded, erased)?.iter().next();
        let report = report.expect("the report of one frame");
        let mut explanation = Self {
            erasures: rows.iter().map(|&row| erasures[row].clone()).collect(),
            syndromes: rows.iter().map(|&row| syndromes[row].clone()).collect(),
            rows,
            width: code.layout().n,
            sequences: None,
            locator: None,
            columns: None,
            corrections: None,
            failure: None,
            verdict: Verdict {
                status: report.status(),
                rung: report.rung(),
                lacked_evidence: report.lacked_evidence(),
                agrees: false,
            },
        };
        let mut corrected = frame.to_vec();
        explanation.failure = explanation.take_steps(code, &mut corrected)?;
        explanation.verdict.agrees = explanation.agrees_with(code, report, [&corrected, &decoded]);
        Ok(explanation)
    }

    fn take_steps(&mut self, code: &Code, frame: &mut [u8]) -> Result<Option<Failure>> {
        let rows = || self.rows.iter().zip(self.syndromes.iter().zip(&self.erasures));
        let mut sequences = Vec::new();
        for (&row, (syndromes, erased)) in rows() {
            let (erasures, parity) = (erased.len(), code.layout().parity(row));
            if erasures > parity {
                return Ok(Some(Failure::TooManyErasures { row, erasures, parity }));
            }
            sequences.push(pipeline::sequence(code, syndromes, erased)?);
        }

        let register = pipeline::synthesize(code, self.sequences.insert(sequences))?;
        let (length, locator) =
            (register.length(), self.locator.insert(register.polynomial().into()));
        if register.is_unique() != Some(true) {
            return Ok(Some(Failure::SeveralRegisters { length }));
        }

        let columns = self.columns.insert(pipeline::chien_search(code, locator)?);
        if columns.len() < length {
            return Ok(Some(Failure::TooFewRoots { roots: columns.len(), length }));
        }

        let mut corrections = Vec::new();
        for (&row, (syndromes, erased)) in rows() {
            let mut errata = columns.clone();
            errata.extend(erased.iter().filter(|column| !columns.contains(column)));
            let is_codeword = syndromes.iter().all(|&syndrome| syndrome == 0);
            let (parity, found) =
                (code.layout().parity(row), pipeline::forney(code, syndromes, &errata)?);
            corrections.push(match found {
                Some(mut found) => {
                    found.errors.retain(|&(column, _)| !code.is_punctured_at(row, column));
                    found
                }
                None if is_codeword => RowErrors::default(),
                None if errata.len() <= parity => return Ok(Some(Failure::Unexplained { row })),
                None => {
                    return Ok(Some(Failure::TooManyErrata { row, errata: errata.len(), parity }));
                }
            });
        }
        for (&row, found) in self.rows.iter().zip(self.corrections.insert(corrections)) {
            match pipeline::correct(code, frame, row, &found.errors) {
                Err(Error::NotStored { row, column }) => {
                    return Ok(Some(Failure::InPadding { row, column }));
                }
                outcome => outcome?,
            }
        }
        Ok(None)
    }

    fn agrees_with(&self, code: &Code, report: Report<'_>, frames: [&[u8]; 2]) -> bool {
        let has_failed = report.failed_rows().any(|row| self.rows.binary_search(&row).is_ok());
        let (layout, [ours, theirs]) =
            (code.layout(), frames.map(|frame| code.to_rectangle(frame)));
        let is_equal = |&row: &usize| {
            let mut positions = (0..layout.n).map(|column| layout.position(row, column));
            positions.all(|at| layout.read(&ours, at) == layout.read(&theirs, at))
        };
        match self.failure {
            Some(_) => has_failed,
            None => !has_failed && self.rows.iter().all(is_equal),
        }
    }

    pub fn status(&self) -> Status {
        match &self.corrections {
            _ if self.failure.is_some() => Status::Failed,
            Some(rows) if rows.iter().any(|row| !row.errors.is_empty()) => Status::Corrected,
            _ => Status::Clean,
        }
    }

    pub fn to_json(&self) -> Value {
        let of_each_row = |part: fn(&RowErrors) -> Value| {
            json!(self.corrections.as_ref().map(|rows| Vec::from_iter(rows.iter().map(part))))
        };
        let failure =
            |failure: Failure| json!({"stage": failure.stage(), "reason": failure.to_string()});
        let Verdict { status, rung, lacked_evidence, agrees } = self.verdict;
        let mut object = json!({
            "syndromes": self.syndromes,
            "erasures": self.erasures,
            "sequences": self.sequences,
            "locator": self.locator,
            "columns": self.columns,
            "evaluators": of_each_row(|row| json!(row.evaluator)),
            "errors": of_each_row(|row| json!(row.errors)),
            "status": self.status().to_string(),
            "failure": self.failure.map(failure),
            "decoder": {
                "status": status.to_string(),
                "rung": rung.map(|rung| rung.to_string()),
                "lacked_evidence": lacked_evidence,
                "agrees": agrees,
            },
        });
        object
            .as_object_mut()
            .into_iter()
            .for_each(|keys| keys.retain(|_, value| !value.is_null()));
        object
    }
}

impl Failure {
    pub fn stage(self) -> &'static str {
        match self {
            Self::TooManyErasures { .. } => "erasures",
            Self::SeveralRegisters { .. } => "synthesis",
            Self::TooFewRoots { .. } => "chien",
            Self::TooManyErrata { .. } | Self::Unexplained { .. } | Self::InPadding { .. } => {
                "forney"
            }
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&match *self {
            Self::TooManyErasures { row, erasures, parity } => {
                format!("row {row} has {erasures} erasures, and its parity makes up for only {parity}")
            }
            Self::SeveralRegisters { length } => format!(
                "several registers of length {length} generate the sequences, so the syndromes are \
                 too few to locate the bad columns"
            ),
            Self::TooFewRoots { roots, length } => format!(
                "the register has the length {length}, but the number of its roots among the columns \
                 is {roots}, so more columns are bad than the rows can locate"
            ),
            Self::TooManyErrata { row, errata, parity } => format!(
                "row {row} has {errata} located or erased columns, and its parity makes up for only \
                 {parity}"
            ),
            Self::Unexplained { row } => format!(
                "no errors in the located and erased columns explain the syndromes of row {row}"
            ),
            Self::InPadding { row, column } => format!(
                "row {row} would have an error in column {column}, which is not stored and is known \
                 to be zero"
            ),
        })
    }
}
