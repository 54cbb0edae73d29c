//! Reading, assigning and calling what variables hold.

use super::{Form, Lowered, Lowering, Variable};
use crate::compiler::{Expect, Node};
use crate::languages::scheme::syntax::{Binding, Name, Syntax, bad_syntax};
use crate::languages::scheme::{fault, library, object, record};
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
            Binding::Global(global) if !is_syntax => {
                self.log.note_use(name.symbol(), span, None);
                Ok(Variable::Global(self.cell(global)))
            }
            _ => Err(bad_syntax(format!("{} is syntax, not a variable", name.symbol()), span).into()),
        }
    }

    pub(super) fn reference(&mut self, name: &Name, span: Span) -> Lowered {
        Ok(match self.variable(name, span)? {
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
            Variable::Global(name) => Node::SetGlobal(name, value),
        };
        let assigned = self.tree.add(node, form.span);
        Ok(if self.flavour.is_perl() { assigned } else { self.then(assigned, Value::VOID, form.span) })
    }

    pub(super) fn call(&mut self, syntax: &Syntax) -> Lowered {
        let Some(items) = syntax.items() else {
            return Err(bad_syntax("a call cannot have a dot", syntax.span).into());
        };
        let mut operands = self.expressions(items)?;
        let global = |name: Symbol| self.runtime.global(name).filter(|_| !self.defined.contains(&name));
        let (known, is_record_procedure) = match self.tree[operands[0]].node {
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
        Ok(if code.is_some_and(|code| code.source.is_corelib()) { self.keeping_frame(call) } else { call })
    }
}
