//! Creating a file that will replace another, and that nobody can read who could not read that one.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

/// Creates a file that does not exist yet. With a `model`, it gets that file's permissions.
pub fn create(path: &Path, model: Option<&File>) -> io::Result<File> {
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

/// Takes away the right to run a file, where there is such a right.
pub fn forbid_execution(file: &File) -> io::Result<()> {
    let permissions = file.metadata()?.permissions();
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::PermissionsExt;
        PermissionsExt::from_mode(permissions.mode() & 0o666)
    };
    file.set_permissions(permissions)
}

#[cfg(unix)]
fn copy_permissions(model: &File, file: &File) -> io::Result<()> {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let old = model.metadata()?;
    // Only root may give a file away, and others only to a group of their own.
    let _ = fchown(file, Some(old.uid()), Some(old.gid())).or(fchown(file, None, Some(old.gid())));
    let keeps_group = file.metadata()?.gid() == old.gid();
    let keeps_access_list = copy_access_list(keeps_group.then_some(model), file);
    // The set-user-ID and set-group-ID bits were given to the old contents, and are left out.
    let mut mode = old.mode() & 0o777;
    if !keeps_group || !keeps_access_list {
        // The group's bits would now apply to other people. They get what everyone had.
        let everyone = mode >> 3 & mode & 0o7;
        mode = mode & 0o700 | everyone << 3 | everyone;
    }
    file.set_permissions(Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn copy_permissions(model: &File, file: &File) -> io::Result<()> {
    file.set_permissions(model.metadata()?.permissions())
}

/// Gives the file the model's access control list in place of any that it inherited from its
/// folder. Returns false if there is one and that fails.
#[cfg(target_os = "linux")]
fn copy_access_list(model: Option<&File>, file: &File) -> bool {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};

    const NAME: &str = "system.posix_acl_access";
    const MOST_BYTES: usize = 64 << 10;
    let _ = fremovexattr(file, NAME);
    let mut list = vec![0; MOST_BYTES];
    match model.map(|model| fgetxattr(model, NAME, &mut list[..])) {
        Some(Ok(length)) => fsetxattr(file, NAME, &list[..length], XattrFlags::empty()).is_ok(),
        _ => true,
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
fn copy_access_list(_: Option<&File>, _: &File) -> bool {
    true
}
