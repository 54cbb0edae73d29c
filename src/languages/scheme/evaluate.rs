//! Expands and runs top-level forms one at a time, for programs, `load` and `eval`.
//!
//! All namespaces lie in the global scope, so the `scope` of a `Program` is free to carry the objects of
//! forms that were made from data. For a text it is null.

use std::rc::Rc;

use super::flavour::Flavour;
use super::libraries::files::{self, Destination};
use super::libraries::{DECLARE, Declared, Inclusion, LibraryName, library_parts};
use super::lower::{FormContext, Halt, Lowering, Progress, TopLevel};
use super::namespace::Namespace;
use super::syntax::{Builder, Syntax, from_expansion, from_value};
use super::{expansion, keyword, outline};
use crate::compiler::{ExprId, Role, Tree};
use crate::machine::{Forms, Native, Outcome, Program, Purpose, Runtime, Signal};
use crate::source::{Diagnostic, Location, Source};
use crate::value::{Kind, Value};

/// What is to be done with a form.
#[derive(Clone, Copy)]
pub enum Goal {
    Run,
    /// Run it as `eval` does, which makes its last call a tail call.
    Evaluate,
    /// Run a new version of a file that has run.
    Reload,
    /// Give the text of its expansion.
    Show {
        fully: bool,
    },
}

/// Forms that stand side by side at the top level.
#[derive(Clone)]
pub struct Group {
    pub source: Rc<Source>,
    pub forms: Rc<[Syntax]>,
    pub goal: Goal,
    /// How many groups lie around it.
    pub depth: usize,
    /// Its forms are written at the top of a text, or inside a `begin` or a library that is.
    pub is_top_of_file: bool,
    pub home: Namespace,
    /// Its forms are a library's declarations.
    pub is_declarations: bool,
    /// Its forms are an entry in a paused frame.
    pub is_in_frame: bool,
}

impl Group {
    pub fn new(source: &Rc<Source>, forms: Vec<Syntax>, goal: Goal) -> Group {
        Group {
            source: Rc::clone(source),
            forms: forms.into(),
            goal,
            depth: 0,
            is_top_of_file: false,
            home: Namespace::TOP,
            is_declarations: false,
            is_in_frame: false,
        }
    }

    /// The group that one of this group's forms turned out to be.
    pub fn inner(&self, form: &Syntax, forms: Vec<Syntax>) -> Group {
        let is_top_of_file = self.is_top_of_file && outline::begin_parts(form).is_some();
        Group {
            depth: self.depth + 1,
            is_top_of_file,
            is_declarations: false,
            forms: forms.into(),
            ..self.clone()
        }
    }

    /// The same for forms that take its place, as those of a `cond-expand` do.
    pub fn spliced(&self, form: &Syntax, forms: Vec<Syntax>) -> Group {
        Group { is_declarations: self.is_declarations, ..self.inner(form, forms) }
    }

    /// The declarations of a library that one of this group's forms defines.
    pub fn library(&self, form: &Syntax, name: &LibraryName, forms: Vec<Syntax>) -> Group {
        Group {
            is_top_of_file: self.is_top_of_file && library_parts(form).is_some(),
            home: Namespace::of_library(name.symbol()),
            is_declarations: true,
            is_in_frame: false,
            ..self.inner(form, forms)
        }
    }

    /// The forms of a file, as they are where it is included.
    pub fn bound_for(mut self, Destination { home, inclusion }: Destination) -> Group {
        if inclusion == Inclusion::FoldedForms {
            self.forms = self.forms.iter().map(|form| files::folded(form, &self.source)).collect();
        }
        Group { home, is_declarations: inclusion == Inclusion::Declarations, ..self }
    }

    /// Asks for the forms to be run, and then `then` with its state.
    pub fn run_then(
        self,
        runtime: &mut Runtime,
        objects: Value,
        then: &'static Native,
        state: Value,
    ) -> Signal {
        let group = self.wrapped(runtime);
        Signal::call_then(runtime.native(&RUN_GROUP), &[group, objects, Value::NULL], then, state)
    }

    fn wrapped(self, runtime: &mut Runtime) -> Value {
        let bytes = 256 * self.forms.len();
        runtime.heap.new_foreign(Rc::new(self), bytes)
    }

    pub fn context(&self, objects: Value, locals: Value) -> FormContext<'_> {
        FormContext {
            source: &self.source,
            is_reload: matches!(self.goal, Goal::Reload),
            home: self.home,
            is_in_declarations: self.is_declarations,
            is_in_frame: self.is_in_frame,
            depth: self.depth,
            objects,
            locals,
        }
    }

    /// Starts work on one form.
    pub fn start(&self, runtime: &mut Runtime, index: usize, objects: Value, locals: Value) -> Outcome {
        let objects = if objects == Value::NULL { runtime.heap.new_list(&[]) } else { objects };
        Job { group: self.clone(), index, progress: Progress::NONE }.attempt(runtime, objects, locals)
    }
}

impl Forms for Group {
    fn count(&self) -> usize {
        self.forms.len()
    }

    fn place(&self, index: usize, _: &Program) -> Option<Location> {
        let form = &self.forms[index];
        (self.is_top_of_file && outline::begin_parts(form).is_none() && library_parts(form).is_none())
            .then(|| Location::new(&self.source, form.span))
    }

    fn run(&self, runtime: &mut Runtime, index: usize, program: &Program) -> Outcome {
        self.start(runtime, index, program.scope, program.locals)
    }
}

