//! Reloading a file that is still running: as each top-level form starts, forms from a newer version
//! can run before it or in its place.

use std::rc::Rc;

use super::{FileId, Native, Outcome, Program, Runtime, Signal, Stage};
use crate::compiler::{ExprId, Tree};
use crate::source::{Location, Source, Span};
use crate::value::{Kind, Value};

/// Forms from a newer version of a file, which wait for the run to come to their place.
#[derive(Clone, Debug)]
pub struct Replacement {
    /// The form of the running version that they go before. Nothing stands for the file's end.
    pub before: Option<Location>,
    /// Whether that form is left out.
    pub skips_form: bool,
    pub source: Rc<Source>,
    pub spans: Vec<Span>,
}

/// Takes a wrapped place. Gives true if the form there is to run, false if it was replaced, or the
/// error value that its replacement ended with.
pub(super) static BEGIN_FORM: Native = Native::internal("load", |runtime, arguments| {
    let Some(place) = runtime.heap.foreign::<Location>(arguments[0]) else { return Ok(Value::TRUE) };
    if runtime.begin_form(&place) {
        return Ok(Value::TRUE);
    }
    let Some((file, replacement)) = runtime.take_replacement(Some(&place)) else { return Ok(Value::TRUE) };
    let state = if replacement.skips_form { Value::FALSE } else { arguments[0] };
    runtime.run_replacement(file, &replacement, &AFTER_REPLACEMENT, state)
});

static AFTER_REPLACEMENT: Native = Native::internal("load", |runtime, arguments| match *arguments {
    [_, error] if error.is(Kind::Error) => Ok(error),
    [Value::FALSE, _] => Ok(Value::FALSE),
    _ => (BEGIN_FORM.run)(runtime, arguments),
});

/// Takes a wrapped pair of a program and the file that it is a part of.
static RUN_PART: Native = Native::internal("load", |runtime, arguments| {
    let Some(part) = runtime.heap.foreign::<(Program, FileId)>(arguments[0]) else { return Ok(Value::VOID) };
    let scope = runtime.file(part.1).map_or(Value::NULL, |file| file.scope);
    runtime.run_source(Program { scope, ..part.0.clone() }, Some(part.1))
});

impl Replacement {
    /// Whether its turn has come at a place, or at the end if there is none.
    fn is_due(&self, place: Option<&Location>) -> bool {
        match (&self.before, place) {
            (Some(form), Some(place)) => {
                Rc::ptr_eq(&form.source, &place.source)
                    && form.span.range().contains(&place.span.range().start)
            }
            (before, place) => before.is_none() && place.is_none(),
        }
    }
}

impl Runtime {
    /// A test for a language that compiles several forms of a file as one: it announces the form at
    /// `span`, and gives whether to run that. It can also give an error value.
    pub fn form_test(&mut self, tree: &mut Tree, span: Span) -> ExprId {
        let place = self.heap.new_foreign(Rc::new(Location::new(tree.source(), span)), 0);
        let arguments = vec![tree.constant(place, span)];
        tree.call_value(self.native(&BEGIN_FORM), arguments, span)
    }

    /// Starts the form at a place, and gives true, unless a replacement has to run first.
    pub(super) fn begin_form(&mut self, place: &Location) -> bool {
        let Some(index) = self.return_to_source(|source| Rc::ptr_eq(source.whole(), &place.source)) else {
            return true;
        };
        let file = self.state.recording.sources[index].file.and_then(|file| self.file(file));
        if file.is_some_and(|file| file.replacements.iter().any(|it| it.is_due(Some(place)))) {
            self.close_form(true);
            return false;
        }
        self.open_form(place.span.start, Stage::Started);
        true
    }

    /// Takes what is due in the innermost open source at a place, or at its end.
    pub(super) fn take_replacement(&mut self, place: Option<&Location>) -> Option<(FileId, Replacement)> {
        let open = self
            .state
            .recording
            .sources
            .last()
            .filter(|open| place.is_some() || !open.source.is_excerpt())?;
        let file = self.file_mut(open.file?)?;
        let index = file.replacements.iter().position(|it| it.is_due(place))?;
        Some((file.id, Rc::make_mut(&mut file.replacements).remove(index)))
    }

    /// Runs a replacement as a part of the innermost open source, and then `then` with `state` and its value.
    pub(super) fn run_replacement(
        &mut self,
        file: FileId,
        replacement: &Replacement,
        then: &'static Native,
        state: Value,
    ) -> Outcome {
        let Some(open) = self.state.recording.sources.last() else { return Ok(state) };
        let source = Source::excerpt(&replacement.source, replacement.spans.iter().copied());
        let program = Program { source, purpose: open.purpose, scope: Value::NULL, locals: Value::NULL };
        let part = self.heap.new_foreign(Rc::new((program, file)), 0);
        Err(Signal::call_then(self.native(&RUN_PART), &[part], then, state))
    }
}
