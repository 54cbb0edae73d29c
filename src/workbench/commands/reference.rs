//! The commands by subject, as the help and the reference page show them.

use super::{Command, Keymap};

pub struct Section {
    pub title: &'static str,
    pub remark: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub name: &'static str,
    pub keys: Vec<String>,
    /// How it is typed in a REPL, if it can be.
    pub usage: Option<String>,
    pub description: &'static str,
}

/// The title and the remark of the section that a command belongs to.
fn subject(command: Command) -> (&'static str, &'static str) {
    match command {
        Command::Session(_) => (
            "Running and debugging",
            "Type these in a REPL, or choose them from the palette. A plain letter works in the inspector and in the debugger pane.",
        ),
        Command::App(_) => ("The workbench", "A click chooses a pane, and dragging a border resizes it."),
        Command::File(_) => ("Files and searching", ""),
        Command::Repl(_) => (
            "In the REPL",
            "Enter evaluates once the brackets are closed. Up and Down recall entries that start with what is typed.",
        ),
        Command::List(_) => (
            "In the inspector and the debugger pane",
            "Up and Down choose a row. Esc goes back to the editor.",
        ),
        Command::Inspector(_) => ("In the inspector", ""),
        Command::Debugger(_) => {
            ("In the debugger pane", "Click or drag in the timeline to travel through the run.")
        }
        Command::Calls(_) => (
            "In the tree of calls and the flame chart",
            "Click a call to go to it, or its result to go to its return. In the chart, a click travels, a drag pans and the wheel zooms.",
        ),
        Command::Edit(_) => ("Editing text", "With Shift, the key of a motion selects."),
    }
}

pub fn sections(keymap: &Keymap) -> Vec<Section> {
    let entry = |&command: &Command| Entry {
        name: command.facts().name,
        keys: keymap.keys(command).iter().map(ToString::to_string).collect(),
        usage: command.in_session().map(|command| command.usage()),
        description: command.facts().description,
    };
    let section = |commands: &[Command]| {
        let (title, remark) = subject(commands[0]);
        Section { title, remark, entries: commands.iter().map(entry).collect() }
    };
    let commands: Vec<Command> = Command::all().collect();
    commands.chunk_by(|one, other| subject(*one) == subject(*other)).map(section).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    const OPENING: &str = "\
# Commands and keys

<!-- Made from the command tables by `STEPL_UPDATE=1 cargo test`. -->

Ctrl+P finds any of these by its name or description, so none depends on a key that a terminal may swallow.
F1 shows this page with your own keys, which [the settings](settings.md#keys) bind by the names in the first column.
";

    fn page() -> String {
        let mut page = OPENING.to_owned();
        for Section { title, remark, entries } in sections(&Keymap::new(&BTreeMap::new())) {
            let remark = if remark.is_empty() { String::new() } else { format!("{remark}\n\n") };
            page += &format!("\n## {title}\n\n{remark}| command | keys | does |\n| --- | --- | --- |\n");
            for Entry { name, keys, usage, description } in entries {
                let keys: Vec<String> = keys.iter().map(|key| format!("`{key}`")).collect();
                let name = usage.unwrap_or(name.into()).replace('|', "\\|");
                page += &format!("| `{name}` | {} | {description} |\n", keys.join(" "));
            }
        }
        page
    }

    #[test]
    fn the_reference_page_is_current() {
        crate::testing::assert_current("docs/commands.md", &page());
    }
}
