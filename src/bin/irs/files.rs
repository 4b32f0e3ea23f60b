//! Opening inputs, and writing outputs that appear whole or not at all.

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use irs_codec::protect::WriteAt;
use irs_codec::stream::Format;
use same_file::Handle;
use tempfile::TempPath;

use crate::file_id::FileId;
use crate::file_kind::FileKind;
use crate::{replace, sparse};

/// The path that stands for standard input or output.
const STANDARD: &str = "-";

/// The files of one command. It sees to it that no output is an input or another output.
#[derive(Default)]
pub struct Files {
    /// The regular files that are in use, with their names.
    in_use: Vec<(FileId, String)>,
    /// The files that outputs will replace, with their names. They are not kept open, since
    /// Windows does not replace an open file.
    replaced: Vec<(PathBuf, String)>,
    /// The names of the files that are yet to be made.
    planned: Vec<PathBuf>,
    reads_standard_input: bool,
    writes_standard_output: bool,
}

pub struct Input {
    pub file: File,
    pub name: String,
    /// Known for a regular file.
    pub length: Option<u64>,
}

pub struct Output {
    file: File,
    name: String,
    /// The temporary name of a regular file, and the name that it gets when it is complete.
    pending: Option<(TempPath, PathBuf)>,
    /// Whether its zeros become holes, because it replaces a file with holes.
    has_holes: bool,
    /// Whether this is a console of Windows. It takes UTF-8 only by way of the standard library.
    is_console: bool,
    /// Whether it gets its name with its first bytes, and not with its last.
    stays_once_written: bool,
    /// A new file that has its name already. It is removed if the run fails.
    unfinished: Option<TempPath>,
}

impl Files {
    /// Inputs must be opened before any output.
    pub fn open(&mut self, path: &Path) -> Result<Input> {
        let (file, name) = if path == STANDARD {
            ensure!(
                !std::mem::replace(&mut self.reads_standard_input, true),
                "only one input can be -"
            );
            (Handle::stdin().and_then(|stdin| stdin.as_file().try_clone()), "standard input".into())
        } else {
            (File::open(path), path.display().to_string())
        };
        // Windows does not open a folder at all.
        let metadata = file.as_ref().map_or_else(|_| fs::metadata(path), File::metadata);
        let is_folder = metadata.as_ref().is_ok_and(fs::Metadata::is_dir);
        ensure!(!is_folder, "{name} is a directory; name a file, or - for standard input");
        let file = file.with_context(|| format!("cannot open {name}"))?;
        if FileKind::of(&file) != FileKind::Regular {
            return Ok(Input { file, name, length: None });
        }
        self.in_use.push((FileId::of(&file)?, format!("the input {name}")));
        // Some files of the system have the length zero, whatever they hold.
        let length = metadata.ok().map(|metadata| metadata.len()).filter(|&length| length > 0);
        Ok(Input { file, name, length })
    }

    /// As [`Files::open`], for a file that must not be in use under any name.
    pub fn open_once(&mut self, path: &Path) -> Result<Input> {
        let input = self.open(path)?;
        if let [earlier @ .., (latest, _)] = &self.in_use[..]
            && let Some((_, other)) = earlier.iter().find(|(handle, _)| handle == latest)
        {
            bail!("{} is the same file as {other}; list each file once", path.display());
        }
        Ok(input)
    }

    /// Claims the name of a file that does not exist yet, and returns it in full.
    pub fn reserve(&mut self, path: &Path) -> Result<PathBuf> {
        ensure!(!names_a_folder(path), "{} names a folder; name a file", path.display());
        // Where even the folder is missing, only creating the file has to fail.
        let target = resolve_new(path).or_else(|_| std::path::absolute(path))?;
        ensure!(
            !self.planned.contains(&target),
            "{} is named twice; give each file a name of its own",
            path.display()
        );
        self.planned.push(target.clone());
        Ok(target)
    }

