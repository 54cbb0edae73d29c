//! The shared tree: what a program means once its language's syntax is gone.
//!
//! Nodes lie in one vector and name each other by index. Variables are resolved by the language:
//! each declaration is a [`VarId`] of its own, whatever its name.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::OuterScope;
use crate::source::{Source, Span};
use crate::value::{Kind, Symbol, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarId(pub(super) u32);

/// Names a [`Node::Block`] or a [`Node::Loop`]. A jump to it stays within one function, and does
/// not leave a [`Node::Extent`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

#[derive(Clone, Debug)]
pub struct Variable {
    /// The inspector lists a variable if it has a name that is not hidden.
    pub name: Option<Symbol>,
    /// Keeps the variable in the heap, so that a continuation that is entered again sees later
    /// assignments. Variables that a closure uses go there anyway.
    pub is_shared: bool,
    /// The variable is there only for the debugger to show. Without probes it is left out: its initial
    /// value is not evaluated, an assignment only gives the value, and reading it gives void.
    pub is_debug_only: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub node: Node,
    /// Where a fault in this node is reported, and what a step highlights.
    pub span: Span,
    /// Whether the debugger stops before and after it: true of the compound expressions that the
    /// user wrote and of atoms that are a branch or end a body, and false of all that a lowering makes up.
    pub is_step: bool,
}

#[derive(Clone, Debug)]
pub enum Node {
    Constant(Value),
    /// Any value at all, at no cost: what a variable starts with if it is assigned before it is read.
    /// With probes it is [`Value::UNBOUND`], so that the inspector does not list the variable too early.
    Arbitrary,
    /// A variable's contents, even if that is [`Value::UNBOUND`].
    Local(VarId),
    /// A variable's value. A thunk in it is first evaluated, and replaced by its result.
    Force(VarId),
    /// Assigns, and gives the value.
    SetLocal(VarId, ExprId),
    /// A global's value. An unbound one is a fault, and the language may answer it with a value.
    Global(Symbol),
    /// A global's contents, even if that is [`Value::UNBOUND`].
    PeekGlobal(Symbol),
    /// Assigns a global that is bound, and gives the value. An unbound one is a fault; with
    /// dynamic scope it is bound in the innermost extent.
    SetGlobal(Symbol, ExprId),
    /// Binds a global, past any dynamic bindings of the name, and gives the value.
    DefineGlobal(Symbol, ExprId),
    /// Evaluates the values in order, then opens a scope with the variables.
    Let {
        bindings: Vec<(VarId, ExprId)>,
        body: ExprId,
    },
    /// Gives the last value, or void.
    Sequence(Vec<ExprId>),
    If {
        test: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// Gives `first` if its truth is `stop_at`, and else `second`: *or* for true, *and* for false.
    ShortCircuit {
        stop_at: bool,
        first: ExprId,
        second: ExprId,
    },
    Lambda(Box<Lambda>),
    Call(Call),
    /// Gives the value of the body, or of an [`Node::Exit`] inside it.
    Block {
        label: Label,
        body: ExprId,
    },
    Exit {
        label: Label,
        value: ExprId,
    },
    /// As `Let`, but a [`Node::Repeat`] inside the body starts it again with fresh variables.
    Loop {
        label: Label,
        bindings: Vec<(VarId, ExprId)>,
        body: ExprId,
    },
    Repeat {
        label: Label,
        values: Vec<ExprId>,
    },
    /// Gives `value` if it is as expected. Otherwise gives `otherwise`, in which `found` holds it.
    /// The check is free where the value comes from an intrinsic that always meets it.
    Ensure {
        value: ExprId,
        expect: Expect,
        found: VarId,
        otherwise: ExprId,
    },
    /// Opens a frame of dynamic bindings, as each call of a [`Role::Function`] does. In such a
    /// function's tail position it joins that one.
    Extent(ExprId),
    /// Binds a global until the innermost extent or call ends, and gives the value.
    Bind(Symbol, ExprId),
    /// Code whose form the compiler chooses, by whether it writes probes.
    Debug(DebugNode),
}

/// What a debugger needs and a plain run can do without. A program must not be able to tell the difference.
///
/// A *promoted* variable stands in for a dynamic binding that no other code of the program can see. A
/// debugger can bring in such code at any time, so with probes the binding is used and the variable is not.
#[derive(Clone, Copy, Debug)]
pub enum DebugNode {
    /// Bookkeeping that is evaluated for its effect with probes, and left out without them.
    Only(ExprId),
    /// A [`Node::Extent`] in which only promoted variables are bound.
    PromotedExtent(ExprId),
    /// The value of a promoted variable, or with probes that of the global.
    Promoted(Symbol, VarId),
    /// Assigns a promoted variable, or with probes the global, and gives the value.
    SetPromoted(Symbol, VarId, ExprId),
    /// A call, and a faster form of it that skips a step which the debugger shows. The two share their operands.
    Shortcut { call: ExprId, faster: ExprId },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expect {
    Boolean,
    /// Anything but a value of the kind `Error`.
    NoError,
    /// Anything but [`Value::UNBOUND`].
    Bound,
    /// The result of an intrinsic's common case. No value from a slow path or a real call meets it.
    Inlined,
}

impl Expect {
    #[inline]
    pub fn is_met_by(self, value: Value) -> bool {
        match self {
            Expect::Boolean => value.is(Kind::Boolean),
            Expect::NoError => !value.is(Kind::Error),
            Expect::Bound => value != Value::UNBOUND,
            Expect::Inlined => false,
        }
    }
}

/// A call. It becomes an intrinsic if the callee is a constant built-in that has one, or a global
/// that holds such a built-in now; code that was compiled so still notices a redefinition.
#[derive(Clone, Debug)]
pub struct Call {
    pub callee: ExprId,
    pub arguments: Vec<ExprId>,
    pub callee_time: CalleeTime,
    /// Anything the language wants to know about this call while it is made; see `Runtime::call_note`.
    pub note: Option<Value>,
}

/// When a call's callee is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CalleeTime {
    First,
    /// First, and the arguments can read it from this temporary, though not from inside a function.
    Held(VarId),
    Last,
}

/// What a function does when the number of arguments is not that of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arity {
    /// It is a fault, unless a rest parameter takes the surplus.
    Checked,
    /// Parameters without an argument hold this immediate value, and a surplus is dropped.
    Lenient(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A function that the user wrote.
    Function,
    /// A part of a function that a lowering wrapped up to run later, such as a waiting argument.
    Thunk,
    /// A form at the top of a file or of a REPL entry. It makes no tail calls, so it stays on the stack.
    TopLevel,
    /// Code that the program made and runs, as with `eval`.
    Evaluated,
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub name: Option<Symbol>,
    pub role: Role,
    pub parameters: Vec<VarId>,
    pub rest: Option<VarId>,
    pub arity: Arity,
    /// Bit `n` is set if argument `n` may wait; see [`super::Intrinsic::Wants`].
    pub lazy: u64,
    /// Anything the language wants to know about the function's closures; see `Runtime::function_note`.
    pub note: Value,
    pub body: ExprId,
}

impl Lambda {
    pub fn new(role: Role, parameters: Vec<VarId>, body: ExprId) -> Lambda {
        Lambda {
            name: None,
            role,
            parameters,
            rest: None,
            arity: Arity::Checked,
            lazy: 0,
            note: Value::NULL,
            body,
        }
    }
}

/// The nodes and variables of one unit of compilation, whose spans are all in one source.
///
/// Constants in a tree are not roots, so it must be compiled before the machine runs again.
#[derive(Clone)]
pub struct Tree {
    source: Rc<Source>,
    pub(super) exprs: Vec<Expr>,
    pub(super) variables: Vec<Variable>,
    /// The variables of a paused frame that the unit is compiled in, in the order of their fields.
    pub(super) outer: Vec<VarId>,
    /// The environment of an existing closure that the unit is compiled in, with the named variables
    /// of that environment and those around it, innermost first.
    pub(super) enclosing: Option<(Rc<OuterScope>, Vec<VarId>)>,
    labels: u32,
}

impl Tree {
    pub fn new(source: &Rc<Source>) -> Tree {
        Tree {
            // Code that kept an excerpt alive would keep a copy of its whole file.
            source: Rc::clone(source.whole()),
            exprs: Vec::new(),
            variables: Vec::new(),
            outer: Vec::new(),
            enclosing: None,
            labels: 0,
        }
    }

    pub fn source(&self) -> &Rc<Source> {
        &self.source
    }

    /// Every expression, each after those inside it.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.exprs.iter()
    }

    pub(super) fn is_deeper_than(&self, root: ExprId, limit: usize) -> bool {
        let mut pending = Vec::from_iter((self.exprs.len() > limit).then_some((root, 0)));
        while let Some((expr, depth)) = pending.pop() {
            if depth > limit {
                return true;
            }
            self[expr].node.for_each_child(|child| pending.push((child, depth + 1)));
        }
        false
    }

    pub fn add(&mut self, node: Node, span: Span) -> ExprId {
        // Code keeps immediate values in its operations.
        if let Node::Constant(value) = node {
            value.pin();
        }
        self.exprs.push(Expr { node, span, is_step: false });
        ExprId(self.exprs.len() as u32 - 1)
    }

    /// Marks an expression as one that the user wrote at `span`, and gives it back. One that is a
    /// step already keeps its own stops, inside the new ones.
    pub fn step(&mut self, mut expr: ExprId, span: Span) -> ExprId {
        if self[expr].span != span {
            expr = self.add(Node::Sequence(vec![expr]), span);
        }
        self[expr].is_step = true;
        expr
    }

    pub fn variable(&mut self, name: Symbol) -> VarId {
        self.declare(Some(name))
    }

    /// A variable that the user never sees.
    pub fn temporary(&mut self) -> VarId {
        self.declare(None)
    }

    /// Adds a variable of the paused frame that this unit is compiled in.
    pub fn outer_variable(&mut self, name: Symbol) -> VarId {
        let variable = self.variable(name);
        self.outer.push(variable);
        variable
    }

    /// Puts the unit where an existing closure's code stands, and gives the named variables that it
    /// shares with that closure, innermost scope first.
    pub fn enclose_in(&mut self, scope: &Rc<OuterScope>) -> Vec<(Symbol, VarId)> {
        let names = scope.chain().flat_map(|scope| &scope.variables);
        let variables: Vec<_> = names.map(|&(name, _)| (name, self.variable(name))).collect();
        self.enclosing = Some((Rc::clone(scope), variables.iter().map(|&(_, variable)| variable).collect()));
        variables
    }

    fn declare(&mut self, name: Option<Symbol>) -> VarId {
        self.variables.push(Variable { name, is_shared: false, is_debug_only: false });
        VarId(self.variables.len() as u32 - 1)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub fn constant(&mut self, value: Value, span: Span) -> ExprId {
        self.add(Node::Constant(value), span)
    }

    pub fn local(&mut self, variable: VarId, span: Span) -> ExprId {
        self.add(Node::Local(variable), span)
    }

    pub fn branch(&mut self, test: ExprId, then: ExprId, otherwise: ExprId, span: Span) -> ExprId {
        self.add(Node::If { test, then, otherwise }, span)
    }

    pub fn call(&mut self, callee: ExprId, arguments: Vec<ExprId>, span: Span) -> ExprId {
        self.add(Node::Call(Call { callee, arguments, callee_time: CalleeTime::First, note: None }), span)
    }

    /// A call whose callee is evaluated after the arguments.
    pub fn call_last(
        &mut self,
        callee: ExprId,
        arguments: Vec<ExprId>,
        note: Option<Value>,
        span: Span,
    ) -> ExprId {
        self.add(Node::Call(Call { callee, arguments, callee_time: CalleeTime::Last, note }), span)
    }

    /// A call of a value that is known now, usually a built-in that programs cannot redefine.
    pub fn call_value(&mut self, callee: Value, arguments: Vec<ExprId>, span: Span) -> ExprId {
        let callee = self.constant(callee, span);
        self.call(callee, arguments, span)
    }

    pub fn lambda(&mut self, lambda: Lambda, span: Span) -> ExprId {
        self.add(Node::Lambda(Box::new(lambda)), span)
    }

    pub fn debug(&mut self, node: DebugNode, span: Span) -> ExprId {
        self.add(Node::Debug(node), span)
    }

    /// A scope with one variable.
    pub fn with(&mut self, variable: VarId, value: ExprId, body: ExprId, span: Span) -> ExprId {
        self.add(Node::Let { bindings: vec![(variable, value)], body }, span)
    }

    /// A scope whose variables start unbound.
    pub fn scope(&mut self, variables: &[VarId], body: ExprId, span: Span) -> ExprId {
        let unbound = self.constant(Value::UNBOUND, span);
        self.add(
            Node::Let { bindings: variables.iter().map(|&variable| (variable, unbound)).collect(), body },
            span,
        )
    }

    /// Operands joined by [`Node::ShortCircuit`], or `empty` if there are none.
    pub fn short_circuit(&mut self, stop_at: bool, operands: &[ExprId], empty: Value, span: Span) -> ExprId {
        match operands {
            [] => self.constant(empty, span),
            [only] => *only,
            // Halving keeps the tree shallow however many operands there are.
            _ => {
                let (first, second) = operands.split_at(operands.len() / 2);
                let [first, second] =
                    [first, second].map(|half| self.short_circuit(stop_at, half, empty, span));
                self.add(Node::ShortCircuit { stop_at, first, second }, span)
            }
        }
    }
}

impl Node {
    /// Calls `visit` with each expression directly inside this one.
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Node::Constant(_)
            | Node::Arbitrary
            | Node::Local(_)
            | Node::Force(_)
            | Node::Global(_)
            | Node::PeekGlobal(_)
            | Node::Debug(DebugNode::Promoted(..)) => {}
            Node::Debug(
                DebugNode::Only(inner)
                | DebugNode::PromotedExtent(inner)
                | DebugNode::SetPromoted(_, _, inner)
                | DebugNode::Shortcut { call: inner, .. },
            ) => visit(*inner),
            Node::SetLocal(_, value)
            | Node::SetGlobal(_, value)
            | Node::DefineGlobal(_, value)
            | Node::Bind(_, value)
            | Node::Exit { value, .. } => visit(*value),
            Node::Block { body, .. } | Node::Extent(body) => visit(*body),
            Node::Let { bindings, body } | Node::Loop { bindings, body, .. } => {
                bindings.iter().map(|&(_, value)| value).chain([*body]).for_each(visit);
            }
            Node::Sequence(values) | Node::Repeat { values, .. } => values.iter().copied().for_each(visit),
            Node::If { test, then, otherwise } => [*test, *then, *otherwise].into_iter().for_each(visit),
            Node::ShortCircuit { first, second, .. } => [*first, *second].into_iter().for_each(visit),
            Node::Ensure { value, otherwise, .. } => [*value, *otherwise].into_iter().for_each(visit),
            Node::Lambda(lambda) => visit(lambda.body),
            Node::Call(call) => [call.callee].iter().chain(&call.arguments).copied().for_each(visit),
        }
    }
}

macro_rules! index_by {
    ($id:ty, $field:ident, $output:ty) => {
        impl Index<$id> for Tree {
            type Output = $output;

            fn index(&self, id: $id) -> &$output {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Tree {
            fn index_mut(&mut self, id: $id) -> &mut $output {
                &mut self.$field[id.0 as usize]
            }
        }
    };
}

index_by!(ExprId, exprs, Expr);
index_by!(VarId, variables, Variable);
