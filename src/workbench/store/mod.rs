//! Everything the workbench keeps on disk: users' files, settings, and its own state.
//!
//! State is TOML with a `version`. A file of another version is neither read nor overwritten, and
//! every file is replaced in one step, so that a reader never sees half of one.

mod history;
mod recovery;
mod remembered;
mod settings;

use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use history::History;
pub use recovery::{Abandoned, Recovery, Unsaved};
pub use remembered::{FunctionStop, LineStop, Remembered};
pub use settings::{Settings, SettingsError};

pub use crate::source::{SaveError, Stamp, real_path, save};

/// The format of the settings and of each state file.
const VERSION: i64 = 1;

/// Where settings and state live. The default has neither folder, and keeps nothing.
#[derive(Clone, Debug, Default)]
pub struct Folders {
    config: Option<PathBuf>,
    state: Option<PathBuf>,
}

impl Folders {
    /// `$XDG_CONFIG_HOME/stepl` and `$XDG_STATE_HOME/stepl`, or what the platform has instead.
    pub fn of_user() -> Folders {
        let Ok(base) = etcetera::choose_base_strategy() else { return Folders::default() };
        let state = base.state_dir().unwrap_or_else(|| base.data_dir());
        Folders { config: Some(base.config_dir().join("stepl")), state: Some(state.join("stepl")) }
    }

    /// The folders `config` and `state` in `root`.
    #[cfg(test)]
    pub fn under(root: &Path) -> Folders {
        Folders { config: Some(root.join("config")), state: Some(root.join("state")) }
    }

    /// Where the user's own `.tmTheme` files are.
    pub fn themes(&self) -> Option<PathBuf> {
        Some(self.config.as_ref()?.join("themes"))
    }

    pub fn settings_file(&self) -> Option<PathBuf> {
        Some(self.config.as_ref()?.join("settings.toml"))
    }

    fn in_state(&self, name: &str) -> Option<PathBuf> {
        Some(self.state.as_ref()?.join(name))
    }
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: i64,
    #[serde(flatten)]
    body: T,
}

/// What a state file holds, if it is there, sound and of this version.
fn read_state<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let state: Versioned<T> = toml::from_str(&fs::read_to_string(path).ok()?).ok()?;
    (state.version == VERSION).then_some(state.body)
}

fn write_state<T: Serialize>(path: &Path, body: &T) -> io::Result<()> {
    let text = toml::to_string_pretty(&Versioned { version: VERSION, body }).map_err(io::Error::other)?;
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    // A temporary file can be read only by its owner, which suits code and history too.
    let file = tempfile::NamedTempFile::new_in(folder)?;
    fs::write(&file, text)?;
    file.persist(path)?;
    Ok(())
}

/// Reads a state file afresh, changes it and writes it back, so that what another stepl added stays.
fn update_state<T>(path: &Path, change: impl FnOnce(&mut T)) -> io::Result<()>
where
    T: Default + Serialize + DeserializeOwned,
{
    let state = read_state::<T>(path);
    let version = || fs::read_to_string(path).ok()?.parse::<toml::Table>().ok()?.get("version")?.as_integer();
    if state.is_none() && version().is_some_and(|version| version != VERSION) {
        return Err(io::Error::other(format!("{} is from another version of stepl", path.display())));
    }
    let mut state = state.unwrap_or_default();
    change(&mut state);
    write_state(path, &state)
}
