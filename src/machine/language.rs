//! What a language gives the machine, the debugger and the workbench. None of them knows more of it.

use std::rc::Rc;

use super::{
    Binding, Datum, Fault, FrameView, Machine, Name, Outcome, Place, ScopeView, Section, Signal, TopForm,
};
use crate::compiler::Dialect;
use crate::source::{Diagnostic, Source, Span};
use crate::value::{Kind, Symbol, Value};

/// The plain facts about a language.
pub struct Profile {
    /// Its name for `--lang`, its syntax file and its page in the manual.
    pub name: &'static str,
    /// Its name for people.
    pub title: &'static str,
    /// In lower case, the usual one first.
    pub extensions: &'static [&'static str],
    /// What starts a comment that runs to the end of the line.
    pub comment: &'static str,
    pub dialect: Dialect,
    /// The libraries that are compiled in, each as its file name and its text.
    pub libraries: &'static [(&'static str, &'static str)],
}

/// Why a source is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// As the main program, for what it prints: `stepl run`, or the workbench.
    Script,
    /// As the main program, for its last value: `stepl eval`.
    Expression,
    /// As an entry of a REPL, a watch or a condition. Its definitions join those that are there.
    Entry,
    /// Because a program or the user included it.
    Library,
    /// Because it is a part of a new version of a file that has run. Its definitions replace the old.
    Reload,
}

/// A source to run, and where.
#[derive(Clone)]
pub struct Program {
    pub source: Rc<Source>,
    pub purpose: Purpose,
    /// The scope that the language gave `Machine::run_library`. Null is the global scope.
    pub scope: Value,
    /// The variables of the paused frame to run in, or null; see `Machine::declare_locals`.
    pub locals: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// As the REPL shows a value.
    Written,
    /// As the language's output shows it, usually with bare strings.
    Plain,
    /// The written form, with the contents of objects that it leaves out.
    Detailed,
}

/// How much room a value deserves in a list of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prominence {
    Data,
    /// A function or a type, of which the name says most.
    Function,
    /// It came with a type, as an accessor does, and is only listed when it is searched for.
    Generated,
}

/// Finds the file that a source includes by a name, built-in libraries too, without running anything.
pub type FindLibrary<'f> = &'f dyn Fn(&Source, &str) -> Option<Rc<Source>>;

/// What a file defines and includes, as far as reading it tells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub definitions: Vec<Definition>,
    /// The files that it names, with their extensions.
    pub includes: Vec<String>,
}

impl Outline {
    /// A source and all that it includes, each with its outline, and whether every file was found.
    pub fn with_includes(
        language: &dyn Language,
        source: &Rc<Source>,
        library: FindLibrary,
    ) -> (Vec<(Rc<Source>, Outline)>, bool) {
        let (mut files, mut is_complete) = (vec![(Rc::clone(source), language.outline(source))], true);
        let mut unread = 0;
        while let Some((source, outline)) = files.get(unread) {
            for included in outline.includes.iter().map(|name| library(source, name)).collect::<Vec<_>>() {
                is_complete &= included.is_some();
                if let Some(new) =
                    included.filter(|new| !files.iter().any(|(known, _)| known.is_same_file(new)))
                {
                    files.push((Rc::clone(&new), language.outline(&new)));
                }
            }
            unread += 1;
        }
        (files, is_complete)
    }

    /// The names that a source and all that it includes define, and whether every file was found.
    pub fn names_with_includes(
        language: &dyn Language,
        source: &Rc<Source>,
        library: FindLibrary,
    ) -> (Vec<Symbol>, bool) {
        let (files, is_complete) = Outline::with_includes(language, source, library);
        let definitions = files.iter().flat_map(|(_, outline)| &outline.definitions);
        (definitions.map(|definition| language.symbol(&definition.name)).collect(), is_complete)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: String,
    /// The whole defining form.
    pub span: Span,
}

/// A part of the inspector that a language draws itself.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub title: String,
    pub parts: Vec<ViewPart>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ViewPart {
    Text {
        label: String,
        text: String,
    },
    /// A row of boxes, of which `cells` shows those from index `first` on. `marked` is an index too.
    Cells {
        label: String,
        first: usize,
        cells: Vec<String>,
        marked: usize,
        length: usize,
    },
}

/// A language has no state. What must last is in the machine: in the heap, or in hidden globals.
///
/// The methods that give an [`Outcome`] act as built-ins do, so they may ask for calls.
pub trait Language: Sync {
    fn profile(&self) -> &'static Profile;

    /// Every built-in, keyword and library name, by subject.
    fn sections(&self) -> &'static [Section];

    /// Sets up a new machine: defines the built-ins and runs the libraries that are always there.
    /// It cannot reach the host.
    fn prepare(&self, machine: &mut Machine) -> Outcome;

    /// Reads and runs a source, and gives its last value. If the outcome of anything but a library
    /// is an error, that must end as a failure.
    fn run(&self, machine: &mut Machine, program: &Program) -> Outcome;

