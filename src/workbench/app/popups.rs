//! The application's own popups: the palette, the help, lists to pick from, and a command's arguments.

use crossterm::event::MouseEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::App;
use crate::languages::LANGUAGES;
use crate::session;
use crate::workbench::commands::{self, AppAction, Command, Help, palette_items};
use crate::workbench::editor::Field;
use crate::workbench::key::Key;
use crate::workbench::layout::Pane;
use crate::workbench::popup::{Item, Picker, Prompt, Reply};
use crate::workbench::repl::Entry;
use crate::workbench::theme::{Role, Theme};

pub enum Popup {
    Help(Box<Help>),
    Pick(Box<Picker>, Choices),
    Arguments(Box<Prompt>, &'static session::Command),
}

/// What the items of a picker stand for, in their order.
pub enum Choices {
    Commands(Vec<Command>),
    Entries(Vec<String>),
    /// Each is shown while it is chosen. The theme from before returns if none is taken.
    Themes(Vec<String>, Theme),
    Languages,
}

impl Popup {
    pub fn paste(&mut self, text: &str) {
        match self {
            Popup::Help(help) => help.paste(text),
            Popup::Pick(picker, _) => picker.paste(text),
            Popup::Arguments(prompt, _) => prompt.paste(text),
        }
    }

    /// Gives the cell of the cursor.
    pub fn draw(&mut self, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        match self {
            Popup::Help(help) => help.draw(screen, theme),
            Popup::Pick(picker, _) => picker.draw(screen, theme),
            Popup::Arguments(prompt, _) => prompt.draw(screen, theme),
        }
    }
}

impl App {
    fn pick(&mut self, title: &str, items: Vec<Item>, when_empty: &'static str, choices: Choices) {
        self.popup = Some(Popup::Pick(Box::new(Picker::new(title, items, when_empty)), choices));
    }

    pub(super) fn open_help(&mut self) {
        self.popup = Some(Popup::Help(Box::new(Help::new(commands::sections(&self.keymap)))));
    }

    pub(super) fn open_palette(&mut self) {
        let items = palette_items(&self.keymap, self.takes_letters());
        let when_empty = "No such command. Start with : to give one with arguments, as in :goto 12";
        self.pick("Commands", items, when_empty, Choices::Commands(Command::all().collect()));
    }

    pub(super) fn open_history(&mut self) {
        let entries: Vec<String> = self.repl.history().entries().iter().rev().cloned().collect();
        let item =
            |entry: &String| Item::new(entry.split_whitespace().take(60).collect::<Vec<_>>().join(" "), "");
        self.pick(
            "History",
            entries.iter().map(item).collect(),
            "Nothing like that was entered",
            Choices::Entries(entries),
        );
    }

    pub(super) fn open_themes(&mut self) {
        let mut names = Theme::names(self.surroundings.folders.themes().as_deref());
        names.sort_by_key(|name| name != self.theme.name());
        let items = names
            .iter()
            .map(|name| Item::new(name, if name == self.theme.name() { "in use" } else { "" }))
            .collect();
        self.pick("Theme", items, "No theme has such a name", Choices::Themes(names, self.theme.clone()));
    }

    pub(super) fn open_languages(&mut self) {
        let items = LANGUAGES
            .iter()
            .map(|language| Item::new(language.profile().title, language.profile().name))
            .collect();
        self.pick("Language", items, "No language has such a name", Choices::Languages);
    }

    /// Asks for the arguments of one of the session's commands. The field starts as `text`.
    pub(super) fn ask_for_arguments(&mut self, name: &str, text: &str) {
        self.ask_with_field(name, Field::new(text));
    }

    pub(super) fn ask_with_field(&mut self, name: &str, field: Field) {
        if let Ok(command) = session::Command::find(name) {
            let prompt = Prompt::new(&command.usage(), command.description, field);
            self.popup = Some(Popup::Arguments(Box::new(prompt), command));
        }
    }

