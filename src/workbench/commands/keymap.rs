//! Which key means which command: the tables' defaults, with the user's choices in their place.

use std::collections::BTreeMap;

use crossterm::event::{KeyCode, KeyModifiers};

use super::Command;
use crate::workbench::editor::Action;
use crate::workbench::key::Key;
use crate::workbench::layout::Pane;

/// The default keys of the session's commands, by name, the best known first.
const SESSION_KEYS: &[(&str, &[&str])] = &[
    ("go", &["F5"]),
    ("step", &["F8"]),
    ("next", &["F10"]),
    ("out", &["Shift+F8"]),
    ("back", &["F7"]),
    ("back-over", &["Shift+F7"]),
    ("reverse", &["Shift+F5"]),
    ("calls", &["Alt+5", "5"]),
    ("find-value", &["Alt+Shift+F", "F"]),
    ("quit", &["Ctrl+Q"]),
];

pub(super) fn session_keys(name: &str) -> &'static [&'static str] {
    SESSION_KEYS.iter().find(|(own, _)| *own == name).map_or(&[], |(_, keys)| keys)
}

pub struct Keymap {
    /// Every command with its keys, the best known first.
    bindings: Vec<(Command, Vec<Key>)>,
}

impl Keymap {
    /// `chosen` has the user's keys by the names of commands. Such a key loses its default meaning
    /// in the panes where the new one applies.
    pub fn new(chosen: &BTreeMap<String, Vec<Key>>) -> Keymap {
        let taken: Vec<_> =
            chosen.iter().filter_map(|(name, keys)| Some((Command::named(name)?, keys))).collect();
        let keys = |command: Command| {
            let facts = command.facts();
            let letter = command.in_session().and_then(|command| command.letter);
            let letter = letter.map(|letter| Key::new(KeyCode::Char(letter), KeyModifiers::NONE));
            let covers = |other: Command| command.panes().iter().all(|pane| other.panes().contains(pane));
            let is_free = |key: &Key| !taken.iter().any(|(other, keys)| covers(*other) && keys.contains(key));
            let defaults = facts.keys.iter().filter_map(|text| text.parse().ok()).chain(letter);
            chosen.get(facts.name).cloned().unwrap_or_else(|| defaults.filter(is_free).collect())
        };
        Keymap { bindings: Command::all().map(|command| (command, keys(command))).collect() }
    }

    pub fn keys(&self, command: Command) -> &[Key] {
        self.bindings.iter().find(|(own, _)| *own == command).map_or(&[], |(_, keys)| keys)
    }

    /// The key to mention in a pane: a plain letter where those work, and else the best known.
    pub fn hint(&self, command: Command, takes_letters: bool) -> Option<Key> {
        let keys = self.keys(command).iter().copied();
        let letter = keys.clone().find(|key| takes_letters && key.text().is_some());
        letter.or_else(|| keys.clone().find(|key| key.text().is_none()))
    }

    fn commands(&self, key: Key) -> impl Iterator<Item = Command> {
        self.bindings.iter().filter(move |(_, keys)| keys.contains(&key)).map(|(command, _)| *command)
    }

    /// What a key means in a pane, editing apart. A pane's own commands come first.
    pub fn command(&self, key: Key, pane: Pane) -> Option<Command> {
        let applies =
            |command: &Command| !matches!(command, Command::Edit(_)) && command.panes().contains(&pane);
        self.commands(key).filter(applies).min_by_key(|command| command.panes().len())
    }

    /// What a key means to an editor.
    pub fn action(&self, key: Key) -> Option<Action> {
        self.commands(key)
            .find_map(|command| if let Command::Edit(action) = command { Some(action) } else { None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_unique_and_every_default_key_reaches_its_command() {
        let keymap = Keymap::new(&BTreeMap::new());
        for command in Command::all() {
            let facts = command.facts();
            assert_eq!(Command::named(facts.name), Some(command));
            assert!(facts.keys.iter().all(|key| key.parse::<Key>().is_ok()), "{}", facts.name);
            for &key in keymap.keys(command) {
                let is_reached = |pane: &Pane| match command {
                    Command::Edit(action) => keymap.action(key) == Some(action),
                    _ => keymap.command(key, *pane) == Some(command),
                };
                assert!(command.panes().last().is_some_and(is_reached), "{key} of {}", facts.name);
            }
        }
    }

    #[test]
    fn session_keys_belong_to_commands_of_the_session() {
        for (name, keys) in SESSION_KEYS {
            let command = Command::named(name).filter(|command| command.in_session().is_some());
            assert_eq!(command.map(|command| command.facts().keys), Some(*keys), "{name}");
        }
    }

    #[test]
    fn a_chosen_key_is_taken_from_its_old_command() {
        let [save, step] = ["Ctrl+S", "F8"].map(|text| text.parse::<Key>().unwrap());
        let keymap = Keymap::new(&BTreeMap::from([("step".to_owned(), vec![save])]));
        assert_eq!(keymap.command(save, Pane::Editor), Command::named("step"));
        assert_eq!(keymap.command(step, Pane::Editor), None);
        assert_eq!(keymap.keys(Command::named("save").unwrap()), []);
    }
}
