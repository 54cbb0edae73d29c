//! The user's `settings.toml`. A file with any fault in it is reported, and is never written to.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Spanned, Value};

use super::{Folders, VERSION, save};
use crate::source::{Decoded, Format, ReadError, nearest_name, read_text};
use crate::workbench::key::Key;
use crate::workbench::theme::{Colours, Theme};

/// What the file starts as, when stepl makes it.
const TEMPLATE: &str = r#"version = 1

# theme = "dark"      # light, high-contrast, or a .tmTheme file in the folder `themes` beside this file
# colours = "true"    # 256, 16 or none; without this line, the terminal is asked
# suggestions = true  # offer completions while typing
# wrap = true         # continue long lines on the next row
# paredit = true      # keep brackets and quotes in pairs

[keys]
# A command's keys replace those it had. F1 lists the commands.
# undo = ["Ctrl+Z", "Alt+U"]
"#;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {message}", .path.display(), .line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct SettingsError {
    path: PathBuf,
    line: Option<usize>,
    message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The theme's name, and the line that gave it.
    theme: Option<(String, usize)>,
    /// Overrides what the environment says of the terminal.
    pub colours: Option<Colours>,
    /// Whether the editor offers completions unasked.
    pub suggestions: bool,
    /// Whether the editor continues long lines on the next row.
    pub wrap: bool,
    /// Whether editing keeps brackets and quotes in pairs.
    pub paredit: bool,
    /// The keys that commands have in place of their default keys, by the command's name.
    pub keys: BTreeMap<String, Vec<Key>>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            theme: None,
            colours: None,
            suggestions: true,
            wrap: true,
            paredit: true,
            keys: BTreeMap::new(),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    version: Option<Spanned<i64>>,
    theme: Option<Spanned<String>>,
    #[serde(alias = "colors")]
    colours: Option<Spanned<Value>>,
    suggestions: Option<bool>,
    wrap: Option<bool>,
    paredit: Option<bool>,
    #[serde(default)]
    keys: BTreeMap<String, Spanned<Value>>,
}

/// The text of a settings file, for placing faults in it.
struct SettingsFile {
    path: PathBuf,
    decoded: Decoded,
}

impl SettingsFile {
    /// A file that is missing reads as the template.
    fn read(path: PathBuf) -> Result<SettingsFile, SettingsError> {
        match read_text(&path) {
            Ok(decoded) => Ok(SettingsFile { path, decoded }),
            Err(ReadError::Missing) => Ok(SettingsFile {
                path,
                decoded: Decoded { text: TEMPLATE.into(), format: Format::default() },
            }),
            Err(error) => Err(SettingsError { path, line: None, message: error.to_string() }),
        }
    }

    fn line(&self, span: Range<usize>) -> usize {
        self.decoded.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
    }

    fn fault(&self, span: Option<Range<usize>>, message: impl ToString) -> SettingsError {
        SettingsError {
            path: self.path.clone(),
            line: span.map(|span| self.line(span)),
            message: message.to_string(),
        }
    }

    fn parse(&self) -> Result<Written, SettingsError> {
        let written: Written =
            toml::from_str(&self.decoded.text).map_err(|error| self.fault(error.span(), error.message()))?;
        match &written.version {
            Some(version) if *version.get_ref() != VERSION => Err(self
                .fault(Some(version.span()), format!("this stepl reads only settings of version {VERSION}"))),
            _ => Ok(written),
        }
    }

    fn settings(&self, commands: &[&str]) -> Result<Settings, SettingsError> {
        let written = self.parse()?;
        let mut keys = BTreeMap::new();
        for (command, value) in written.keys {
            let fault = |message| self.fault(Some(value.span()), message);
            if !commands.contains(&&*command) {
                let near = nearest_name(&command, commands.iter().copied())
                    .map(|name| format!("; did you mean {name}?"));
                return Err(fault(format!(
                    "there is no command called {command}{}",
                    near.unwrap_or_default()
                )));
            }
            keys.insert(command, keys_of(value.get_ref()).map_err(fault)?);
        }
        let colours = written.colours.map(|value| {
            colours_of(value.get_ref())
                .ok_or_else(|| self.fault(Some(value.span()), "colours must be true, 256, 16 or \"none\""))
        });
        Ok(Settings {
            theme: written.theme.map(|name| (name.get_ref().clone(), self.line(name.span()))),
            colours: colours.transpose()?,
            suggestions: written.suggestions.unwrap_or(true),
            wrap: written.wrap.unwrap_or(true),
            paredit: written.paredit.unwrap_or(true),
            keys,
        })
    }
}

fn keys_of(value: &Value) -> Result<Vec<Key>, String> {
    let texts = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let key = |text: &Value| match text.as_str() {
        Some(text) => text.parse::<Key>().map_err(|error| error.to_string()),
        None => Err("expected a key in quotes, or a list of them".to_owned()),
    };
    texts.iter().map(key).collect()
}

fn colours_of(value: &Value) -> Option<Colours> {
    match value.as_str().map_or_else(|| value.to_string(), str::to_lowercase).as_str() {
        "true" | "truecolor" => Some(Colours::True),
        "256" => Some(Colours::Indexed),
        "16" => Some(Colours::Sixteen),
        "none" | "false" => Some(Colours::None),
        _ => None,
    }
}

