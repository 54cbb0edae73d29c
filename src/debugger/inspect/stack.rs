//! The call stack as the user sees it, and the frame that evaluations and the inspector work in.
//!
//! Frames are numbered from 0, the innermost. Those of built-in libraries are left out, unless
//! stepping enters them or the program stands in one.

use std::fmt;
use std::rc::Rc;

use crate::compiler::{Code, Role};
use crate::debugger::{Debugger, Refusal, short_place};
use crate::machine::{Binding, FrameView, Machine, Prominence, ScopeKind, ScopeView, Style, View};
use crate::source::{Location, Source, Span};

/// The most bytes of an argument in a frame's row, and of a value in a list of variables.
const ARGUMENT_BYTES: usize = 40;
const VARIABLE_BYTES: usize = 1000;
const MOST_ARGUMENTS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct FrameRow {
    pub number: usize,
    pub function: String,
    /// The parameters with their present values.
    pub arguments: Vec<(String, String)>,
    /// In today's text, unless the function has been edited.
    pub location: Location,
    /// The whole function, in the same source.
    pub body: Span,
}

impl fmt::Display for FrameRow {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{} {}", self.number, self.function)?;
        self.arguments.iter().try_for_each(|(name, value)| write!(out, " {name}={value}"))?;
        write!(out, " at {}", short_place(&self.location))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Locals {
    /// Each name with its value.
    pub variables: Vec<(String, String)>,
    /// The names of global functions, which would bury the data if each had a line.
    pub functions: Vec<String>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::debugger) struct Selection {
    pub number: usize,
    /// The frame's depth in the machine; nothing stands for the top level.
    pub depth: Option<usize>,
}

/// The variables that a frame's arguments went to.
fn parameters(machine: &Machine, frame: &FrameView) -> Vec<Binding> {
    let count = frame.code.parameters + usize::from(frame.code.has_rest);
    let own = machine.variables(frame).into_iter().rfind(|scope| scope.kind == ScopeKind::Local);
    let mut bindings = own.map(|scope| machine.scope_view(&scope, "").bindings).unwrap_or_default();
    if bindings.is_empty() && frame.code.role == Role::Function && count > 0 {
        // Parameters that a language keeps elsewhere are in the outermost of the frame's own scopes.
        let scopes = machine.language().scopes(machine, Some(frame)).into_iter();
        bindings = scopes
            .rev()
            .find(|scope| scope.kind == ScopeKind::Local)
            .map(|it| it.bindings)
            .unwrap_or_default();
    }
    bindings.truncate(count);
    bindings
}

/// The first few parameters of a frame, with their present values.
pub(in crate::debugger) fn arguments_of(
    machine: &Machine,
    frame: &FrameView,
    style: Style,
) -> Vec<(String, String)> {
    let language = machine.language();
    let bindings = language.arguments(machine, frame).unwrap_or_else(|| parameters(machine, frame));
    let describe = |binding: Binding| {
        (binding.name, language.print(machine, machine.read_place(binding.place), style, ARGUMENT_BYTES))
    };
    bindings.into_iter().take(MOST_ARGUMENTS).map(describe).collect()
}

impl Debugger {
    /// The depths of the frames that are shown, innermost first.
    fn shown_depths(&self) -> impl Iterator<Item = usize> + '_ {
        let is_in_corelib = self.pause.as_ref().is_some_and(|pause| pause.location.source.is_corelib());
        let (machine, shows_corelib) = (self.machine(), self.stops.enters_corelib || is_in_corelib);
        let is_shown = move |code: &Rc<Code>| shows_corelib || !code.source.is_corelib();
        (0..=machine.depth()).rev().filter(move |&depth| machine.code_at_depth(depth).is_some_and(is_shown))
    }