/// Takes a wrapped [`Group`], its objects and the variables of a paused frame.
static RUN_GROUP: Native = Native::internal("begin", |runtime, arguments| {
    let Some(group) = runtime.heap.foreign::<Group>(arguments[0]) else { return Ok(Value::VOID) };
    // The group has the real source, whose memory must not be counted again for every `begin` in it.
    let source = Source::snippet("", "");
    let program = Program { source, purpose: Purpose::Entry, scope: arguments[1], locals: arguments[2] };
    runtime.run_forms(Group::clone(&group), &program, Flavour::of(runtime).unspecified())
});

/// Evaluates data at the top level of a namespace.
pub fn evaluate(runtime: &mut Runtime, datum: Value, home: Namespace) -> Outcome {
    let objects = runtime.heap.new_list(&[]);
    let (form, source) =
        from_value(runtime, datum, objects).map_err(|error| Diagnostic::error(error.message))?;
    Group { home, ..Group::new(&source, vec![form], Goal::Evaluate) }.start(runtime, 0, objects, Value::NULL)
}

/// The work on one form.
#[derive(Clone)]
struct Job {
    group: Group,
    index: usize,
    progress: Progress,
}

enum Product {
    Code(ExprId),
    Text(String),
}

/// A job that waits for a macro's procedure.
struct Suspended {
    job: Job,
    form: Syntax,
    /// The syntax of the lists in the procedure's argument.
    lists: Vec<Syntax>,
}

/// Its state is a vector of a wrapped [`Suspended`], the objects, the locals, and then those lists.
static RESUME: Native = Native::internal("macro", |runtime, arguments| {
    runtime.set_in_macro(false);
    let state = runtime.heap.fields(arguments[0]);
    let (objects, locals) = (state[1], state[2]);
    let Some(suspended) = runtime.heap.foreign::<Suspended>(state[0]) else { return Ok(Value::VOID) };
    let known = state[3..].iter().copied().zip(suspended.lists.iter().cloned()).collect();
    let mut job = suspended.job.clone();
    let result = from_expansion(runtime, arguments[1], objects, suspended.form.span, known);
    job.progress.answer(result.map_err(|error| error.in_source(&job.group.source))?);
    job.attempt(runtime, objects, locals)
});

impl Job {
    fn attempt(self, runtime: &mut Runtime, objects: Value, locals: Value) -> Outcome {
        let Job { group, index, progress } = self;
        let (form, budget) = (&group.forms[index], progress.budget);
        let mut lowering = Lowering::new(runtime, &group.context(objects, locals), progress);
        let result = match group.goal {
            Goal::Show { fully } => expansion::text(&mut lowering, form, fully).map(Product::Text),
            _ => lower(&mut lowering, &group, form, [objects, locals]).map(Product::Code),
        };
        let Lowering { tree, progress, defined, .. } = lowering;
        runtime.charge(4 * progress.budget.spent_since(budget));
        match result {
            Ok(Product::Code(body)) => {
                let role = if let Goal::Evaluate = group.goal { Role::Evaluated } else { Role::TopLevel };
                let closure = runtime.compile_form(tree, body, role, locals)?;
                defined.into_iter().for_each(|name| keyword::forget(runtime, name));
                Err(Signal::call(closure, &[]))
            }
            Ok(Product::Text(text)) => Ok(runtime.heap.new_text(&text)),
            Err(Halt::Error(error)) => Err(error.in_source(&group.source).into()),
            Err(Halt::Call(procedure, form)) => {
                Err(Job { group, index, progress }.suspend(runtime, procedure, form, [objects, locals]))
            }
        }
    }

    fn suspend(
        self,
        runtime: &mut Runtime,
        procedure: Value,
        form: Syntax,
        [objects, locals]: [Value; 2],
    ) -> Signal {
        let (argument, lists) = Builder::new(&mut runtime.heap, objects).build_traced(&form);
        let (values, lists): (Vec<_>, _) = lists.into_iter().unzip();
        let (source, span) = (Rc::clone(&self.group.source), form.span);
        let bytes = 16 * (self.progress.expansions.len() + form.size);
        let suspended = runtime.heap.new_foreign(Rc::new(Suspended { job: self, form, lists }), bytes);
        let state =
            runtime.heap.new_object(Kind::Vector, 0, &[&[suspended, objects, locals], &values[..]].concat());
        runtime.set_in_macro(true);
        // The call is made from a frame at the use, so that an error in the procedure shows where that was.
        let mut tree = Tree::new(&source);
        let argument = tree.constant(argument, span);
        let call = tree.call_value(procedure, vec![argument], span);
        match runtime.compile_form(tree, call, Role::TopLevel, Value::NULL) {
            Ok(caller) => Signal::call_then(caller, &[], &RESUME, state),
            Err(signal) => signal,
        }
    }
}

fn lower(lowering: &mut Lowering, group: &Group, form: &Syntax, context: [Value; 2]) -> Result<ExprId, Halt> {
    let (native, subject) = match lowering.top_level(form)? {
        TopLevel::Expression(body) => return Ok(body),
        TopLevel::Group(forms) => (&RUN_GROUP, group.inner(form, forms).wrapped(lowering.runtime)),
        TopLevel::Declarations(forms) => (&RUN_GROUP, group.spliced(form, forms).wrapped(lowering.runtime)),
        TopLevel::Declaration(declaration) => {
            let declared = Declared { declaration, form: form.clone(), group: group.clone() };
            (&DECLARE, lowering.runtime.heap.new_foreign(Rc::new(declared), 16 * form.size))
        }
    };
    let arguments =
        [subject].into_iter().chain(context).map(|it| lowering.tree.constant(it, form.span)).collect();
    let call = lowering.tree.call_value(lowering.runtime.native(native), arguments, form.span);
    Ok(if form.is_written { lowering.tree.step(call, form.span) } else { call })
}