impl Settings {
    /// The user's settings, or the defaults if there is no file. `commands` are the names that may have keys.
    pub fn load(folders: &Folders, commands: &[&str]) -> Result<Settings, SettingsError> {
        match folders.settings_file().filter(|path| path.exists()) {
            Some(path) => SettingsFile::read(path)?.settings(commands),
            None => Ok(Settings::default()),
        }
    }

    /// The chosen theme, on a terminal that has `detected` colours unless the settings know better.
    pub fn theme(&self, folders: &Folders, detected: Colours) -> Result<Theme, SettingsError> {
        let colours = self.colours.unwrap_or(detected);
        let Some((name, line)) = &self.theme else { return Ok(Theme::standard(colours)) };
        Theme::load(name, folders.themes().as_deref(), colours).map_err(|error| SettingsError {
            path: folders.settings_file().unwrap_or_default(),
            line: Some(*line),
            message: error.to_string(),
        })
    }

    /// Writes the name of a theme into the settings, and leaves the rest of the file as it is.
    pub fn store_theme(folders: &Folders, name: &str) -> Result<(), SettingsError> {
        let Some(path) = folders.settings_file() else { return Ok(()) };
        let file = SettingsFile::read(path)?;
        let (mut text, value) = (file.decoded.text.clone(), Value::from(name).to_string());
        match file.parse()?.theme {
            Some(old) => text.replace_range(old.span(), &value),
            None => text.insert_str(0, &format!("theme = {value}\n")),
        }
        write(&file.path, &text, file.decoded.format)
    }

    /// The path of the settings file, which is made from a commented template if it is missing.
    pub fn ensure_file(folders: &Folders) -> Result<Option<PathBuf>, SettingsError> {
        let path = folders.settings_file();
        if let Some(path) = path.as_ref().filter(|path| !path.exists()) {
            write(path, TEMPLATE, Format::default())?;
        }
        Ok(path)
    }
}

fn write(path: &Path, text: &str, format: Format) -> Result<(), SettingsError> {
    let made = fs::create_dir_all(path.parent().unwrap_or(path)).map_err(Into::into);
    let saved = made.and_then(|()| save(path, text, format));
    saved.map(drop).map_err(|error| SettingsError {
        path: path.into(),
        line: None,
        message: error.to_string(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_settings(bytes: &[u8]) -> (tempfile::TempDir, Folders) {
        let root = tempfile::tempdir().unwrap();
        let folders = Folders::under(root.path());
        fs::write(Settings::ensure_file(&folders).unwrap().unwrap(), bytes).unwrap();
        (root, folders)
    }

    #[test]
    fn settings_are_read_as_windows_saves_them() {
        let (_root, folders) = with_settings(
            b"\xef\xbb\xbftheme = 'light'\r\ncolors = 256\r\n[keys]\r\nundo = 'alt+u'\r\nredo = []",
        );
        let settings = Settings::load(&folders, &["undo", "redo"]).unwrap();
        assert_eq!(settings.theme(&folders, Colours::None).unwrap().name(), "light");
        assert_eq!(settings.colours, Some(Colours::Indexed));
        assert_eq!((&settings.keys["undo"], &settings.keys["redo"]), (&Key::script("<Alt+U>"), &Vec::new()));
    }

    #[test]
    fn the_template_means_the_defaults_and_its_examples_are_sound() {
        let (_root, folders) = with_settings(TEMPLATE.as_bytes());
        assert_eq!(Settings::load(&folders, &[]), Ok(Settings::default()));
        let examples: Vec<&str> = TEMPLATE
            .lines()
            .map(|line| line.strip_prefix("# ").filter(|_| line.contains('=')).unwrap_or(line))
            .collect();
        let (_root, folders) = with_settings(examples.join("\n").as_bytes());
        assert_eq!(Settings::load(&folders, &["undo"]).unwrap().keys["undo"].len(), 2);
    }

    #[test]
    fn a_fault_is_reported_with_its_line() {
        for (text, expected) in [
            ("\ntheme = light", ":2: string values must be quoted"),
            ("\n\nthem = 'light'", ":3: unknown field `them`"),
            ("version = 2", ":1: this stepl reads only settings of version 1"),
            ("colours = 8", ":1: colours must be"),
            ("\ntheme = 'x'", ":2: there is no theme called x"),
            ("[keys]\nundi = 'F2'", ":2: there is no command called undi; did you mean undo?"),
            ("[keys]\nundo = ['Strg+Z']", ":2: \"Strg+Z\" is not a key"),
            ("[keys]\nundo = 1", ":2: expected a key"),
        ] {
            let (_root, folders) = with_settings(text.as_bytes());
            let loaded = Settings::load(&folders, &["undo"])
                .and_then(|settings| settings.theme(&folders, Colours::None));
            let message = loaded.unwrap_err().to_string();
            assert!(message.contains(&format!("settings.toml{expected}")), "{message}");
        }
    }

    #[test]
    fn a_theme_is_stored_only_in_a_sound_file() {
        for (before, after) in [
            ("# Mine\r\ntheme = 'dark' # Why\r\n", "# Mine\r\ntheme = \"light\" # Why\r\n"),
            ("[keys]\n", "theme = \"light\"\n[keys]\n"),
            ("[keys\n", "[keys\n"),
        ] {
            let (_root, folders) = with_settings(before.as_bytes());
            assert_eq!(Settings::store_theme(&folders, "light").is_ok(), before != after);
            assert_eq!(fs::read_to_string(folders.settings_file().unwrap()).unwrap(), after);
        }
    }
}
