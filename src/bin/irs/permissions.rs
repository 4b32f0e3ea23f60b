//! Creating a file that will replace another, and that nobody can read who could not read that one.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

/// The file whose owner and permissions a new one gets.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub file: &'a File,
    pub relation: Relation,
    /// What the new file will be called.
    pub name: &'a Path,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// The new file takes the model's place, and so gets its extended attributes too.
    Successor,
    /// It only gives the model's contents away, as parity does. Nobody may run it.
    Companion,
}

/// Creates a file that does not exist yet.
pub fn create(path: &Path, model: Option<Model<'_>>) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    let Some(model) = model else { return options.open(path) };
    // Whoever opened the file while it was readable could go on reading it.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.open(path)?;
    copy_permissions(model, &file).inspect_err(|_| _ = std::fs::remove_file(path))?;
    Ok(file)
}

/// Copies the extended attributes, but for the access control list, to a file that will get this name.
pub fn copy_attributes(from: &File, to: &File, name: &Path) {
    #[cfg(target_os = "linux")]
    attributes::copy(from, to, name);
    #[cfg(not(target_os = "linux"))]
    let _ = (from, to, name);
}

/// Whether an error only says that the file system does not do such a thing, as FAT and SMB do.
pub fn is_unsupported(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::ENOTSUP) {
        return true;
    }
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
}

#[cfg(unix)]
fn copy_permissions(model: Model<'_>, file: &File) -> io::Result<()> {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let old = model.file.metadata()?;
    if model.relation == Relation::Successor {
        copy_attributes(model.file, file, model.name);
    }
    // Only root may give a file away, and others only to a group of their own.
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
    let keeps_group = file.metadata()?.gid() == old.gid();
    #[cfg(not(target_os = "linux"))]
    let keeps_access_list = true;
    #[cfg(target_os = "linux")]
    let keeps_access_list = attributes::copy_access_list(keeps_group.then_some(model.file), file);
    // The set-user-ID and set-group-ID bits were given to the old contents, and are left out.
    let mut mode = old.mode() & if model.relation == Relation::Successor { 0o777 } else { 0o666 };
    if !keeps_group || !keeps_access_list {
        // The group's bits would now apply to other people. They get what everyone had.
        let everyone = mode >> 3 & mode & 0o7;
        mode = mode & 0o700 | everyone << 3 | everyone;
    }
    match file.set_permissions(Permissions::from_mode(mode)) {
        Err(error) if !is_unsupported(&error) => return Err(error),
        _ => (),
    }
    // Some file systems report success, and ignore the request.
    let actual = file.metadata()?.mode() & 0o777;
    if actual & !mode & 0o044 != 0 {
        let name = model.name.display();
        tracing::warn!(
            "{name} is more readable than it should be: its file system sets the mode {actual:o}, not {mode:o}"
        );
    }
    Ok(())
}

#[cfg(not(unix))]
fn copy_permissions(model: Model<'_>, file: &File) -> io::Result<()> {
    let _ = (model.relation, model.name);
    file.set_permissions(model.file.metadata()?.permissions())
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::fs::File;
    use std::path::Path;

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    const ACCESS_LIST: &[u8] = b"system.posix_acl_access";

    /// Like the set-user-ID bit, these vouch for the old contents.
    const OF_THE_CONTENTS: [&[u8]; 3] = [b"security.capability", b"security.ima", b"security.evm"];

    /// Linux allows no more in a value, or in the list of names.
    const MOST_BYTES: usize = 64 << 10;

    pub fn copy(model: &File, file: &File, path: &Path) {
        let mut names = vec![0; MOST_BYTES];
        let length = flistxattr(model, &mut names[..]).unwrap_or(0);
        let is_kept = |name: &&[u8]| {
            !name.is_empty() && *name != ACCESS_LIST && !OF_THE_CONTENTS.contains(name)
        };
        for name in names[..length].split(|&byte| byte == 0).filter(is_kept) {
            let set = |value: Vec<u8>| match value_of(file, name) {
                Ok(inherited) if inherited == value => Ok(()),
                _ => fsetxattr(file, name, &value, XattrFlags::empty()),
            };
            if let Err(error) = value_of(model, name).and_then(set) {
                let (file, attribute) = (path.display(), String::from_utf8_lossy(name));
                tracing::warn!("{file} loses its extended attribute {attribute}: {error}");
            }
        }
    }

    /// Gives the file the model's access control list in place of any that it inherited from its
    /// folder. Returns false if there is one and that fails.
    pub fn copy_access_list(model: Option<&File>, file: &File) -> bool {
        let _ = fremovexattr(file, ACCESS_LIST);
        match model.map(|model| value_of(model, ACCESS_LIST)) {
            Some(Ok(list)) => fsetxattr(file, ACCESS_LIST, &list, XattrFlags::empty()).is_ok(),
            _ => true,
        }
    }

    fn value_of(file: &File, name: &[u8]) -> rustix::io::Result<Vec<u8>> {
        let mut value = Vec::with_capacity(MOST_BYTES);
        fgetxattr(file, name, rustix::buffer::spare_capacity(&mut value)).map(|_| value)
    }
}
