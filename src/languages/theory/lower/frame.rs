//! Frames, and where their variables live.
//!
//! A variable is a global that its frame binds dynamically. But often nobody can tell that from a
//! register: no code out of sight runs while the frame is open, or no such code uses the name. The
//! variable is then *private*. In a program the tree marks it as promoted (see [`DebugNode`]), since a
//! debugger needs the binding after all. In the library every variable is private and plainly lexical,
//! which is what keeps the library and the program apart.

use super::{Lowering, sharing};
use crate::compiler::{DebugNode, ExprId, Node, VarId};
use crate::languages::theory::syntax::Facts;
use crate::source::Span;
use crate::value::Symbol;

/// More variables than this in one function are not worth their registers.
const MAX_PRIVATE: usize = 200;

#[derive(Clone, Copy)]
pub enum Private {
    /// A variable of the library.
    Lexical(VarId),
    /// A variable of the program, which stands in for a dynamic binding.
    Promoted(VarId),
    /// A `$k`, which is unbound if the call has too few arguments. The name is then looked up as usual.
    Optional(VarId),
}

/// The bindings of a frame whose body is yet to be lowered.
pub struct Frame {
    /// All its variables are private.
    pub is_closed: bool,
    /// How many declarations came before it.
    mark: usize,
    /// What sets the frame up, in order, each with the private variable that takes its value.
    pub steps: Vec<(Option<VarId>, ExprId)>,
}

impl Lowering<'_> {
    /// Whether nobody can look into a frame with this many variables while code with these facts runs.
    pub(super) fn is_closed(&self, facts: Facts, count: usize) -> bool {
        self.is_library || !facts.is_open && self.scope.mark() + count <= MAX_PRIVATE
    }

    fn is_private(&self, frame: &Frame, name: Symbol) -> bool {
        frame.is_closed
            || self.is_main && self.scope.mark() < MAX_PRIVATE && sharing::is_unshared(self.runtime, name)
    }

    pub(super) fn open_frame(&self, is_closed: bool) -> Frame {
        Frame { is_closed, mark: self.scope.mark(), steps: Vec::new() }
    }

    pub(super) fn bind(&mut self, frame: &mut Frame, name: Symbol, value: ExprId) {
        if self.is_private(frame, name) {
            let variable = self.tree.temporary();
            frame.steps.push((Some(variable), value));
            self.make_private(frame, name, variable, self.tree[value].span);
        } else {
            self.scope.bind(name, None);
            frame.steps.push((None, self.tree.add(Node::Bind(name, value), self.tree[value].span)));
        }
    }

    /// Binds a name to what a variable holds. If it is private, it is that variable.
    pub(super) fn bind_variable(&mut self, frame: &mut Frame, name: Symbol, variable: VarId, span: Span) {
        if self.is_private(frame, name) {
            self.make_private(frame, name, variable, span);
        } else {
            let value = self.tree.local(variable, span);
            self.bind(frame, name, value);
        }
    }

    fn make_private(&mut self, frame: &mut Frame, name: Symbol, variable: VarId, span: Span) {
        if self.is_library {
            self.tree[variable].name = Some(name);
            self.scope.bind(name, Some(Private::Lexical(variable)));
        } else {
            let value = self.tree.local(variable, span);
            let binding = self.tree.add(Node::Bind(name, value), span);
            self.bind_for_debugger(frame, binding);
            self.scope.bind(name, Some(Private::Promoted(variable)));
        }
    }

    /// Adds code that makes dynamic bindings which the program itself can do without.
    pub(super) fn bind_for_debugger(&mut self, frame: &mut Frame, binding: ExprId) {
        if !self.is_library {
            frame.steps.push((None, self.tree.debug(DebugNode::Only(binding), self.tree[binding].span)));
        }
    }

    /// Gives the body of a closed frame the extent that its promoted variables need.
    pub(super) fn closed_extent(&mut self, body: ExprId, span: Span) -> ExprId {
        if self.is_library { body } else { self.tree.debug(DebugNode::PromotedExtent(body), span) }
    }

    /// Puts a frame's bindings before its body, and ends their scope.
    pub(super) fn close_frame(&mut self, frame: Frame, mut body: ExprId, span: Span) -> ExprId {
        self.scope.restore(frame.mark);
        for run in frame.steps.chunk_by(|one, next| one.0.is_none() && next.0.is_none()).rev() {
            body = match *run {
                [(Some(variable), value)] => self.tree.with(variable, value, body, span),
                _ => self.sequence(run.iter().map(|&(_, step)| step).collect(), body, span),
            };
        }
        body
    }

    /// Gives `body` an extent of its own, if anything could be bound in it.
    pub(super) fn extent(&mut self, body: ExprId, may_bind: bool, span: Span) -> ExprId {
        if may_bind && !self.is_library { self.tree.add(Node::Extent(body), span) } else { body }
    }
}
