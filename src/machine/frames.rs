//! The stack and its variables, as a debugger sees them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Frame, Machine, Next, Place, Runtime};
use crate::compiler::{Code, Op, Operand, ProbeKind, Storage};
use crate::source::{Location, Source, Span};
use crate::value::{CodeId, Symbol, Value};

/// A call of compiled code that is under way. It holds until the machine runs again.
#[derive(Clone)]
pub struct FrameView {
    /// How many frames lie below it, the machine's own included. A tail call keeps the depth.
    pub depth: usize,
    pub closure: Value,
    pub code: Rc<Code>,
    /// The expression that it has reached.
    pub span: Span,
    pub(super) scope: u32,
    pub(super) base: usize,
}

impl FrameView {
    pub fn location(&self) -> Location {
        Location::new(&self.code.source, self.span)
    }
}

/// A group of variables for the inspector.
#[derive(Clone)]
pub struct ScopeView {
    pub title: String,
    pub kind: ScopeKind,
    pub bindings: Vec<Binding>,
}

impl ScopeView {
    /// Takes in the variables of the scope around it, and gives true, if both belong to one function and no name is in both.
    pub fn absorb(&mut self, outer: &mut ScopeView) -> bool {
        let names: FxHashSet<_> = outer.bindings.iter().map(|binding| &binding.name).collect();
        let is_one = (&outer.title, outer.kind) == (&self.title, self.kind)
            && !self.bindings.iter().any(|binding| names.contains(&binding.name));
        if is_one {
            self.bindings.splice(0..0, outer.bindings.drain(..));
        }
        is_one
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    /// It belongs to the frame itself.
    Local,
    /// It belongs to a function around the frame's or, with dynamic scope, to a caller.
    Outer,
    Global,
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub place: Place,
    /// Where a global was defined.
    pub source: Option<Rc<Source>>,
    /// For a variable of the frame's own, the construct that declares it.
    pub scope: Option<Span>,
    /// A newer dynamic binding of the same name hides it from the frame.
    pub is_hidden: bool,
}

impl Binding {
    pub fn new(name: impl Into<String>, place: Place) -> Binding {
        Binding { name: name.into(), place, source: None, scope: None, is_hidden: false }
    }
}

/// The variables of one scope, hidden and unbound ones too, and the function that it belongs to.
pub struct Variables {
    pub function: Option<Symbol>,
    pub kind: ScopeKind,
    /// The construct that declares them, if it is part of the frame's own code.
    pub span: Option<Span>,
    pub places: Vec<(Symbol, Place)>,
}

/// Where a variable lies, in any call of its function.
#[derive(Clone, Copy)]
pub(super) enum VariableAddress {
    Own(Storage),
    /// A field of the environment that is `hops` links out from the closure's.
    Captured {
        hops: usize,
        field: u16,
    },
}

impl VariableAddress {
    /// The variables that a scope of some code sees, outermost first.
    pub fn all(code: &Code, scope: u32) -> Vec<(Symbol, VariableAddress)> {
        let mut scopes: Vec<Vec<_>> = Vec::new();
        for scope in code.scope_chain(scope) {
            scopes.push(scope.variables.iter().map(|&(name, storage)| (name, Self::Own(storage))).collect());
        }
        for (hops, scope) in code.outer.iter().flat_map(|outer| outer.chain()).enumerate() {
            scopes.push(
                scope.variables.iter().map(|&(name, field)| (name, Self::Captured { hops, field })).collect(),
            );
        }
        scopes.into_iter().rev().flatten().collect()
    }
}

impl Runtime {
    /// The place of a variable in the frame that starts at `base`.
    pub(super) fn place_of(&self, address: VariableAddress, base: usize) -> Place {
        match address {
            VariableAddress::Own(Storage::Register(register)) => {
                Place::Register(base + usize::from(register))
            }
            VariableAddress::Own(Storage::Field(register, field)) => {
                Place::Field(self.stack[base + usize::from(register)], field.into())
            }
            VariableAddress::Captured { hops, field } => {
                Place::Field(self.heap.environment(self.stack[base], hops), field.into())
            }
        }
    }

