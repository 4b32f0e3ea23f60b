//! What became of a file, in words or as JSON.

use std::ops::Range;
use std::path::{Path, PathBuf};

use irs_codec::protect::{Condition, Findings, ParityFile};
use serde_json::json;
use strum::IntoStaticStr;

use crate::commands::shared::TextFormat;
use crate::wording::{Counted, joined, json_line};

/// In words, no more ranges than this are named.
const MOST_NAMED_RANGES: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum FileStatus {
    Clean,
    Repairable,
    Repaired,
    Unrecoverable,
    /// The parity file is there, and its file is not.
    Missing,
    /// A file in a folder has no parity file.
    Unprotected,
}

pub struct FileReport {
    name: String,
    pub status: FileStatus,
    /// Absent if the file was missing.
    length: Option<u64>,
    /// Absent if there is no parity file, or nothing is left of it.
    examined: Option<Examined>,
    pub output: Option<PathBuf>,
    /// The names that the damaged files now have.
    pub kept: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

struct Examined {
    findings: Findings,
    protected_length: u64,
    has_intact_parity: bool,
}

impl FileReport {
    pub fn new(
        path: &Path,
        length: Option<u64>,
        parity: &ParityFile<'_>,
        mut findings: Findings,
        repairs: bool,
    ) -> Self {
        findings.is_unrelated &= length.is_some();
        let status = match findings.condition {
            Condition::Intact | Condition::Repairable if repairs && length.is_none() => {
                FileStatus::Repaired
            }
            _ if length.is_none() => FileStatus::Missing,
            Condition::Intact if parity.is_intact() => FileStatus::Clean,
            Condition::Intact | Condition::Repairable if repairs => FileStatus::Repaired,
            Condition::Intact | Condition::Repairable => FileStatus::Repairable,
            _ => FileStatus::Unrecoverable,
        };
        let examined = Examined {
            findings,
            protected_length: parity.length(),
            has_intact_parity: parity.is_intact(),
        };
        Self { examined: Some(examined), ..Self::unexamined(path, length, status) }
    }

    pub fn unexamined(path: &Path, length: Option<u64>, status: FileStatus) -> Self {
        Self {
            name: path.display().to_string(),
            status,
            length,
            examined: None,
            output: None,
            kept: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn to_text(&self, format: TextFormat) -> String {
        let status: &str = self.status.into();
        if let TextFormat::Json = format {
            return self.to_json(status);
        }
        let details: String = self.details().iter().map(|line| format!("  {line}\n")).collect();
        format!("{}: {status}\n{details}", self.name)
    }

    fn to_json(&self, status: &str) -> String {
        let findings = self.examined.as_ref().map(|examined| &examined.findings);
        let pairs = |ranges: &[Range<u64>]| {
            Vec::from_iter(ranges.iter().map(|r| [r.start, r.end - r.start]))
        };
        let parity_file = match &self.examined {
            Some(examined) if examined.has_intact_parity => "intact",
            Some(_) => "damaged",
            None if self.status == FileStatus::Unprotected => "missing",
            None => "destroyed",
        };
        json_line(json!({
            "file": self.name,
            "status": status,
            "length": self.length,
            "protected_length": self.examined.as_ref().map(|examined| examined.protected_length),
            "damaged": findings.map_or(Vec::new(), |findings| pairs(&findings.damaged)),
            "lost": findings.map_or(Vec::new(), |findings| pairs(&findings.lost)),
            "moved": findings.is_some_and(|findings| findings.has_moved),
            "unrelated": findings.is_some_and(|findings| findings.is_unrelated),
            "parity_file": parity_file,
            "kept": Vec::from_iter(self.kept.iter().map(|path| path.to_string_lossy())),
            "warnings": self.warnings,
        }))
    }

    fn details(&self) -> Vec<String> {
        let Some(Examined { findings, protected_length, has_intact_parity }) = &self.examined
        else {
            let is_destroyed = self.status != FileStatus::Unprotected;
            return Vec::from_iter(is_destroyed.then(|| {
                format!("{}.irs is no parity file, or nothing is left of it", self.name)
            }));
        };
        let mut lines = Vec::new();
        lines.extend(match self.length {
            None if findings.condition == Condition::Unrecoverable => {
                Some("the file is gone, and its parity is too small to restore it".into())
            }
            None if self.status == FileStatus::Missing => {
                Some("the file is gone, and `irs file repair` can restore it".into())
            }
            None => Some("the file was gone".into()),
            Some(length) => (length != *protected_length).then(|| {
                format!("its length was {protected_length} when it was protected, and not {length}")
            }),
        });
        lines.extend(
            findings
                .has_moved
                .then(|| "some data had moved, because bytes were added or lost".into()),
        );
        lines.extend(describe("damaged", &findings.damaged));
        lines.extend(describe("beyond repair", &findings.lost));
        if findings.is_unrelated {
            lines.push(format!(
                "no part of it is as it was: either all of it is destroyed, or {}.irs belongs to another file",
                self.name
            ));
        }
        lines.extend(
            (!has_intact_parity).then(|| format!("damaged: the parity file {}.irs", self.name)),
        );
        let file_name = |path: &PathBuf| path.file_name().unwrap_or_default().display().to_string();
        lines.extend(
            self.kept.iter().map(|path| format!("kept the original as {}", file_name(path))),
        );
        lines.extend(match (&self.output, self.status) {
            (Some(output), FileStatus::Unrecoverable | FileStatus::Missing) => {
                Some(format!("wrote what could be saved to {}", output.display()))
            }
            (Some(output), _) => {
                Some(format!("wrote the file to {}, and changed nothing else", output.display()))
            }
            (None, FileStatus::Unrecoverable) => Some(
                "nothing was changed; `irs file repair -o OUT` writes what can be saved".into(),
            ),
            (None, _) => None,
        });
        lines
    }
}

fn describe(title: &str, ranges: &[Range<u64>]) -> Option<String> {
    let named = ranges
        .iter()
        .take(MOST_NAMED_RANGES)
        .map(|range| format!("{} to {}", range.start, range.end - 1));
    let rest = match ranges.len().saturating_sub(MOST_NAMED_RANGES) {
        0 => String::new(),
        count => format!(", and {}", Counted(count as u64, "further range")),
    };
    (!ranges.is_empty()).then(|| format!("{title}: bytes {}{rest}", joined(named, ", ")))
}