    /// Answers a fault, in the place of the built-in, call or variable that had it: with a value,
    /// with a call of a handler, or with `Machine::fail`.
    fn fault(&self, machine: &mut Machine, fault: Fault) -> Outcome;

    /// Calls a value that is neither a closure nor a built-in.
    fn call(&self, _machine: &mut Machine, callee: Value, _arguments: &[Value]) -> Outcome {
        Err(Fault::NotCallable(callee).into())
    }

    /// Runs between two operations when the timer is up; see `Machine::set_timer`. The result is dropped.
    fn timer(&self, _machine: &mut Machine) -> Outcome {
        Ok(Value::VOID)
    }

    /// The text of a value, cut short with `…` after about `limit` bytes. It never runs code.
    fn print(&self, machine: &Machine, value: Value, style: Style, limit: usize) -> String;

    /// Whether the REPL and `stepl eval` show this result.
    fn shows(&self, _value: Value) -> bool {
        true
    }

    /// The symbol that a name stands for when it is written in a program.
    fn symbol(&self, name: &str) -> Symbol {
        Symbol::new(name)
    }

    /// How programs write the name of a binding or a global, if it is stored with a mark of its kind.
    fn spelling<'n>(&self, name: &'n str) -> &'n str {
        name
    }

    /// Whether more lines could complete this entry.
    fn is_unfinished(&self, text: &str) -> bool;

    /// The syntax errors and likely slips of a source, without running it.
    fn check(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic>;

    /// What can be told of a source by reading it, even if it is malformed further on.
    fn outline(&self, source: &Rc<Source>) -> Outline;

    /// Gives, as text, the macro use in `source` expanded by one level, or `fully`.
    fn expand(&self, _machine: &mut Machine, _source: &Rc<Source>, _fully: bool) -> Outcome {
        Err(Signal::from(super::Failure::from(Diagnostic::error(format!(
            "{} has no macros",
            self.profile().title
        )))))
    }

    /// The variables that a frame can see, or the top level if there is none; innermost scope first.
    fn scopes(&self, machine: &Machine, frame: Option<&FrameView>) -> Vec<ScopeView> {
        machine.scopes(frame)
    }

    fn prominence(&self, value: Value) -> Prominence {
        if matches!(value.kind(), Kind::Closure | Kind::Native) {
            Prominence::Function
        } else {
            Prominence::Data
        }
    }

    /// The arguments of a frame's call, if they are not the first variables of its outermost scope.
    fn arguments(&self, _machine: &Machine, _frame: &FrameView) -> Option<Vec<Binding>> {
        None
    }

    /// The parts that the inspector unfolds a value into, from `skip` on and `take` at most, if
    /// they are not simply its items, entries or captured variables.
    fn parts(
        &self,
        _machine: &Machine,
        _value: Value,
        _skip: usize,
        _take: usize,
    ) -> Option<Vec<(String, Place)>> {
        None
    }

    fn views(&self, _machine: &Machine, _frame: Option<&FrameView>) -> Vec<View> {
        Vec::new()
    }

    /// The closure that is to take over a call of `running` when that is retried after an edit.
    /// `newer` is what the debugger has found by the function's name and place.
    fn successor(&self, _machine: &mut Machine, _running: Value, newer: Option<Value>) -> Option<Value> {
        newer
    }

    /// The function that a name stands for at the top level.
    fn function(&self, machine: &Machine, name: Symbol) -> Option<Value> {
        machine.global(name)
    }

    /// A value as a program that embeds the language gets it.
    fn datum(&self, machine: &Machine, value: Value) -> Datum {
        machine.datum(value)
    }

    /// Lets programs call, by a name, the function that an embedding program has under a handle.
    fn define_bridge(&self, machine: &mut Machine, name: Symbol, handle: i64) -> Result<(), Signal> {
        machine.define_bridge(name, handle)
    }

    /// The forms at the top of a source, or its first syntax error.
    fn top_forms(&self, source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic>;

    /// What a name holds in a scope that a file went into, beneath any dynamic binding.
    fn binding(&self, machine: &Machine, _scope: Value, name: Name) -> Option<Value> {
        machine.outermost_global(name.symbol())
    }

    /// Gives that binding a value, or else what it had before any program ran.
    fn rebind(&self, machine: &mut Machine, _scope: Value, name: Name, value: Option<Value>) {
        machine.rebind_global(name.symbol(), value);
    }

    /// The name that code means when it reads a global, which may be a hidden cache for that name.
    fn stands_for(&self, global: Symbol) -> Symbol {
        global
    }

    /// Undoes what the paused program has rebound or redirected for the extent of a call, where the
    /// machine's own dynamic scope does not hold that. None of the program's code may run.
    fn lift_rebindings(&self, _machine: &mut Machine) -> Outcome {
        Ok(Value::VOID)
    }

    /// Puts that back in force.
    fn restore_rebindings(&self, _machine: &mut Machine) -> Outcome {
        Ok(Value::VOID)
    }
}
