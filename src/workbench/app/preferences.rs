//! Reads the user's settings, and applies them again when they are saved or a theme is chosen.

use std::path::Path;

use super::{App, Surroundings};
use crate::workbench::commands::{Command, Keymap};
use crate::workbench::layout::Pane;
use crate::workbench::repl::Entry;
use crate::workbench::store::{Settings, SettingsError, real_path};
use crate::workbench::theme::{Role, Theme};

/// The settings and their theme. The defaults stand in for whichever has a fault.
pub fn load(
    Surroundings { folders, colours, .. }: &Surroundings,
) -> (Settings, Theme, Option<SettingsError>) {
    let names: Vec<&str> = Command::all().map(|command| command.facts().name).collect();
    match Settings::load(folders, &names).map(|settings| (settings.theme(folders, *colours), settings)) {
        Ok((Ok(theme), settings)) => (settings, theme, None),
        Ok((Err(fault), settings)) => {
            let theme = Theme::standard(settings.colours.unwrap_or(*colours));
            (settings, theme, Some(fault))
        }
        Err(fault) => (Settings::default(), Theme::standard(*colours), Some(fault)),
    }
}

impl App {
    /// The fault goes into the transcript, where it stays for as long as it takes to read.
    pub(super) fn report_settings(&mut self, fault: Option<SettingsError>) {
        if let Some(fault) = fault {
            self.say(Role::Error, "The settings have a fault; see the REPL");
            self.repl.transcript.push(Entry::Note(Role::Error, fault.to_string()));
        }
    }

    /// Tells the editors that the next input may reach. A line that the program reads is not code.
    pub(super) fn apply_paredit(&mut self) {
        self.documents.set_structural(self.settings.paredit);
        self.repl.input.set_structural(self.settings.paredit && !self.session.wants_input());
    }

    pub(super) fn edit_settings(&mut self) {
        self.focus(Pane::Editor);
        let opened = match Settings::ensure_file(&self.surroundings.folders) {
            Ok(Some(path)) => self.documents.open(&path).map_err(|error| error.to_string()),
            Ok(None) => Err("there is no home folder".to_owned()),
            Err(error) => Err(error.to_string()),
        };
        if let Err(reason) = opened {
            self.say(Role::Error, format!("The settings cannot be opened: {reason}"));
        }
    }

    pub(super) fn apply_settings_if_saved(&mut self, path: &Path) {
        if self.surroundings.folders.settings_file().is_some_and(|file| real_path(&file) == path) {
            let fault;
            (self.settings, self.theme, fault) = load(&self.surroundings);
            self.keymap = Keymap::new(&self.settings.keys);
            self.report_settings(fault);
        }
    }

    /// Shows a theme without storing the choice, and says whether it could be loaded.
    pub(super) fn try_theme(&mut self, name: &str) -> bool {
        let Surroundings { folders, colours, .. } = &self.surroundings;
        match Theme::load(name, folders.themes().as_deref(), self.settings.colours.unwrap_or(*colours)) {
            Ok(theme) => self.theme = theme,
            Err(error) => self.say(Role::Error, error.to_string()),
        }
        self.theme.name() == name
    }

    pub(super) fn keep_theme(&mut self, name: &str) {
        if self.try_theme(name) {
            let fault = Settings::store_theme(&self.surroundings.folders, name).err();
            self.report_settings(fault);
        }
    }
}
