//! What the debugger asks of a language to show a paused program. None of it runs code.

use crate::machine::{Binding, FrameView, Place, Runtime, ScopeView, ValueFlow};
use crate::value::{Kind, Symbol, Value};

/// How much room a value deserves in a list of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prominence {
    Data,
    /// A function or a type, of which the name says most.
    Function,
    /// It came with a type, as an accessor does, and is only listed when it is searched for.
    Generated,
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

/// One of the lines of execution that take turns on the stack; see [`Runtime::strand`].
#[derive(Clone, Debug, PartialEq)]
pub struct StrandView {
    pub strand: u64,
    pub name: String,
    /// What it is doing, or waits for.
    pub activity: String,
}

/// The defaults suit a language whose variables are the compiler's own.
pub trait Inspection {
    /// The variables that a frame can see, or the top level if there is none; innermost scope first.
    fn scopes(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
        runtime.scopes(frame)
    }

    /// The scopes that a closure keeps alive, innermost first. If they lie in the global scope, that ends the list, empty.
    fn captured_scopes(&self, runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
        let scopes = runtime.captured_variables(closure).into_iter().map(|it| runtime.scope_view(&it, ""));
        scopes.filter(|scope| !scope.bindings.is_empty()).chain([ScopeView::global(Vec::new())]).collect()
    }

    /// If a value is itself a context with variables: its scope and those around it, as for a closure.
    fn context_scopes(&self, _runtime: &Runtime, _value: Value) -> Option<Vec<ScopeView>> {
        None
    }

    /// What the language calls the type of a list, a table or a record, if it has a word of its own.
    fn type_name(&self, _runtime: &Runtime, _value: Value) -> Option<&'static str> {
        None
    }

    fn prominence(&self, value: Value) -> Prominence {
        if matches!(value.kind(), Kind::Closure | Kind::Native) {
            Prominence::Function
        } else {
            Prominence::Data
        }
    }

    /// The arguments of a frame's call, if they are not the first variables of its outermost scope.
    fn arguments(&self, _runtime: &Runtime, _frame: &FrameView) -> Option<Vec<Binding>> {
        None
    }

    /// The parts that the inspector unfolds a value into, from `skip` on and `take` at most, if
    /// they are not simply its items, entries or captured variables.
    fn parts(
        &self,
        _runtime: &Runtime,
        _value: Value,
        _skip: usize,
        _take: usize,
    ) -> Option<Vec<(String, Place)>> {
        None
    }

    /// How the result comes from the arguments, for a callee that is neither a closure nor a built-in.
    fn flow(&self, _callee: Value) -> ValueFlow {
        ValueFlow::Selects
    }

    fn views(&self, _runtime: &Runtime, _frame: Option<&FrameView>) -> Vec<View> {
        Vec::new()
    }

    /// The strands that have not ended, if the language has more than one.
    fn strands(&self, _runtime: &Runtime) -> Vec<StrandView> {
        Vec::new()
    }

    /// The libraries that are known by names of their own. A global's [`Binding::source`] may have one of them.
    fn library_names(&self, _runtime: &Runtime) -> Vec<&'static str> {
        Vec::new()
    }

    /// The function that a name stands for at the top level.
    fn function(&self, runtime: &Runtime, name: Symbol) -> Option<Value> {
        runtime.global(name)
    }
}
