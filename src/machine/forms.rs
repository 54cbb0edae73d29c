//! Running the forms of a source one after the other, each compiled only when its turn comes.

use std::rc::Rc;

use super::replacement::BEGIN_FORM;
use super::{Native, Outcome, Program, Runtime, Signal};
use crate::source::Location;
use crate::value::{Kind, Value};

/// A source that has been read. It holds no value that points into the heap.
pub trait Forms {
    fn count(&self) -> usize;

    /// Where a form stands, if it is one of a file's [top forms](super::TopForm). One that holds
    /// several of those announces them itself; see [`Runtime::form_test`].
    fn place(&self, index: usize, program: &Program) -> Option<Location>;

    /// Compiles a form and asks for its call, or does whatever else a built-in may.
    fn run(&self, runtime: &mut Runtime, index: usize, program: &Program) -> Outcome;

    /// Sees a form's value, and gives whether to go on with the next.
    fn goes_on(&self, _runtime: &mut Runtime, _value: Value, _program: &Program) -> Result<bool, Signal> {
        Ok(true)
    }
}

struct Reading {
    forms: Box<dyn Forms>,
    program: Program,
}

/// The fields of a run's state. The position is changed in place, so a continuation that enters an
/// earlier form again goes on with the first that has not been started.
const READING: usize = 0;
const SCOPE: usize = 1;
const LOCALS: usize = 2;
const POSITION: usize = 3;

fn unpack(runtime: &Runtime, state: Value) -> Option<(Rc<Reading>, Program, usize)> {
    let fields = runtime.heap.fields(state);
    let reading = runtime.heap.foreign::<Reading>(fields[READING])?;
    let program = Program { scope: fields[SCOPE], locals: fields[LOCALS], ..reading.program.clone() };
    Some((reading, program, fields[POSITION].as_count()?))
}

static RUN_FORM: Native = Native::internal("load", |runtime, arguments| {
    let Some((reading, program, position)) = unpack(runtime, arguments[0]) else { return Ok(Value::VOID) };
    runtime.heap.set_field(arguments[0], POSITION, Value::count(position + 1));
    match reading.forms.place(position, &program).filter(|place| !runtime.begin_form(place)) {
        Some(place) => {
            let place = runtime.heap.new_foreign(Rc::new(place), 0);
            Err(Signal::call_then(runtime.native(&BEGIN_FORM), &[place], &RUN_UNLESS_REPLACED, arguments[0]))
        }
        None => reading.forms.run(runtime, position, &program),
    }
});

static RUN_UNLESS_REPLACED: Native = Native::internal("load", |runtime, arguments| {
    match unpack(runtime, arguments[0]).filter(|_| arguments[1] == Value::TRUE) {
        Some((reading, program, position)) => reading.forms.run(runtime, position - 1, &program),
        None => Ok(Value::VOID),
    }
});

static AFTER_FORM: Native = Native::internal("load", |runtime, arguments| {
    let (state, value) = (arguments[0], arguments[1]);
    let Some((reading, program, position)) = unpack(runtime, state) else { return Ok(value) };
    if reading.forms.goes_on(runtime, value, &program)? && position < reading.forms.count() {
        return Err(runtime.next_form(state));
    }
    Ok(value)
});

impl Runtime {
    /// Runs the forms, and gives the last value, or `empty` if there are none.
    pub fn run_forms(&mut self, forms: impl Forms + 'static, program: &Program, empty: Value) -> Outcome {
        if forms.count() == 0 {
            return Ok(empty);
        }
        let reading = Reading { forms: Box::new(forms), program: program.clone() };
        let reading = self.heap.new_foreign(Rc::new(reading), program.source.text().len() * 8);
        let state =
            self.heap.new_object(Kind::Record, 0, &[reading, program.scope, program.locals, Value::ZERO]);
        Err(self.next_form(state))
    }

    fn next_form(&mut self, state: Value) -> Signal {
        Signal::call_then(self.native(&RUN_FORM), &[state], &AFTER_FORM, state)
    }
}
