//! Saves a user's file, and changes nothing about it but its contents.
//!
//! A draft is written beside the file and renamed into place, so the file is at all times wholly old or
//! wholly new. Where that would break a hard link or lose the owner or an attribute, or is not allowed,
//! the file is overwritten in place.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{EncodeError, Format};

/// Why a file was not saved. The message is meant to follow the file's name and a colon.
#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    #[error(transparent)]
    Encoding(#[from] EncodeError),
    #[error("it is read-only")]
    ReadOnly,
    #[error("it is not an ordinary file")]
    NotAFile,
    #[error("its folder does not exist")]
    NoFolder,
    #[error("{}", .0.kind())]
    Io(#[from] io::Error),
}

/// What can be known of a file's contents without reading them. If it differs, they may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Tells apart two files of one length that were renamed into place within one tick of the clock.
    identity: u64,
}

impl Stamp {
    /// Nothing if there is no such file.
    pub fn of(path: &Path) -> Option<Stamp> {
        fs::metadata(path).ok().map(|metadata| Stamp::from(&metadata))
    }
}

impl From<&Metadata> for Stamp {
    fn from(metadata: &Metadata) -> Stamp {
        #[cfg(unix)]
        let identity = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let identity = 0;
        Stamp { length: metadata.len(), modified: metadata.modified().ok(), identity }
    }
}

/// The absolute path without symbolic links, also of a file that does not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}

/// Writes `text` in `format` to the file that `path` leads to.
pub fn save(path: &Path, text: &str, format: Format) -> Result<Stamp, SaveError> {
    let (bytes, path) = (format.encode(text)?, real_path(path));
    let folder = path.parent().filter(|folder| folder.is_dir()).ok_or(SaveError::NoFolder)?;
    let old = match fs::metadata(&path) {
        Ok(old) if !old.is_file() => return Err(SaveError::NotAFile),
        Ok(old) if old.permissions().readonly() => return Err(SaveError::ReadOnly),
        // A rename asks only the folder, so the file itself is asked whether it may be written.
        Ok(_) => Some(File::options().read(true).write(true).open(&path)?),
        Err(_) => None,
    };
    // Creating the file in the usual way gives a new one the permissions that the umask allows.
    let draft = tempfile::Builder::new().prefix(".stepl-").make_in(folder, |path| File::create_new(path));
    let mut draft = match (draft, &old) {
        (Err(error), Some(old)) if error.kind() == ErrorKind::PermissionDenied => {
            return overwrite(old, &bytes);
        }
        (draft, _) => draft?,
    };
    let can_replace = old.as_ref().is_none_or(|old| imitate(old, draft.as_file()));
    draft.write_all(&bytes)?;
    draft.as_file().sync_all()?;
    match old {
        // The draft stays until this is done, so a crash in between leaves the whole new text there.
        Some(old) if !can_replace => return overwrite(&old, &bytes),
        // Windows does not replace a file that is open.
        old => drop(old),
    }
    let file = match draft.persist(&path) {
        // A file that is mounted on its own, as in a container, cannot be replaced.
        Err(failure) if failure.error.kind() == ErrorKind::ResourceBusy => {
            return overwrite(&File::options().read(true).write(true).open(&path)?, &bytes);
        }
        file => file.map_err(io::Error::from)?,
    };
    // The text is saved by now; this only hastens the rename to the disk.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(Stamp::from(&file.metadata()?))
}

