//! The files of a project, as far as a bounded search finds them.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

/// How many entries of folders are looked at. It keeps the search quick in a home folder.
pub const MOST_ENTRIES: usize = 20_000;

/// Folders of generated files.
const SKIPPED: [&str; 3] = ["target", "node_modules", "__pycache__"];

pub struct Listing {
    /// Relative to the root, those nearest to it first.
    pub files: Vec<PathBuf>,
    pub is_complete: bool,
}

/// The files in and under `root`, without hidden ones. Links to folders are not followed.
pub fn list_files(root: &Path, mut budget: usize) -> Listing {
    let mut files = Vec::new();
    let mut folders = VecDeque::from([PathBuf::new()]);
    while budget > 0
        && let Some(folder) = folders.pop_front()
    {
        let mut entries: Vec<_> =
            fs::read_dir(root.join(&folder)).into_iter().flatten().flatten().take(budget).collect();
        budget -= entries.len();
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let name = entry.file_name();
            match entry.file_type() {
                _ if name.as_encoded_bytes().starts_with(b".") => {}
                Ok(kind) if kind.is_dir() && !SKIPPED.iter().any(|skipped| name == *skipped) => {
                    folders.push_back(folder.join(name))
                }
                Ok(kind) if kind.is_file() || kind.is_symlink() && entry.path().is_file() => {
                    files.push(folder.join(name))
                }
                _ => {}
            }
        }
    }
    Listing { files, is_complete: budget > 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_files_come_first_and_the_search_is_bounded() {
        let root = tempfile::tempdir().unwrap();
        for name in ["a/deep.stp", "z.stp", ".git/config", "target/made"] {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        let (whole, cut) = (list_files(root.path(), 100), list_files(root.path(), 4));
        assert_eq!((whole.files, whole.is_complete), (vec!["z.stp".into(), "a/deep.stp".into()], true));
        assert_eq!((cut.files, cut.is_complete), (vec!["z.stp".into()], false));
    }
}
