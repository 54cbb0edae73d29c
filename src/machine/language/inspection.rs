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

/// The defaults suit a language whose variables are the compiler's own.
pub trait Inspection {
    /// The variables that a frame can see, or the top level if there is none; innermost scope first.
    fn scopes(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
        runtime.scopes(frame)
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

    /// The function that a name stands for at the top level.
    fn function(&self, runtime: &Runtime, name: Symbol) -> Option<Value> {
        runtime.global(name)
    }
}