    pub(super) fn press_in_popup(&mut self, key: Key) {
        // Whatever is open, these keys close it, so that nobody is ever stuck in one.
        match self.keymap.command(key, Pane::Editor).filter(|_| key.text().is_none()) {
            Some(Command::App(AppAction::Interrupt | AppAction::Help | AppAction::Palette)) => {
                return self.close_popup();
            }
            Some(command) if command.facts().name == "quit" => {
                self.close_popup();
                return self.perform(command);
            }
            _ => {}
        }
        let (binding, clipboard) = (|key| self.keymap.action(key), &mut self.clipboard);
        match &mut self.popup {
            Some(Popup::Help(help)) => {
                let reply = help.press(key, &binding, clipboard);
                self.popup.take_if(|_| reply == Reply::Cancelled);
            }
            Some(Popup::Pick(picker, _)) => {
                let reply = picker.press(key, &binding, clipboard);
                self.follow_picker(reply);
            }
            Some(Popup::Arguments(prompt, command)) => {
                match (prompt.press(key, &binding, clipboard), *command) {
                    (Reply::Pending, _) => {}
                    (Reply::Cancelled, _) => self.close_popup(),
                    (Reply::Answer(arguments), command) => {
                        self.close_popup();
                        self.send_command(command, &arguments);
                    }
                }
            }
            None => {}
        }
    }

    pub(super) fn mouse_in_popup(&mut self, event: MouseEvent) {
        match &mut self.popup {
            Some(Popup::Help(help)) => {
                let reply = help.mouse(event);
                self.popup.take_if(|_| reply == Reply::Cancelled);
            }
            Some(Popup::Pick(picker, _)) => {
                let reply = picker.mouse(event);
                self.follow_picker(reply);
            }
            Some(Popup::Arguments(..)) | None => {}
        }
    }

    fn close_popup(&mut self) {
        if let Some(Popup::Pick(_, Choices::Themes(_, before))) = self.popup.take() {
            self.theme = before;
        }
    }

    fn follow_picker(&mut self, reply: Reply<Option<usize>>) {
        let Some(Popup::Pick(picker, choices)) = &self.popup else { return };
        match (reply, choices) {
            (Reply::Cancelled, _) => self.close_popup(),
            (Reply::Pending, Choices::Themes(names, _)) => {
                if let Some(name) = picker.chosen().map(|index| names[index].clone()) {
                    self.try_theme(&name);
                }
            }
            (Reply::Answer(_), Choices::Commands(_)) if picker.query().starts_with(':') => {
                let entry = picker.query().to_owned();
                self.popup = None;
                self.enter(&entry);
            }
            (Reply::Answer(Some(index)), _) => {
                if let Some(Popup::Pick(_, choices)) = self.popup.take() {
                    self.take_choice(choices, index);
                }
            }
            (Reply::Pending | Reply::Answer(None), _) => {}
        }
    }

    fn take_choice(&mut self, choices: Choices, index: usize) {
        match choices {
            Choices::Commands(commands) => match commands[index].in_session() {
                // A command without a key of its own is of little use without its arguments, unless it is a switch.
                Some(it)
                    if commands[index].facts().keys.is_empty()
                        && it.letter.is_none()
                        && !matches!(it.arguments, "" | "[on|off]") =>
                {
                    self.ask_for_arguments(it.name, "");
                }
                _ => self.perform(commands[index]),
            },
            Choices::Entries(entries) => self.repl.input.set_text(&entries[index]),
            Choices::Themes(names, _) => self.keep_theme(&names[index]),
            Choices::Languages => {
                let profile = LANGUAGES[index].profile();
                self.following.is_used = true;
                self.speak(profile.name);
                self.repl
                    .transcript
                    .push(Entry::Note(Role::Muted, format!("The REPL now speaks {}.", profile.title)));
                self.focus(Pane::Repl);
            }
        }
    }
}