    /// Opens and reads a text file.
    pub fn read_text(&mut self, path: &Path) -> Result<(String, String)> {
        let Input { file, name, .. } = self.open(path)?;
        Ok((irs_codec::text::read(file).with_context(|| name.clone())?, name))
    }

    /// An output for symbols. A terminal may be given only text.
    pub fn create_for(&mut self, path: Option<&Path>, format: Format) -> Result<Output> {
        let output = self.create(path)?;
        output.check_format(format).map(|()| output)
    }

    /// Without a path, this is standard output.
    pub fn create(&mut self, path: Option<&Path>) -> Result<Output> {
        let Some(path) = path.filter(|&path| path != STANDARD) else {
            return self.standard_output();
        };
        let name = path.display().to_string();
        let cannot_write = || format!("cannot write {name}");
        // Opening without truncation shows what is there, and whether we may write it.
        let (target, replaced) = match OpenOptions::new().write(true).open(path) {
            Ok(file) if FileKind::of(&file) != FileKind::Regular => {
                return Ok(Output::new(file, name));
            }
            Ok(file) if Handle::stdout().is_ok_and(|stdout| is_same(&file, &stdout)) => {
                return self.standard_output();
            }
            Ok(file) => {
                self.check_unused(&file, &name)?;
                let target = dunce::canonicalize(path).with_context(cannot_write)?;
                self.replaced.push((target.clone(), format!("the output {name}")));
                (target, Some(file))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => (self.reserve(path)?, None),
            Err(error) => return Err(error).with_context(cannot_write),
        };
        let created = replace::temporary_beside(&target, replaced.as_ref());
        let (file, temporary) = created.with_context(cannot_write)?.into_parts();
        let has_holes = replaced.as_ref().is_some_and(sparse::has_holes);
        Ok(Output { pending: Some((temporary, target)), has_holes, ..Output::new(file, name) })
    }

    fn standard_output(&mut self) -> Result<Output> {
        let is_taken = std::mem::replace(&mut self.writes_standard_output, true);
        ensure!(!is_taken, "only one output can go to standard output; name a file for the other");
        // Not `io::stdout()`, which would search the data for line ends and hold some of it back.
        let file = Handle::stdout()?.as_file().try_clone()?;
        if FileKind::of(&file) == FileKind::Regular {
            self.check_unused(&file, "standard output")?;
            self.in_use.push((FileId::of(&file)?, "standard output".into()));
        }
        let is_console = cfg!(windows) && file.is_terminal();
        Ok(Output { is_console, ..Output::new(file, "standard output".into()) })
    }

    fn check_unused(&self, file: &File, name: &str) -> Result<()> {
        let id = FileId::of(file)?;
        let is_at = |path: &Path| FileId::at(path).is_ok_and(|other| other == id);
        let open = self.in_use.iter().filter(|(other, _)| *other == id).map(|(_, name)| name);
        let replaced = self.replaced.iter().filter(|(path, _)| is_at(path)).map(|(_, name)| name);
        match open.chain(replaced).next() {
            Some(other) => bail!("{name} is the same file as {other}; write to another file"),
            None => Ok(()),
        }
    }
}

impl Output {
    fn new(file: File, name: String) -> Self {
        Self {
            file,
            name,
            pending: None,
            has_holes: false,
            is_console: false,
            stays_once_written: false,
            unfinished: None,
        }
    }

    /// Lets another program read the file while it grows: a new one gets its name at once. If a part of
    /// the output `is_worth_keeping`, its first bytes replace an old file, and a failure leaves them.
    pub fn followed(self, is_worth_keeping: bool) -> Result<Self> {
        let target = self
            .pending
            .as_ref()
            .map(|(_, target)| target.clone())
            .filter(|target| !target.exists());
        let output = if target.is_some() { self.publish()? } else { self };
        let unfinished = target.map(TempPath::try_from_path).transpose()?;
        Ok(Self { unfinished, stays_once_written: is_worth_keeping, ..output })
    }