    /// The frames that are shown, from number `first` on.
    pub(in crate::debugger) fn frames_from(&self, first: usize) -> impl Iterator<Item = FrameView> + '_ {
        self.shown_depths().skip(first).filter_map(|depth| self.machine().frame(depth))
    }

    /// The frames from number `skip` on, `take` at most.
    pub fn stack(&self, skip: usize, take: usize) -> Vec<FrameRow> {
        self.frames_from(skip)
            .zip(skip..)
            .take(take)
            .map(|(frame, number)| self.row(number, &frame))
            .collect()
    }

    pub fn stack_height(&self) -> usize {
        *self.stack_height.get_or_init(|| self.shown_depths().count())
    }

    fn row(&self, number: usize, frame: &FrameView) -> FrameRow {
        let arguments = arguments_of(self.machine(), frame, self.style);
        let function = frame.code.title().to_owned();
        let location = self.versions.follow(&frame.location(), frame.code.span);
        let body = self.versions.find(&frame.code.location(), frame.code.span, &location.source);
        // At the top level, one piece of code can hold several forms, of which only another is edited.
        let body = body.map_or(location.span, |body| body.span);
        FrameRow { number, function, arguments, location, body }
    }

    /// Whether some call that is under way was compiled from this version of a file, and has been edited since.
    pub fn runs_old_text(&self, source: &Rc<Source>) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut frames = self.machine().frames().filter(|frame| Rc::ptr_eq(&frame.code.source, source));
        frames.any(|frame| {
            seen.insert(frame.span)
                && Rc::ptr_eq(&self.versions.follow(&frame.location(), frame.code.span).source, source)
        })
    }

    /// Where a function stands in today's text, or in its own if it has been edited.
    pub fn place_of(&self, code: &Code) -> Location {
        self.versions.follow(&code.location(), code.span)
    }

    /// The selected frame, while the program is paused.
    pub fn selected_frame(&self) -> Option<FrameRow> {
        self.selected_view().map(|frame| self.row(self.selection.number, &frame))
    }

    pub(in crate::debugger) fn selected_view(&self) -> Option<FrameView> {
        self.machine().frame(self.selection.depth?)
    }

    pub fn select_frame(&mut self, number: usize) -> Result<(), Refusal> {
        self.pause.as_ref().ok_or(Refusal::NotPaused)?;
        let frame = self.frames_from(number).next().ok_or(Refusal::NoNumber { what: "frame", number })?;
        self.selection = Selection { number, depth: Some(frame.depth) };
        self.revision += 1;
        self.refresh_watches();
        Ok(())
    }

    /// Selects the frame that is `distance` further out, or further in if that is negative.
    pub fn move_selection(&mut self, distance: isize) -> Result<(), Refusal> {
        self.pause.as_ref().ok_or(Refusal::NotPaused)?;
        let outermost = self.stack_height().saturating_sub(1);
        let number = self.selection.number.saturating_add_signed(distance).min(outermost);
        if number == self.selection.number && distance != 0 {
            return Err(Refusal::LastFrame(if distance > 0 { "outermost" } else { "innermost" }));
        }
        self.select_frame(number)
    }

    pub(in crate::debugger) fn select_innermost(&mut self) {
        let depth = self.pause.as_ref().and_then(|_| self.shown_depths().next());
        self.selection = Selection { number: 0, depth };
    }

    /// The call that the selected frame is part of. Code that only waited to be evaluated is no call of its own.
    pub(in crate::debugger) fn selected_call(&self) -> Option<FrameView> {
        self.frames_from(self.selection.number).find(|frame| frame.code.role != Role::Thunk)
    }

    /// The scopes that the selected frame sees, innermost first, or else those of the top level.
    pub fn scopes(&self) -> Vec<ScopeView> {
        self.language().scopes(self.machine(), self.selected_view().as_ref())
    }

    /// The parts of the inspector that the language draws itself.
    pub fn views(&self) -> Vec<View> {
        self.language().views(self.machine(), self.selected_view().as_ref())
    }

    /// The variables of the selected frame with their values. At the top level, those are the globals.
    pub fn locals(&self) -> Locals {
        let (machine, mut scopes) = (self.machine(), self.scopes());
        let is_in_call = self.selected_view().is_some_and(|frame| frame.code.role != Role::TopLevel);
        if is_in_call || scopes.iter().any(|scope| scope.kind != ScopeKind::Global) {
            scopes.retain(|scope| scope.kind != ScopeKind::Global);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let mut locals = Locals::default();
        for binding in scopes.into_iter().flat_map(|scope| scope.bindings) {
            let value = machine.read_place(binding.place);
            let is_built_in = binding.source.as_ref().is_some_and(|source| source.is_corelib());
            if binding.is_hidden || is_built_in || !seen.insert(binding.name.clone()) {
                continue;
            }
            match self.language().prominence(value) {
                Prominence::Function if binding.source.is_some() => {
                    locals.functions.push(self.language().spelling(&binding.name).to_owned());
                }
                Prominence::Generated if binding.source.is_some() => {}
                _ => {
                    let text = self.language().print(machine, value, Style::Detailed, VARIABLE_BYTES);
                    locals.variables.push((binding.name, text));
                }
            }
        }
        locals
    }
}