/// Writes into the file itself. If that fails, its old contents are put back as far as possible.
fn overwrite(mut file: &File, bytes: &[u8]) -> Result<Stamp, SaveError> {
    let mut before = Vec::new();
    file.read_to_end(&mut before)?;
    let mut fill = |bytes: &[u8]| {
        file.rewind()?;
        file.write_all(bytes)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    if let Err(error) = fill(bytes) {
        let _ = fill(&before);
        return Err(error.into());
    }
    Ok(Stamp::from(&file.metadata()?))
}

/// Gives a draft the owner, extended attributes and permissions of the old file, and says whether
/// nothing would be lost if it took that file's place.
#[cfg(unix)]
fn imitate(old: &File, draft: &File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let (Ok(wanted), Ok(given)) = (old.metadata(), draft.metadata()) else { return false };
    let has_owner = (wanted.uid(), wanted.gid()) == (given.uid(), given.gid())
        || fchown(draft, Some(wanted.uid()), Some(wanted.gid())).is_ok();
    let has_attributes = copy_attributes(old, draft).is_ok();
    // Some file systems have no permissions to set.
    let _ = draft.set_permissions(wanted.permissions());
    has_owner && has_attributes && wanted.nlink() <= 1
}

#[cfg(not(unix))]
fn imitate(old: &File, draft: &File) -> bool {
    let _ = old.metadata().and_then(|old| draft.set_permissions(old.permissions()));
    true
}

/// Extended attributes include access control lists, so those that the draft has inherited are removed.
#[cfg(unix)]
fn copy_attributes(old: &File, draft: &File) -> io::Result<()> {
    use xattr::FileExt;
    // A file system that cannot list them has none.
    let (Ok(wanted), Ok(given)) = (old.list_xattr(), draft.list_xattr()) else { return Ok(()) };
    for name in wanted.chain(given) {
        match old.get_xattr(&name)? {
            value if value == draft.get_xattr(&name)? => {}
            Some(value) => draft.set_xattr(&name, &value)?,
            None => draft.remove_xattr(&name)?,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::read_text;

    #[test]
    fn a_file_keeps_its_format_and_gets_a_new_stamp() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.stp");
        fs::write(&path, b"\xff\xfea\0\r\0\n\0").unwrap();
        let before = Stamp::of(&path);
        let after = save(&path, "b\n", read_text(&path).unwrap().format).ok();
        assert_eq!(fs::read(&path).unwrap(), b"\xff\xfeb\0\r\0\n\0");
        assert!(after != before && after == Stamp::of(&path));
    }

    #[test]
    fn a_failed_save_says_why_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.stp");
        fs::write(&path, b"\xe4").unwrap();
        let format = read_text(&path).unwrap().format;
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        let reason = |path: &Path, text| save(path, text, format).unwrap_err().to_string();
        assert_eq!(reason(&path, "λ"), "windows-1252 has no character 'λ'");
        assert_eq!(reason(&path, "b"), "it is read-only");
        assert_eq!(reason(folder.path(), "b"), "it is not an ordinary file");
        assert_eq!(reason(&folder.path().join("no/a.stp"), "b"), "its folder does not exist");
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (vec![0xe4], 1));
    }

    #[cfg(unix)]
    #[test]
    fn hard_links_share_the_new_text() {
        let folder = tempfile::tempdir().unwrap();
        let (one, other) = (folder.path().join("one"), folder.path().join("other"));
        fs::write(&one, "old text").unwrap();
        fs::hard_link(&one, &other).unwrap();
        for text in ["a longer text", "short", ""] {
            assert_eq!(save(&one, text, Format::default()).ok(), Stamp::of(&other));
            assert_eq!(fs::read_to_string(&other).unwrap(), text);
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }

    #[cfg(unix)]
    #[test]
    fn extended_attributes_stay() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.stp");
        fs::write(&path, "old").unwrap();
        // Where the file system has no attributes, there is only the text to keep.
        let expected = xattr::set(&path, "user.tag", b"red").ok().map(|()| b"red".to_vec());
        save(&path, "new", Format::default()).unwrap();
        assert_eq!(xattr::get(&path, "user.tag").unwrap_or_default(), expected);
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    }

    #[cfg(unix)]
    #[test]
    fn a_file_is_saved_in_a_folder_that_is_read_only() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.stp");
        fs::write(&path, "old text").unwrap();
        fs::set_permissions(&folder, PermissionsExt::from_mode(0o555)).unwrap();
        let saved = save(&path, "new", Format::default());
        fs::set_permissions(&folder, PermissionsExt::from_mode(0o755)).unwrap();
        assert_eq!((saved.ok(), &*fs::read_to_string(&path).unwrap()), (Stamp::of(&path), "new"));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_stay() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        symlink("target", &link).unwrap();
        save(&link, "a", Format::default()).unwrap();
        fs::set_permissions(&target, PermissionsExt::from_mode(0o751)).unwrap();
        save(&link, "b", Format::default()).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "b");
        assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o751);
    }
}
