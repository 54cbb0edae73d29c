//! A compiled function: its operations, and what the debugger needs to make sense of them.

use std::rc::Rc;

use super::shortcut::FindShortcut;
use super::{Arity, Interest, Op, Register, Role};
use crate::source::{Location, Source, Span};
use crate::value::{Symbol, Value};

/// The machine runs it only once [`Code::verify`] has passed it. What that checked cannot be changed
/// from outside the compiler.
#[derive(Clone, Debug)]
pub struct Code {
    pub(super) ops: Vec<Op>,
    pub(super) frame_size: usize,
    /// One for each operation.
    pub(super) sites: Vec<Site>,
    /// The operations that stand for a call of a global, each with that global's cell.
    pub(super) guards: Vec<(u32, u32)>,
    /// It is the machine's own, and runs without a closure.
    pub(super) is_internal: bool,
    pub name: Option<Symbol>,
    pub role: Role,
    pub source: Rc<Source>,
    pub span: Span,
    pub parameters: usize,
    pub has_rest: bool,
    pub arity: Arity,
    pub lazy: u64,
    pub probes: Vec<Probe>,
    /// With probes, the arguments of calls that are neither steps nor constants: mostly names of variables.
    pub plain_arguments: Vec<Span>,
    /// Scope 0 holds the parameters.
    pub scopes: Vec<Scope>,
    /// The environment that the function's closures point to.
    pub outer: Option<Rc<OuterScope>>,
}

/// What is known about one operation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    pub span: Span,
    /// The innermost scope that is open there; before the first opens, an index past the last.
    pub scope: u32,
    /// The index of its slow path, if it is an intrinsic.
    pub slow_path: u32,
    pub shortcut: Option<FindShortcut>,
    /// The index of its note among the constants, or 0 if it is not a call with one.
    pub note: u32,
    /// The register that names the innermost dynamic extent there, or 0 if that is the call itself.
    pub extent: Register,
}

/// A value as an operation or a probe finds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Register(Register),
    Immediate(Value),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub kind: ProbeKind,
    pub span: Span,
    pub scope: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProbeKind {
    /// A step: the expression is about to be evaluated.
    Before,
    /// A step: the expression has given this value. A tail call or a jump out of it skips this probe.
    After(Operand),
    /// Not a step: the function has just been entered.
    Enter,
    /// Not a step: the function is about to return this value.
    Return(Operand),
    /// Not a step: the variable in this register has just been written.
    Wrote(Register),
}

impl ProbeKind {
    pub fn is_step(self) -> bool {
        matches!(self, ProbeKind::Before | ProbeKind::After(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Register(Register),
    /// A field of the environment in a register.
    Field(Register, u16),
}

/// The named variables that one construct declares.
#[derive(Clone, Debug)]
pub struct Scope {
    pub parent: Option<u32>,
    /// The whole construct.
    pub span: Span,
    pub variables: Vec<(Symbol, Storage)>,
}

/// The named fields of an environment that closures can outlive.
#[derive(Debug)]
pub struct OuterScope {
    /// The function that it belongs to.
    pub function: Option<Symbol>,
    pub variables: Vec<(Symbol, u16)>,
    pub parent: Option<Rc<OuterScope>>,
}

impl OuterScope {
    /// This scope and those around it, innermost first.
    pub fn chain(&self) -> impl Iterator<Item = &OuterScope> {
        std::iter::successors(Some(self), |scope| scope.parent.as_deref())
    }
}

impl Code {
    /// Code of the machine's own, which has no source and uses at most four registers.
    pub fn internal(ops: Vec<Op>) -> Code {
        Code {
            sites: vec![Site::default(); ops.len()],
            ops,
            frame_size: 4,
            is_internal: true,
            ..Code::empty(&Source::snippet("", ""))
        }
    }

    pub(super) fn empty(source: &Rc<Source>) -> Code {
        Code {
            ops: Vec::new(),
            frame_size: 1,
            sites: Vec::new(),
            guards: Vec::new(),
            is_internal: false,
            name: None,
            role: Role::Thunk,
            source: Rc::clone(source),
            span: Span::default(),
            parameters: 0,
            has_rest: false,
            arity: Arity::Checked,
            lazy: 0,
            probes: Vec::new(),
            plain_arguments: Vec::new(),
            scopes: Vec::new(),
            outer: None,
        }
    }

    #[inline]
    pub fn ops(&self) -> &[Op] {
        &self.ops
    }

    pub fn frame_size(&self) -> usize {
        self.frame_size
    }

    #[inline]
    pub fn site(&self, index: usize) -> Site {
        self.sites[index]
    }

    /// A scope and those around it in this function, innermost first.
    pub fn scope_chain(&self, scope: u32) -> impl Iterator<Item = &Scope> {
        let scope_at = |index: u32| self.scopes.get(index as usize);
        std::iter::successors(scope_at(scope), move |scope| scope_at(scope.parent?))
    }

    /// Where the function is written.
    pub fn location(&self) -> Location {
        Location::new(&self.source, self.span)
    }

    /// What a stack trace calls the function.
    pub fn title(&self) -> &'static str {
        match (self.name, self.role) {
            (Some(name), _) => name.name(),
            (None, Role::Function) => "(anonymous)",
            (None, Role::Thunk) => "(delayed)",
            (None, Role::TopLevel) => "top level",
            (None, Role::Evaluated) => "eval",
        }
    }

    /// The cells of the globals whose calls some operation stands for.
    pub fn inlined_cells(&self) -> impl Iterator<Item = u32> + '_ {
        self.guards.iter().map(|&(_, cell)| cell)
    }

    /// Whether some operation stands for a call of the global in this cell.
    pub fn relies_on(&self, cell: u32) -> bool {
        self.inlined_cells().any(|inlined| inlined == cell)
    }

    /// Turns those operations into jumps to their slow paths, which call whatever the global holds.
    pub fn stop_relying_on(&mut self, cell: u32) {
        for (index, _) in self.guards.extract_if(.., |&mut (_, guarded)| guarded == cell) {
            let jump = self.sites[index as usize].slow_path as i32 - index as i32 - 1;
            self.ops[index as usize] = Op::Jump { jump };
        }
        // This may be a copy, of which the hooks know nothing yet.
        self.take_passes(|_, _| {});
        self.alert_probes();
    }

    /// Makes every probe ask the hooks again whether they are interested.
    pub fn alert_probes(&self) {
        self.set_interest(Interest::Call);
    }

    /// Takes it that the hooks are interested in no probe.
    pub fn silence_probes(&self) {
        self.set_interest(Interest::None);
    }

    fn set_interest(&self, wanted: Interest) {
        for op in &self.ops {
            if let Op::Probe { interest, filter, .. } = op {
                interest.set(wanted);
                filter.set(0);
            }
        }
    }

    /// Calls `visit` with the index of each probe that the loop has counted and its count, and sets that to 0.
    pub fn take_passes(&self, mut visit: impl FnMut(usize, u64)) {
        for op in &self.ops {
            if let Op::Probe { first, count, passes, .. } = op
                && let passes @ 1.. = passes.take()
            {
                (*first as usize..).take((*count).into()).for_each(|index| visit(index, passes.into()));
            }
        }
    }

    /// About how much memory it takes, for the collector's pacing.
    pub fn bytes(&self) -> usize {
        let per_op = size_of::<Op>() + size_of::<Site>();
        2 * size_of::<Code>()
            + self.ops.len() * per_op
            + self.probes.len() * size_of::<Probe>()
            + self.span.range().len()
    }
}