    /// Fails if this is a terminal, and the format is not text.
    pub fn check_format(&self, format: Format) -> Result<()> {
        ensure!(
            format.is_text() || !self.file.is_terminal(),
            "will not write binary data to a terminal; use -o FILE, a pipe or --output-format hex"
        );
        Ok(())
    }

    /// Gives a regular file its name. An output that is dropped before that leaves nothing behind.
    pub fn publish(mut self) -> Result<Self> {
        self.take_name().with_context(|| format!("cannot write {}", self.name))?;
        Ok(self)
    }

    fn take_name(&mut self) -> io::Result<()> {
        self.unfinished.take().map(TempPath::keep).transpose()?;
        self.pending
            .take()
            .map_or(Ok(()), |(temporary, target)| replace::rename(temporary, &target))
    }

    /// Lets `write` fill the output at any offsets. For a pipe, a temporary file stands in.
    pub fn fill_in_any_order<T>(
        &mut self,
        with_holes: bool,
        write: impl FnOnce(&dyn WriteAt) -> Result<T>,
    ) -> Result<T> {
        let cannot_write = || format!("cannot write {}", self.name);
        if self.pending.is_some() {
            let result = sparse::fill(&self.file, with_holes || self.has_holes, write)
                .with_context(cannot_write)??;
            return self.file.sync_all().with_context(cannot_write).map(|()| result);
        }
        let mut whole = tempfile::tempfile().context("cannot make a temporary file")?;
        let result = write(&whole)?;
        whole
            .rewind()
            .and_then(|()| io::copy(&mut whole, &mut self.file))
            .with_context(cannot_write)?;
        Ok(result)
    }

    /// Completes the output.
    pub fn finish(self) -> Result<()> {
        self.publish().map(drop)
    }

    /// Writes a text as the whole output.
    pub fn finish_with(mut self, text: &str) -> Result<()> {
        self.write_all(text.as_bytes()).with_context(|| format!("cannot write {}", self.name))?;
        self.finish()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.stays_once_written {
            self.take_name()?;
        }
        if self.is_console {
            return io::stdout()
                .write(bytes)
                .and_then(|count| io::stdout().flush().map(|()| count));
        } else if self.has_holes {
            return sparse::append(&self.file, bytes).map(|()| bytes.len());
        }
        self.file.write(bytes)
    }

    fn write_vectored(&mut self, pieces: &[io::IoSlice<'_>]) -> io::Result<usize> {
        match pieces.iter().find(|piece| !piece.is_empty()) {
            Some(piece)
                if self.is_console
                    || self.has_holes
                    || (self.stays_once_written
                        && (self.pending.is_some() || self.unfinished.is_some())) =>
            {
                self.write(piece)
            }
            _ => self.file.write_vectored(pieces),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn is_same(file: &File, other: &Handle) -> bool {
    file.try_clone().and_then(Handle::from_file).is_ok_and(|handle| handle == *other)
}

/// The full name of a file that may not exist. Links are followed, so that they are not replaced.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    match dunce::canonicalize(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => resolve_new(path),
        resolved => resolved,
    }
}

/// The full name of a file that does not exist yet. A dangling link is followed.
fn resolve_new(path: &Path) -> io::Result<PathBuf> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match fs::read_link(path) {
        Ok(link) => resolve_new(&folder.join(link)),
        Err(_) => {
            Ok(dunce::canonicalize(folder)?
                .join(path.file_name().ok_or(io::ErrorKind::InvalidInput)?))
        }
    }
}

/// Whether a path ends with a separator, with "." or with "..", which only a folder's can.
fn names_a_folder(path: &Path) -> bool {
    let ends_with =
        |name: &OsStr| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes());
    let ends_with_dot =
        ends_with(OsStr::new("/.")) || (cfg!(windows) && ends_with(OsStr::new("\\.")));
    path.file_name().is_none_or(|name| !ends_with(name) || ends_with_dot)
}