    /// The depth of the current frame.
    #[inline]
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub(super) fn frame_at(&self, depth: usize) -> Frame {
        self.frames.get(depth).copied().unwrap_or(self.current)
    }

    pub(super) fn frames_from_top(&self) -> impl Iterator<Item = Frame> + '_ {
        [self.current].into_iter().chain(self.frames.iter().rev().copied())
    }

    /// The frames of all tasks, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = FrameView> + '_ {
        (0..=self.depth()).rev().filter_map(|depth| self.frame(depth))
    }

    /// The frame at a depth, unless it is one of the machine's own.
    pub fn frame(&self, depth: usize) -> Option<FrameView> {
        let frame = Some(self.frame_at(depth))
            .filter(|&frame| depth <= self.depth() && !self.codes.is_internal(frame))?;
        let (code, index) = (Rc::clone(self.code_at(frame)), self.index_of(frame));
        let interrupted =
            self.levels.iter().find(|level| level.floor == depth + 1).map(|level| &level.interrupted);
        let (span, scope) = match interrupted.or((depth == self.depth()).then_some(&self.next)) {
            Some(&Next::Probes { next, .. }) if next > 0 => {
                (code.probes[next as usize - 1].span, code.probes[next as usize - 1].scope)
            }
            Some(Next::Fetch) => (code.site(index).span, code.site(index).scope),
            _ => (code.site(index.saturating_sub(1)).span, code.site(index.saturating_sub(1)).scope),
        };
        Some(FrameView { depth, closure: self.stack[frame.base()], code, span, scope, base: frame.base() })
    }

    /// The lexical scopes that a frame sees, innermost first. The last local one holds the parameters.
    pub fn variables(&self, frame: &FrameView) -> Vec<Variables> {
        let place_of = |storage: Storage| self.place_of(VariableAddress::Own(storage), frame.base);
        let own = frame.code.scope_chain(frame.scope).map(|scope| Variables {
            function: frame.code.name,
            kind: ScopeKind::Local,
            span: Some(scope.span),
            places: scope.variables.iter().map(|&(name, storage)| (name, place_of(storage))).collect(),
        });
        own.chain(self.captured_variables(frame.closure)).collect()
    }

    /// The scopes that a closure keeps alive, innermost first.
    pub fn captured_variables(&self, closure: Value) -> Vec<Variables> {
        let (mut scopes, mut environment) = (Vec::new(), self.heap.environment(closure, 0));
        let mut next = self.code_of(closure).and_then(|code| code.outer.as_deref());
        while let Some(scope) = next {
            let places =
                scope.variables.iter().map(|&(name, field)| (name, Place::Field(environment, field.into())));
            scopes.push(Variables {
                function: scope.function,
                kind: ScopeKind::Outer,
                span: None,
                places: places.collect(),
            });
            (next, environment) = (scope.parent.as_deref(), self.heap.field(environment, 0));
        }
        scopes
    }

    /// The variables of a frame that a user can name, by scope, and then the globals that programs defined.
    pub fn scopes(&self, frame: Option<&FrameView>) -> Vec<ScopeView> {
        let mut scopes = Vec::new();
        if let Some(frame) = frame {
            scopes.extend(
                self.variables(frame).iter().map(|variables| self.scope_view(variables, frame.code.title())),
            );
            scopes.retain(|scope| !scope.bindings.is_empty());
            // One construct can open several scopes, as `let*` does.
            scopes.dedup_by(|outer, inner| {
                outer.bindings[0].scope == inner.bindings[0].scope && inner.absorb(outer)
            });
        }
        scopes.push(self.global_scope());
        scopes
    }

    /// The variables of a scope that are bound and not hidden. `title` is that of the frame.
    pub fn scope_view(&self, variables: &Variables, title: &str) -> ScopeView {
        let is_shown =
            |(name, place): &&(Symbol, Place)| !name.is_hidden() && self.read_place(*place) != Value::UNBOUND;
        let bindings = variables
            .places
            .iter()
            .filter(is_shown)
            .map(|&(name, place)| Binding { scope: variables.span, ..Binding::new(name.name(), place) });
        let title = if variables.kind == ScopeKind::Local {
            title
        } else {
            variables.function.map_or("(enclosing)", Symbol::name)
        };
        ScopeView { title: title.to_owned(), kind: variables.kind, bindings: bindings.collect() }
    }

    /// The globals that programs defined, in that order.
    pub fn global_scope(&self) -> ScopeView {
        let defined = self.defined_globals().into_iter().filter(|(name, ..)| !name.is_hidden());
        let bindings = defined.map(|(name, source)| Binding {
            source: Some(Rc::clone(source)),
            ..Binding::new(name.name(), Place::Global(name))
        });
        ScopeView { title: "global".to_owned(), kind: ScopeKind::Global, bindings: bindings.collect() }
    }
}

