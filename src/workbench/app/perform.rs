//! What each command does, whether a key, the palette or a click on a hint gave it.

use super::{App, Effect};
use crate::session::{COMMANDS, Request};
use crate::workbench::commands::{AppAction, Command, DebuggerAction, ListAction, ReplAction};
use crate::workbench::editor::Action;
use crate::workbench::layout::Pane;
use crate::workbench::theme::Role;

/// The columns and the rows by which a key resizes a pane.
const RESIZE: (i16, i16) = (4, 1);

impl App {
    pub(super) fn perform(&mut self, command: Command) {
        if !command.panes().contains(&self.layout.focus()) {
            self.focus(command.panes()[0]);
        }
        match command {
            Command::Session(index) if COMMANDS[index].needs_arguments() => {
                self.ask_for_arguments(COMMANDS[index].name, "")
            }
            Command::Session(index) => self.send_command(&COMMANDS[index], ""),
            Command::App(action) => self.perform_anywhere(action),
            Command::File(action) => {
                if action.takes_focus() {
                    self.focus(Pane::Editor);
                }
                self.documents.perform(action);
            }
            Command::Repl(action) => self.perform_in_repl(action),
            Command::List(ListAction::Onward) => self.perform_anywhere(AppAction::NextPane),
            Command::List(ListAction::Backward) => self.perform_anywhere(AppAction::PreviousPane),
            Command::List(ListAction::TypeCommand) => {
                self.focus(Pane::Repl);
                self.repl.input.set_text(":");
            }
            Command::Inspector(action) => {
                let wish = self.inspector.perform(action, &mut self.session);
                self.grant(wish);
            }
            Command::Debugger(action) => self.perform_in_debugger(action),
            Command::Calls(action) => self.perform_on_calls(action),
            Command::Edit(action) => self.edit(action),
        }
    }

    fn edit(&mut self, action: Action) {
        if self.layout.focus() == Pane::Repl {
            let outcome = self.repl.input.perform(action, &mut self.clipboard);
            self.follow_repl_edit(outcome);
        } else {
            self.focus(Pane::Editor);
            self.documents.edit(action, &mut self.clipboard);
        }
    }

    fn perform_anywhere(&mut self, action: AppAction) {
        let cursor = self.documents.active().editor().cursor();
        match action {
            AppAction::Palette => self.open_palette(),
            AppAction::Help => self.open_help(),
            AppAction::Interrupt => self.interrupt(),
            AppAction::Breakpoint => self.toggle_breakpoint(cursor.line),
            AppAction::Condition => self.ask_for_arguments("break", &format!("{} if ", cursor.line)),
            AppAction::RunToCursor => self.run_to_line(cursor.line),
            AppAction::HistoryHere => self.list_history_at_cursor(),
            AppAction::WhyHere => self.ask_why_here(),
            AppAction::LogHere => self.ask_for_log(),
            AppAction::LastOutput => self.go_to_last_output(),
            AppAction::LineValues => self.toggle_line_values(),
            AppAction::RunCounts => self.toggle_run_counts(),
            AppAction::RunThis => self.run_active_document(),
            AppAction::FocusEditor => self.focus(Pane::Editor),
            AppAction::FocusRepl => self.focus(Pane::Repl),
            AppAction::FocusInspector => self.focus(Pane::Inspector),
            AppAction::FocusDebugger => {
                self.debugging.open_stack();
                self.focus(Pane::Debugger);
            }
            AppAction::NextPane => self.focus(self.layout.focus().after(1)),
            AppAction::PreviousPane => self.focus(self.layout.focus().after(Pane::ALL.len() - 1)),
            AppAction::Zoom => self.layout.toggle_zoom(),
            AppAction::Wider => self.layout.grow(RESIZE.0, 0),
            AppAction::Narrower => self.layout.grow(-RESIZE.0, 0),
            AppAction::Taller => self.layout.grow(0, RESIZE.1),
            AppAction::Shorter => self.layout.grow(0, -RESIZE.1),
            AppAction::Wrap => {
                self.settings.wrap = !self.settings.wrap;
                let text = if self.settings.wrap { "Long lines wrap" } else { "Long lines scroll sideways" };
                self.say(Role::Muted, text);
            }
            AppAction::Theme => self.open_themes(),
            AppAction::Language => self.open_languages(),
            AppAction::Settings => self.edit_settings(),
            AppAction::Tour => {
                self.focus(Pane::Editor);
                self.open_tour();
            }
            AppAction::Redraw => self.effects.push(Effect::Redraw),
            AppAction::Suspend => self.effects.push(Effect::Suspend),
        }
    }

    /// With nothing to interrupt, the key does what people expect of it in a shell, or says how to leave.
    fn interrupt(&mut self) {
        if self.is_busy() {
            self.session.interrupt();
        } else if self.layout.focus() == Pane::Repl && self.repl.input.lines() != [""] {
            self.repl.input.set_text("");
        } else {
            self.say(Role::Muted, format!("Nothing is running. {} quits.", self.way_to("quit")));
        }
    }

    fn perform_in_repl(&mut self, action: ReplAction) {
        match action {
            ReplAction::SearchHistory => self.open_history(),
            ReplAction::Clear => self.repl.transcript = Default::default(),
            ReplAction::EndInput if self.session.wants_input() => self.session.give_input(None),
            ReplAction::EndInput => self.edit(Action::DeleteRight),
            ReplAction::ScrollUp => self.repl.scroll_pages(-1),
            ReplAction::ScrollDown => self.repl.scroll_pages(1),
        }
    }

    fn perform_in_debugger(&mut self, action: DebuggerAction) {
        match action {
            DebuggerAction::GoTo => self.ask_for_arguments("goto", ""),
            DebuggerAction::Watch => self.ask_for_arguments("watch", ""),
            DebuggerAction::Breakpoint => self.perform_anywhere(AppAction::Breakpoint),
            DebuggerAction::History => self.send(Request::History(None)),
            DebuggerAction::Profile => self.send(Request::Profile),
            _ => self.debugging.perform(action, &mut self.session).iter().for_each(|place| self.show(place)),
        }
    }
}
