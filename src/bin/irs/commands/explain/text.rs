//! An explanation as text for a person.

use irs_codec::Code;
use irs_codec::explain::Explanation;
use irs_codec::pipeline::RowErrors;

use crate::wording::{Counted, joined, polynomial_text};

/// The width of a terminal, which the text keeps to.
const LINE_WIDTH: usize = 80;

/// The picture has this many columns in a line, and a number above every tenth.
const PICTURE_WIDTH: usize = 60;

pub fn describe(code: &Code, explanation: &Explanation) -> String {
    let Explanation { rows, erasures, syndromes, sequences, locator, columns, corrections, .. } =
        explanation;
    let labels = rows.iter().map(|row| format!("row {row}")).collect();
    let indent = format!("row {}  ", code.depth() - 1).len().max("columns  ".len());
    let mut page = Page { text: String::new(), labels, indent, digits: digits(code) };

    page.title("1. Syndromes, from S_0 on, lined up at their ends");
    page.table(syndromes);
    if sequences.as_ref() != Some(syndromes) {
        page.title("Erased columns");
        page.of_each_row(erasures.iter().map(|columns| listed(columns)), " ");
        if let Some(sequences) = sequences {
            page.title("The sequences that are left without the erased and punctured columns");
            page.table(sequences);
        }
    }
    if let Some(locator) = locator {
        page.title("2. The shortest shift register that generates every row's sequence");
        page.wrapped("length", &(locator.len() - 1).to_string(), " ");
        page.wrapped("Λ(x)", &polynomial_text(locator), " + ");
    }
    if let Some(columns) = columns {
        page.title("3. Chien search: the columns at which Λ(x) has a root");
        page.wrapped("columns", &listed(columns), " ");
    }
    if let Some(corrections) = corrections {
        page.title("4. Forney's formula: each row's evaluator Ω(x)");
        page.of_each_row(corrections.iter().map(|row| polynomial_text(&row.evaluator)), " + ");
        page.title("The errors, as column:value");
        let errors = |row: &RowErrors| {
            listed(&Vec::from_iter(
                row.errors.iter().map(|(column, value)| format!("{column}:{value}")),
            ))
        };
        page.of_each_row(corrections.iter().map(errors), " ");
        page.picture(explanation.width, erasures, corrections);
    }
    page.text.push('\n');
    page.indent = 0;
    page.wrapped("", &conclusion(explanation), " ");
    page.text
}

fn conclusion(explanation: &Explanation) -> String {
    let errors = explanation.corrections.iter().flatten().flat_map(|row| &row.errors);
    let mut columns = Vec::from_iter(errors.map(|&(column, _)| column));
    let symbols = Counted(columns.len() as u64, "symbol");
    columns.sort_unstable();
    columns.dedup();
    match explanation.failure {
        Some(failure) => format!("failed at the stage '{}': {failure}", failure.stage()),
        None if columns.is_empty() => "clean: no stored symbol is wrong".into(),
        None => format!("corrected: {symbols} in {}", Counted(columns.len() as u64, "column")),
    }
}

fn digits(code: &Code) -> usize {
    ((1u32 << code.field().degree()) - 1).to_string().len()
}

fn listed(items: &[impl ToString]) -> String {
    if items.is_empty() {
        "none".into()
    } else {
        joined(items.iter().map(ToString::to_string), " ")
    }
}

struct Page {
    text: String,
    /// What stands before each row's line, and the room for that.
    labels: Vec<String>,
    indent: usize,
    /// The width of the largest field element.
    digits: usize,
}

impl Page {
    fn title(&mut self, title: &str) {
        self.text += &format!("{}{title}\n", if self.text.is_empty() { "" } else { "\n" });
    }

    fn line(&mut self, label: &str, content: &str) {
        self.text += format!("{label:<0$}{content}", self.indent).trim_end();
        self.text.push('\n');
    }

    /// A text on as many lines as it needs. It is broken only at a `separator`.
    fn wrapped(&mut self, mut label: &str, text: &str, separator: &str) {
        let mut line = String::new();
        for item in text.split_inclusive(separator) {
            if !line.is_empty() && self.indent + line.len() + item.trim_end().len() > LINE_WIDTH {
                self.line(std::mem::take(&mut label), &std::mem::take(&mut line));
            }
            line += item;
        }
        self.line(label, &line);
    }

    fn of_each_row(&mut self, texts: impl Iterator<Item = String>, separator: &str) {
        for (label, text) in self.labels.clone().iter().zip(texts) {
            self.wrapped(label, &text, separator);
        }
    }

    /// Each row's cells, `count` in a line. The rows stay together, in a block for each line.
    fn blocks(&mut self, rows: &[(String, Vec<String>)], count: usize) {
        let longest = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        for first in (0..longest.max(1)).step_by(count) {
            self.text += if first > 0 && rows.len() > 1 { "\n" } else { "" };
            for (label, cells) in rows {
                self.line(label, &cells[first..longest.min(first + count)].concat());
            }
        }
    }

    /// The synthesizer takes sequences of varying length with their ends together.
    fn table(&mut self, sequences: &[Vec<u16>]) {
        let (longest, digits) = (sequences.iter().map(Vec::len).max().unwrap_or(0), self.digits);
        let cells = |sequence: &Vec<u16>| {
            let delay = std::iter::repeat_n(String::new(), longest - sequence.len());
            let symbols = delay.chain(sequence.iter().map(u16::to_string));
            symbols.map(|symbol| format!("{symbol:>digits$} ")).collect()
        };
        let rows = Vec::from_iter(self.labels.iter().cloned().zip(sequences.iter().map(cells)));
        self.blocks(&rows, (LINE_WIDTH - self.indent) / (digits + 1) / 4 * 4);
    }

    fn picture(&mut self, width: usize, erasures: &[Vec<usize>], corrections: &[RowErrors]) {
        let has_erasures = erasures.iter().any(|columns| !columns.is_empty());
        self.title(match has_erasures {
            true => "The frame, with X for an error and ? for an erasure",
            false => "The frame, with X for an error",
        });
        let mut numbers = vec![String::new(); width];
        (0..width).step_by(10).for_each(|column| numbers[column] = format!("{column:<10}"));
        let mut rows = vec![("column".into(), numbers)];
        for (label, (erased, found)) in self.labels.iter().zip(erasures.iter().zip(corrections)) {
            let mut marks = vec![String::from("."); width];
            found.errors.iter().for_each(|&(column, _)| marks[column] = "X".into());
            erased.iter().for_each(|&column| marks[column] = "?".into());
            rows.push((label.clone(), marks));
        }
        self.blocks(&rows, PICTURE_WIDTH);
    }
}
