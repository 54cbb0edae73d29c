//! Resolves a path one name at a time, to learn which entries of which folders decide what it means.

use std::path::{Component, Path, PathBuf};

/// A longer chain of links counts as a loop, as it does for Linux.
const MOST_LINKS: usize = 40;

/// The folders, links and file that an absolute path leads through, in that order. The last is the file,
/// or the first name that cannot be resolved. No entry has a link among its own parents.
pub(super) fn route(path: &Path) -> Vec<PathBuf> {
    let (mut entries, mut links) = (Vec::new(), 0);
    let (mut folder, mut rest) = (PathBuf::new(), path.to_owned());
    loop {
        let mut components = rest.components();
        let Some(first) = components.next() else { break };
        let mut after = components.as_path().to_owned();
        match first {
            Component::Prefix(_) | Component::RootDir => folder.push(first),
            Component::CurDir => {}
            Component::ParentDir => drop(folder.pop()),
            Component::Normal(name) => {
                let entry = folder.join(name);
                entries.push(entry.clone());
                match entry.read_link() {
                    Ok(target) if links < MOST_LINKS => {
                        links += 1;
                        after = target.join(after);
                    }
                    Err(_) if entry.is_dir() => folder = entry,
                    _ => break,
                }
            }
        }
        rest = after;
    }
    // Where letter case does not count, events may spell the file otherwise than the path does.
    entries.extend(path.canonicalize().ok().filter(|canonical| entries.last() != Some(canonical)));
    entries
}