impl Machine {
    /// The code of the frame at a depth, unless that is one of the machine's own. It is much quicker than [`Runtime::frame`].
    pub fn code_at_depth(&self, depth: usize) -> Option<&Rc<Code>> {
        Some(self.frame_at(depth))
            .filter(|&frame| !self.codes.is_internal(frame))
            .map(|frame| self.code_at(frame))
    }

    /// The first step of the call that the frame at a depth waits for, if that is known. With the depth, it
    /// tells that call from every other. A tail call keeps it, and a continuation that is entered again loses it.
    pub fn waiting_since(&self, depth: usize) -> Option<u64> {
        const MASK: u64 = (1 << 31) - 1;
        let low = u64::from(self.frames.get(depth)?.flags >> 1);
        let next = self.steps() + 1;
        next.checked_sub(next.wrapping_sub(low) & MASK).filter(|_| low != 0)
    }

    /// Whether the step that the machine stands at is the last of its frame.
    pub fn is_returning(&self) -> bool {
        let (code, Next::Probes { next, end }) = (self.code_at(self.current), &self.next) else {
            return false;
        };
        let is_last = !code.probes[*next as usize..*end as usize].iter().any(|probe| probe.kind.is_step());
        let op = &code.ops()[self.index_of(self.current)];
        is_last && matches!(op, Op::Return { .. } | Op::ReturnK { .. } | Op::ReturnUnbinding { .. })
    }

    /// The value at the after-probe that the machine stands at.
    pub fn probe_value(&self) -> Option<Value> {
        let ProbeKind::After(operand) = self.current_probe()?.kind else { return None };
        Some(self.operand_value(operand))
    }

    /// The value of an operand in the current frame.
    pub fn operand_value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Immediate(value) => value,
            Operand::Register(register) => self.stack[self.current.base() + usize::from(register)],
        }
    }

    /// A closure with the same captured variables as `closure` and other code, if that finds them in the same places.
    pub fn with_code(&self, closure: Value, code: &Rc<Code>) -> Option<Value> {
        let layout = |code: &Code| -> Vec<_> {
            code.outer.iter().flat_map(|outer| outer.chain()).map(|scope| scope.variables.clone()).collect()
        };
        let number = (0..self.codes.len() as u32)
            .map(CodeId)
            .find(|&number| Rc::ptr_eq(self.codes.get(number), code))?;
        (layout(self.code_of(closure)?) == layout(code)).then(|| Value::closure(number, closure))
    }

    /// At a function's entry probe: makes the same call of another closure, and gives whether that
    /// takes the same arguments.
    pub fn reenter(&mut self, closure: Value) -> bool {
        let (old, new) = (self.code_at(self.current), self.code_of(closure));
        let is_at_entry = self.current_probe().is_some_and(|probe| probe.kind == ProbeKind::Enter);
        let Some(new) =
            new.filter(|new| is_at_entry && (new.parameters, new.has_rest) == (old.parameters, old.has_rest))
        else {
            return false;
        };
        self.current.next = new.ops().as_ptr();
        let base = self.current.base();
        self.stack[base] = closure;
        self.next = Next::Fetch;
        true
    }
}
