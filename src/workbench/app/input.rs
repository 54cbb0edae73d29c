//! Sends each key, paste and mouse event to the popup, command or pane that it is meant for.

use crossterm::event::{Event, KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use crate::workbench::burst::key_event;
use crate::workbench::commands::{AppAction, Command};
use crate::workbench::documents::{FileAction, Request};
use crate::workbench::editor::Action;
use crate::workbench::inspector::Wish;
use crate::workbench::key::Key;
use crate::workbench::layout::{Grip, Pane};
use crate::workbench::repl::Clicked;
use crate::workbench::theme::Role;

/// A drag belongs to what it started on, wherever it leads.
#[derive(Clone, Copy)]
pub enum Held {
    Pane(Pane),
    Divider(Grip),
}

impl App {
    pub fn input(&mut self, event: Event) {
        self.apply_paredit();
        match event {
            Event::Key(event) => Key::from_event(event).into_iter().for_each(|key| self.press(key)),
            Event::Mouse(event) => self.mouse(event),
            Event::Paste(text) => self.paste(&text),
            Event::FocusGained => self.documents.check_disk(),
            Event::FocusLost | Event::Resize(..) => {}
        }
        self.process_requests();
    }

    /// Takes the start of a paste that came as keys, and leaves the rest in `text` for after the next slice.
    /// A file takes all of it, the REPL a line, and anything else one key.
    pub fn input_burst(&mut self, text: &mut String) {
        let is_covered = self.popup.is_some() || self.documents.is_asking();
        match self.layout.focus() {
            Pane::Editor if !is_covered && self.documents.find_bar().is_none() => {
                self.documents.paste(&std::mem::take(text));
            }
            Pane::Repl if !is_covered => {
                let end = text.find(['\r', '\n']).unwrap_or(text.len());
                let line_end =
                    if text[end..].starts_with("\r\n") { 2 } else { usize::from(end < text.len()) };
                self.repl.transcript.scroll_to_end();
                self.repl.input.paste(&text[..end]);
                text.drain(..end + line_end);
                if line_end > 0 {
                    self.end_pasted_line();
                }
            }
            _ if text.is_empty() => {}
            _ => return self.input(Event::Key(key_event(text.remove(0)))),
        }
        self.process_requests();
    }

    fn press(&mut self, key: Key) {
        self.message = None;
        let (pane, action) = (self.layout.focus(), self.keymap.action(key));
        if self.documents.is_asking() {
            self.documents.press(key, &|key| self.keymap.action(key), &mut self.clipboard);
            return;
        }
        if self.popup.is_some() {
            return self.press_in_popup(key);
        }
        match self.command_of(key, pane).filter(|command| self.prevails(*command, key)) {
            Some(command) => self.perform(command),
            None if self.press_in_pane(key, pane) || action != Some(Action::Cancel) => {}
            None if self.layout.is_zoomed() => self.layout.toggle_zoom(),
            None => self.focus(Pane::Editor),
        }
    }

    /// The key of `replace-all` has its other meaning while nothing is being searched for.
    fn command_of(&self, key: Key, pane: Pane) -> Option<Command> {
        let command = self.keymap.command(key, pane);
        let is_idle =
            command == Some(Command::File(FileAction::ReplaceAll)) && self.documents.find_bar().is_none();
        self.keymap.command(key, Pane::Repl).filter(|_| is_idle).or(command)
    }

    /// Whether a key is meant as its command rather than for the text that is being edited.
    fn prevails(&self, command: Command, key: Key) -> bool {
        let has_selection = match self.layout.focus() {
            Pane::Editor => self.documents.active().editor().has_selection(),
            Pane::Repl => self.repl.input.has_selection(),
            Pane::Inspector | Pane::Debugger => false,
        };
        match command {
            _ if key.text().is_some() => self.takes_letters(),
            // A program that runs wild matters more than a copy.
            Command::App(AppAction::Interrupt) => !has_selection || self.session.has_work(),
            Command::Inspector(_) => self.takes_letters(),
            _ => true,
        }
    }

    /// Says whether the key meant anything there.
    fn press_in_pane(&mut self, key: Key, pane: Pane) -> bool {
        let binding = |key| self.keymap.action(key);
        match pane {
            Pane::Editor => self.documents.press(key, &binding, &mut self.clipboard),
            Pane::Repl => self.press_in_repl(key),
            Pane::Inspector => self.inspector.press(key, &binding, &mut self.clipboard, &mut self.session),
            Pane::Debugger if key.code() == KeyCode::Esc => self.close_listing(),
            Pane::Debugger => {
                let place = binding(key).and_then(|action| self.debugging.travel(action, &mut self.session));
                place.inspect(|place| self.show(place)).is_some()
            }
        }
    }

    fn paste(&mut self, text: &str) {
        match (&mut self.popup, self.layout.focus()) {
            _ if self.documents.is_asking() => self.documents.paste(text),
            (Some(popup), _) => popup.paste(text),
            (None, Pane::Editor) => self.documents.paste(text),
            (None, Pane::Repl) => drop(self.repl.input.paste(text)),
            (None, Pane::Inspector) => self.inspector.paste(text, self.session.debugger()),
            (None, Pane::Debugger) => {}
        }
    }

    fn mouse(&mut self, event: MouseEvent) {
        if self.documents.is_asking() {
            return self.documents.mouse(event);
        }
        if self.popup.is_some() {
            return self.mouse_in_popup(event);
        }
        let cell = Position::new(event.column, event.row);
        let target = match event.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.held = self.take_hold(cell);
                self.held
            }
            MouseEventKind::Down(MouseButton::Right) => return self.ask_why_at_mouse(event),
            MouseEventKind::Drag(_) => self.held,
            MouseEventKind::Up(_) => self.held.take(),
            _ => self.layout.pane_at(cell).map(Held::Pane),
        };
        match target {
            Some(Held::Divider(grip)) => self.layout.drag(grip, cell),
            Some(Held::Pane(pane)) => self.mouse_in_pane(event, pane),
            None => {}
        }
    }

    /// Sees to a press of the button, and gives what gets this event and the drag after it.
    fn take_hold(&mut self, cell: Position) -> Option<Held> {
        self.message = None;
        if let Some(&(_, command)) = self.hints.iter().find(|(area, _)| area.contains(cell)) {
            self.perform(command);
            return None;
        }
        if self.layout.top_bar().contains(cell) {
            self.focus(Pane::Editor);
            return Some(Held::Pane(Pane::Editor));
        }
        let pane = self.layout.pane_at(cell)?;
        self.focus(pane);
        if pane == Pane::Inspector && self.inspector.click_tab(cell) {
            return None;
        }
        let inside = self.layout.is_inside_border(cell).then_some(Held::Pane(pane));
        self.layout.grip(cell).map(Held::Divider).or(inside)
    }

    fn mouse_in_pane(&mut self, event: MouseEvent, pane: Pane) {
        let wish = match pane {
            Pane::Editor => return self.documents.mouse(event),
            Pane::Repl => match self.repl.mouse(event) {
                Some(Clicked::Output(mark)) => return self.go_to_output(mark),
                Some(Clicked::Error(place)) => Some(Wish::Show(place)),
                None => None,
            },
            Pane::Inspector => self.inspector.mouse(event, &mut self.session),
            Pane::Debugger => self.debugging.mouse(event, &mut self.session).map(Wish::Show),
        };
        self.grant(wish);
    }

    pub(super) fn grant(&mut self, wish: Option<Wish>) {
        match wish {
            Some(Wish::Show(place)) => self.show(&place),
            Some(Wish::FindDefinition(name)) => self.serve(Request::FindDefinition(name)),
            Some(Wish::Enter(entry)) => self.enter(&entry),
            Some(Wish::Say(text)) => self.say(Role::Muted, text),
            None => {}
        }
    }
}
