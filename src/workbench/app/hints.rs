//! Which commands are worth mentioning at the moment: in the bottom bar, and in an empty debugger pane.

use super::App;
use crate::debugger::{Pause, Phase, State};
use crate::workbench::layout::Pane;

/// The name of a command, and what to say of it.
pub type Hint = (&'static str, &'static str);
type Hints = &'static [Hint];

/// These stand at the right end of the bar, and are the last to give way.
pub const ALWAYS: Hints = &[("palette", "commands"), ("keys", "help")];

const READY: Hints = &[("go", "run"), ("step", "step")];
const FINISHED: Hints = &[("go", "run"), ("back", "back"), ("step", "step")];
const FAILED: Hints = &[("back", "back"), ("retry", "retry"), ("go", "run")];
const PAUSED: Hints = &[("go", "continue"), ("step", "step"), ("back", "back"), ("next", "over")];
const PAUSED_IN_LISTS: Hints =
    &[("step", "step"), ("back", "back"), ("next", "over"), ("out", "out"), ("continue", "continue")];

const EDITOR: Hints = &[
    ("toggle-breakpoint", "breakpoint"),
    ("next-pane", "pane"),
    ("evaluate", "evaluate"),
    ("save", "save"),
    ("quit", "quit"),
];
const FINDING: Hints = &[
    ("enter", "next"),
    ("line-up", "previous"),
    ("replace", "replace"),
    ("toggle-pattern", "pattern"),
    ("cancel", "close"),
];
const REPLACING: Hints = &[
    ("enter", "replace"),
    ("replace-all", "all"),
    ("line-down", "skip"),
    ("toggle-pattern", "pattern"),
    ("cancel", "close"),
];
const REPL: Hints =
    &[("cancel", "editor"), ("indent", "complete"), ("search-history", "history"), ("next-pane", "pane")];
const READING: Hints = &[("enter", "send"), ("end-input", "end of input")];
const INSPECTOR: Hints = &[
    ("unfold", "unfold"),
    ("toggle-picture", "picture"),
    ("why-here", "why"),
    ("edit-value", "edit"),
    ("row-origin", "origin"),
    ("filter", "filter"),
    ("watch-row", "watch"),
];
const PICTURE: Hints = &[("toggle-picture", "variables"), ("zoom", "zoom")];
const FIELD: Hints = &[("enter", "accept"), ("cancel", "cancel")];
const DEBUGGER: Hints = &[
    ("list-history", "history"),
    ("ask-watch", "watch"),
    ("earlier", "scrub"),
    ("list-profile", "profile"),
    ("remove", "remove"),
];
const CALLS: Hints = &[
    ("choose", "go to call"),
    ("call-return", "to return"),
    ("later", "unfold"),
    ("filter-calls", "filter"),
    ("zoom", "flame chart"),
];
const ZOOMED_CALLS: Hints =
    &[("choose", "call"), ("call-return", "return"), ("chart-call", "fit"), ("filter-calls", "filter")];
const CHART: Hints = &[
    ("chart-in", "zoom in"),
    ("chart-out", "out"),
    ("chart-earlier", "left"),
    ("chart-later", "right"),
    ("chart-all", "all"),
];
const LISTING: Hints =
    &[("line-down", "next"), ("line-up", "previous"), ("choose", "go there"), ("cancel", "close")];
const FINDINGS: Hints = &[("choose", "go there"), ("why-here", "why"), ("cancel", "close")];
const TRACE: Hints = &[
    ("choose", "go there"),
    ("later", "operands"),
    ("cancel", "close"),
    ("zoom", "zoom"),
    ("earlier", "fold"),
];
const ASKING: Hints = &[("why-here", "why"), ("line-values", "values")];

impl App {
    fn likely_moves(&self) -> Hints {
        let debugger = self.session.debugger();
        match (debugger.state(), debugger.pause()) {
            (State::Idle, _) => READY,
            (State::Running | State::Blocked, None) => &[("interrupt", "pause")],
            (State::Running | State::Blocked, Some(_)) => &[("interrupt", "cancel")],
            (State::Finished, _) => FINISHED,
            (_, Some(Pause { phase: Phase::Error { is_fatal: true, .. }, .. })) => FAILED,
            _ if self.takes_letters() => PAUSED_IN_LISTS,
            _ => PAUSED,
        }
    }

    /// The commands that are most likely wanted now, the likeliest first.
    pub(super) fn likely_commands(&self) -> Vec<Hint> {
        let moves = self.likely_moves();
        let parts: [Hints; 2] = match (self.layout.focus(), self.documents.find_bar()) {
            (Pane::Editor, Some(replaces)) => [if replaces { REPLACING } else { FINDING }, &[]],
            (Pane::Editor, None) if self.session.debugger().pause().is_some() => {
                return [moves, &EDITOR[..1], ASKING, &EDITOR[1..]].concat();
            }
            (Pane::Editor, None) => [moves, EDITOR],
            (Pane::Repl, _) if self.session.wants_input() => [READING, moves],
            (Pane::Repl, _) => [moves, REPL],
            (Pane::Inspector, _) if self.inspector.is_typing() => [FIELD, &[]],
            (Pane::Inspector, _) if self.inspector.shows_picture() => [PICTURE, moves],
            (Pane::Inspector, _) => [INSPECTOR, moves],
            (Pane::Debugger, _) if let Some(list) = self.debugging.findings() => {
                [if list.is_waiting() { moves } else { &[] }, if list.is_trace() { TRACE } else { FINDINGS }]
            }
            (Pane::Debugger, _) if self.debugging.is_listing() => [LISTING, &[]],
            (Pane::Debugger, _) if self.layout.is_zoomed() && self.debugging.is_in_calls() => {
                return [CHART, ZOOMED_CALLS, moves].concat();
            }
            (Pane::Debugger, _) if self.layout.is_zoomed() => return [CHART, moves, DEBUGGER].concat(),
            (Pane::Debugger, _) if self.debugging.is_in_calls() => [CALLS, moves],
            (Pane::Debugger, _) => [moves, DEBUGGER],
        };
        parts.concat()
    }

    /// What the debugger pane suggests while it has no stack to show.
    pub(super) fn suggestions(&self) -> Hints {
        match self.session.debugger().state() {
            State::Idle => &[
                ("go", "runs the file"),
                ("step", "steps into it"),
                ("toggle-breakpoint", "sets a breakpoint"),
                ("quit", "quits"),
            ],
            State::Running | State::Blocked => &[("interrupt", "pauses it")],
            State::Finished => &[("back", "steps back into it"), ("go", "runs it again")],
            State::Paused => &[],
        }
    }
}
