//! Themes: one style for each [`Role`] on the screen, fitted to the colours the terminal has.
//!
//! Paint the screen with [`Role::Screen`] first, lay other roles over it, and end with
//! [`Theme::ensure_contrast`]. With 16 colours or none,
//! every theme looks the same, since only the terminal knows what its colours are.

mod colour;
mod contrast;
mod file;
mod role;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::source::read_bytes;
use colour::Rgb;
use contrast::{Contrast, on_terminal_colour};
use file::ThemeFile;
pub use role::Role;
use role::{Ink, Look};

const EXTENSION: &str = "tmTheme";

/// The first is the default.
const BUILT_IN: [(&str, &str); 3] = [
    ("dark", include_str!("../../../themes/dark.tmTheme")),
    ("light", include_str!("../../../themes/light.tmTheme")),
    ("high-contrast", include_str!("../../../themes/high-contrast.tmTheme")),
];

/// How many colours the terminal shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colours {
    None,
    Sixteen,
    Indexed,
    True,
}

impl Colours {
    /// What the environment says about the terminal. `variable` looks up one of its variables.
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Colours {
        let value = |name: &str| variable(name).unwrap_or_default();
        let terminal = value("TERM");
        if !value("NO_COLOR").is_empty() || terminal == "dumb" || terminal.starts_with("vt") {
            Colours::None
        } else if matches!(&*value("COLORTERM"), "truecolor" | "24bit")
            || ["-direct", "kitty", "alacritty", "ghostty", "wezterm", "foot"]
                .iter()
                .any(|name| terminal.contains(name))
            || !value("WT_SESSION").is_empty()
        {
            Colours::True
        } else if terminal.contains("256") {
            Colours::Indexed
        } else {
            Colours::Sixteen
        }
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ThemeError {
    #[error("there is no theme called {name}; there are {}", .known.join(", "))]
    Unknown { name: String, known: Vec<String> },
    #[error("the theme {} cannot be used: {reason}", .path.display())]
    Broken { path: PathBuf, reason: String },
}

#[derive(Clone, Debug)]
pub struct Theme {
    name: String,
    /// By [`Role`].
    styles: Vec<Style>,
    contrast: Contrast,
}

impl Theme {
    /// The default theme.
    pub fn standard(colours: Colours) -> Theme {
        let (name, text) = BUILT_IN[0];
        Theme::new(name, ThemeFile::parse(text.as_bytes()).ok().as_ref(), colours)
    }

    /// The theme `name.tmTheme` from the user's `folder` of themes, or else the built-in theme of
    /// that name. A name that ends in `.tmTheme` is a path, which starts at `folder` if relative.
    pub fn load(name: &str, folder: Option<&Path>, colours: Colours) -> Result<Theme, ThemeError> {
        let path = if has_extension(Path::new(name)) {
            Some(folder.unwrap_or(Path::new("")).join(name))
        } else {
            user_themes(folder).into_iter().find(|(own, _)| own == name).map(|(_, path)| path)
        };
        let built_in = BUILT_IN.iter().find(|(own, _)| *own == name);
        let file = match (&path, built_in) {
            (Some(path), _) => File::open(path)
                .map_err(Into::into)
                .and_then(read_bytes)
                .map_err(|error| error.to_string())
                .and_then(|bytes| ThemeFile::parse(&bytes)),
            (None, Some((_, text))) => ThemeFile::parse(text.as_bytes()),
            (None, None) => {
                return Err(ThemeError::Unknown { name: name.into(), known: Theme::names(folder) });
            }
        };
        let file = file.map_err(|reason| ThemeError::Broken { path: path.unwrap_or(name.into()), reason })?;
        Ok(Theme::new(name, Some(&file), colours))
    }

    /// The names of the built-in themes, and then of those in the user's `folder`.
    pub fn names(folder: Option<&Path>) -> Vec<String> {
        let built_in = BUILT_IN.map(|(name, _)| name.to_owned());
        let own =
            user_themes(folder).into_iter().map(|(name, _)| name).filter(|name| !built_in.contains(name));
        built_in.iter().cloned().chain(own).collect()
    }

    fn new(name: &str, file: Option<&ThemeFile>, colours: Colours) -> Theme {
        let style = |&role: &Role| match (colours, file) {
            (Colours::True, Some(file)) => {
                file.style(role, |Rgb(red, green, blue)| Color::Rgb(red, green, blue))
            }
            (Colours::Indexed, Some(file)) => {
                file.style(role, |colour| Color::Indexed(colour.nearest_index()))
            }
            (Colours::None, _) => Style::new().add_modifier(role.emphasis_without_colour()),
            _ => in_sixteen_colours(role.look()),
        };
        let contrast = Contrast::new(style(&Role::Screen));
        Theme { name: name.into(), styles: Role::ALL.iter().map(style).collect(), contrast }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn style(&self, role: Role) -> Style {
        self.styles[role as usize]
    }

    /// Makes the text of a finished frame legible on whatever background it has come to stand.
    pub fn ensure_contrast(&self, screen: &mut Buffer) {
        self.contrast.enforce(screen);
    }
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// The names and paths of the themes in a folder, in order.
fn user_themes(folder: Option<&Path>) -> Vec<(String, PathBuf)> {
    let entries = folder.and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten();
    let paths = entries.map(|entry| entry.path()).filter(|path| has_extension(path));
    let mut themes: Vec<_> =
        paths.filter_map(|path| Some((path.file_stem()?.to_str()?.to_owned(), path))).collect();
    themes.sort();
    themes
}

/// A look in the terminal's own colours, on its own background, which may be dark or light.
fn in_sixteen_colours(look: Look) -> Style {
    let pen = |ink: Ink| {
        Style::new().fg(match ink {
            Ink::Text | Ink::Muted => Color::Reset,
            Ink::Faint => Color::DarkGray,
            Ink::Red => Color::Red,
            Ink::Orange | Ink::Yellow => Color::Yellow,
            Ink::Green => Color::Green,
            Ink::Accent | Ink::Cyan => Color::Cyan,
            Ink::Blue => Color::LightBlue,
            Ink::Purple => Color::Magenta,
        })
    };
    let on = |ink: Ink| Style { bg: pen(ink).fg, fg: pen(ink).fg.map(on_terminal_colour), ..Style::new() };
    match look {
        Look::Page | Look::Raised => Style::new().fg(Color::Reset).bg(Color::Reset),
        Look::Plain(Ink::Muted) => pen(Ink::Muted).add_modifier(Modifier::DIM),
        Look::Plain(ink) => pen(ink),
        Look::Bold(ink) => pen(ink).add_modifier(Modifier::BOLD),
        Look::Underlined(ink) => pen(ink).add_modifier(Modifier::BOLD | Modifier::UNDERLINED),
        Look::Wash(_) => Style::new(),
        Look::Marker(ink) | Look::Badge(ink) => on(ink),
    }
}

#[cfg(test)]
mod tests;
