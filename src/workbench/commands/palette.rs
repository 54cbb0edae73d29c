//! The items of the palette: every command, with the names by which other tools know it.

use super::{Command, Keymap};
use crate::workbench::popup::Item;

/// By the name of the command. An alias is in lower case, and belongs to one command.
const ALIASES: &[(&str, &[&str])] = &[
    ("go", &["start", "debug"]),
    ("run", &["restart", "run file"]),
    ("continue", &["resume"]),
    ("step", &["step into", "step in", "step forward"]),
    ("next", &["step over", "over"]),
    ("out", &["step out", "finish"]),
    ("back", &["step back"]),
    ("back-over", &["step back over"]),
    ("back-out", &["step back out"]),
    ("reverse", &["reverse continue"]),
    ("retry", &["restart frame"]),
    ("where", &["backtrace", "call stack", "stack"]),
    ("calls", &["call tree", "trace"]),
    ("chart-all", &["flame chart", "flame graph"]),
    ("locals", &["variables"]),
    ("toggle-picture", &["environment diagram", "boxes and arrows"]),
    ("stop-on", &["watchpoint"]),
    ("quit", &["exit"]),
    ("interrupt", &["pause"]),
    ("toggle-breakpoint", &["breakpoint"]),
    ("break-if", &["conditional breakpoint"]),
    ("run-counts", &["coverage"]),
    ("toggle-wrap", &["soft wrap", "word wrap"]),
    ("settings", &["preferences", "configuration"]),
    ("open", &["open file"]),
    ("new", &["new file"]),
    ("save", &["save file"]),
    ("close", &["close tab", "close file"]),
    ("find", &["search"]),
    ("reindent", &["format"]),
    ("toggle-comment", &["comment"]),
];

/// An item for each of [`Command::all`], in that order. `takes_letters` is as in [`Keymap::hint`].
pub fn palette_items(keymap: &Keymap, takes_letters: bool) -> Vec<Item> {
    let item = |command: Command| {
        let facts = command.facts();
        let aliases = ALIASES.iter().find(|(name, _)| *name == facts.name);
        Item {
            name: facts.name.into(),
            aliases: aliases.map_or(&[], |(_, aliases)| aliases),
            description: facts.description,
            hint: keymap.hint(command, takes_letters).map(|key| key.to_string()).unwrap_or_default(),
        }
    };
    Command::all().map(item).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workbench::popup::Picker;

    /// The name of the command that Enter would run.
    fn found_by(typed: &str) -> Option<&'static str> {
        let mut picker = Picker::new("", palette_items(&Keymap::new(&Default::default()), false), "");
        picker.paste(typed);
        Some(Command::all().nth(picker.chosen()?)?.facts().name)
    }

    #[test]
    fn every_command_is_found_by_its_name_however_that_is_spelled() {
        for name in Command::all().map(|command| command.facts().name) {
            for typed in [name.to_owned(), name.to_uppercase(), name.replace('-', " "), format!(" {name} ")] {
                assert_eq!(found_by(&typed), Some(name), "{typed:?}");
            }
        }
    }

    #[test]
    fn every_alias_finds_its_command() {
        for (name, aliases) in ALIASES {
            for alias in *aliases {
                assert_eq!(found_by(alias), Some(*name), "{alias:?}");
            }
        }
    }

    #[test]
    fn names_come_before_descriptions() {
        for (typed, expected) in [
            ("", Some("go")),
            ("ste", Some("step")),
            ("step ov", Some("next")),
            ("repla", Some("replace")),
            ("svas", Some("save-as")),
            ("colour", Some("theme")),
            ("leave", Some("quit")),
            ("regular expression", Some("toggle-pattern")),
            ("no such thing", None),
            ("?", None),
        ] {
            assert_eq!(found_by(typed), expected, "{typed:?}");
        }
    }
}
