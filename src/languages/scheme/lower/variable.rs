//! Reading, assigning and calling what variables hold.

use super::{Form, Lowered, Lowering, Variable};
use crate::compiler::{Expect, ExprId, Node};
use crate::languages::scheme::syntax::{Binding, Name, Syntax, bad_syntax};
use crate::languages::scheme::{autoload, fault, keyword, library, object, record};
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Symbol, Value};

impl Lowering<'_> {
    /// The variable that a name stands for: a local one, or else a global's name.
    pub(super) fn variable(&mut self, name: &Name, span: Span) -> Lowered<Variable> {
        let is_syntax = self.meaning(name).is_some();
        match self.scopes.resolve(name) {
            Binding::Variable(variable) => {
                *self.uses.entry(variable).or_default() += 1;
                self.log.note_use(name.symbol(), span, Some(variable));
                Ok(Variable::Local(variable))
            }
            // The name of a library's macro is free for a variable.
            Binding::Global(global) if !is_syntax || keyword::entry(self.runtime, global).is_none() => {
                self.log.note_use(name.symbol(), span, None);
                Ok(Variable::Global(if self.library_of(name).is_some() { global } else { self.cell(global) }))
            }
            _ => Err(bad_syntax(format!("{} is syntax, not a variable", name.symbol()), span).into()),
        }
    }

    pub(super) fn reference(&mut self, name: &Name, span: Span) -> Lowered {
        let variable = self.variable(name, span)?;
        if let (Variable::Global(global), Some(library)) = (variable, self.library_of(name)) {
            return Ok(self.reference_in(library, global, span));
        }
        Ok(match variable {
            Variable::Local(variable) if self.unready.contains(&variable) => {
                let (value, found) = (self.tree.local(variable, span), self.tree.temporary());
                let name = self.tree.constant(name.symbol().into(), span);
                let otherwise = self.call_native(&fault::UNREADY, vec![name], span);
                self.tree.add(Node::Ensure { value, expect: Expect::Bound, found, otherwise }, span)
            }
            Variable::Local(variable) => self.tree.local(variable, span),
            // The library holds on to the built-ins themselves, so programs cannot change it.
            Variable::Global(name) if self.tree.source().is_corelib() => {
                let value = library::resolve(self.runtime, name);
                let node = value.map_or_else(|| Node::Global(library::global_name(name)), Node::Constant);
                self.tree.add(node, span)
            }
            Variable::Global(name) => self.tree.add(Node::Global(name), span),
        })
    }

    pub(super) fn assignment(&mut self, form: Form) -> Lowered {
        let [target, value] = form.parts else { return Err(form.malformed()) };
        let variable = self.variable(form.name(target)?, target.span)?;
        let value = self.expression(value)?;
        let node = match variable {
            Variable::Local(variable) => {
                self.tree[variable].is_shared = true;
                Node::SetLocal(variable, value)
            }
            Variable::Global(name) => {
                let library = self.library_of(form.name(target)?);
                self.global_assignment(library.map_or(name, |it| Self::global_in(it, name)), value, form.span)
            }
        };
        let assigned = self.tree.add(node, form.span);
        Ok(if self.flavour.is_perl() { assigned } else { self.then(assigned, Value::VOID, form.span) })
    }

    /// A library's variable is read first, which loads it.
    fn global_assignment(&mut self, name: Symbol, value: ExprId, span: Span) -> Node {
        if autoload::is_claimed(self.runtime, name) && !self.is_at_top() || !self.may_autoload(name) {
            return Node::SetGlobal(name, value);
        }
        let old = self.tree.add(Node::Global(name), span);
        let loaded = self.call_native(Native::IDENTITY, vec![old], span);
        Node::Sequence(vec![loaded, self.tree.add(Node::SetGlobal(name, value), span)])
    }

    pub(super) fn call(&mut self, syntax: &Syntax) -> Lowered {
        let Some(items) = syntax.items() else {
            return Err(bad_syntax("a call cannot have a dot", syntax.span).into());
        };
        let mut operands = self.expressions(items)?;
        if let Some(direct) = self.call_with_values(&operands, syntax.span) {
            return Ok(direct);
        }
        let global = |name: Symbol| self.runtime.global(name).filter(|_| !self.defined.contains(&name));
        // The code must not depend on whether a library's procedure has been loaded yet.
        let mut calls_library = false;
        let (known, is_record_procedure) = match self.tree[operands[0]].node {
            Node::Global(name)
                if autoload::is_claimed(self.runtime, name)
                    && !self.runtime.is_defined(name)
                    && self.runtime.builtin(name).is_none() =>
            {
                (None, false)
            }
            Node::Global(name) if self.may_autoload(name) => {
                calls_library = self.library.is_none() && !self.defined.contains(&name);
                (None, false)
            }
            Node::Global(name) => (global(name), global(name).is_some_and(object::is_record_procedure)),
            Node::Local(variable) => (None, self.record_procedures.contains(&variable)),
            _ => (None, false),
        };
        if is_record_procedure {
            return Ok(self.call_native(&record::OPERATE, operands, syntax.span));
        }
        let callee = operands.remove(0);
        let call = self.tree.call(callee, operands, syntax.span);
        // Where the library calls back, a step lets the debugger see the value that a tail call ends in.
        self.tree[call].is_step = self.tree.source().is_corelib()
            && !matches!(self.tree[callee].node, Node::Constant(_) | Node::Global(_));
        let code = known.and_then(|known| self.runtime.code_of(known));
        calls_library |= code.is_some_and(|code| code.source.is_corelib());
        Ok(if calls_library { self.keeping_frame(call) } else { call })
    }
}
