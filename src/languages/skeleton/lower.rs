//! From forms to the shared tree.

use std::rc::Rc;

use super::builtins::{self, NIL};
use super::read::{Form, Shape};
use crate::compiler::{ExprId, Lambda, Names, Node, Role, Tree};
use crate::machine::{NameLog, Runtime};
use crate::source::{Source, Span, SyntaxError};
use crate::value::{Symbol, Value, symbol};

type Lowered = Result<ExprId, SyntaxError>;

pub struct Lowering<'m> {
    pub tree: Tree,
    pub log: NameLog,
    runtime: &'m mut Runtime,
    parameters: Names,
}

impl Lowering<'_> {
    pub fn new<'m>(runtime: &'m mut Runtime, source: &Rc<Source>, locals: Value) -> Lowering<'m> {
        let (mut tree, mut parameters) = (Tree::new(source), Names::default());
        for (name, variable, _) in runtime.declare_locals(&mut tree, locals) {
            parameters.bind(name, variable);
        }
        Lowering { tree, log: NameLog::default(), runtime, parameters }
    }

    pub fn expression(&mut self, form: &Form) -> Lowered {
        let node = match &form.shape {
            Shape::Nil => Node::Constant(NIL),
            Shape::Integer(number) => Node::Constant(self.runtime.heap.new_number(number.clone())),
            Shape::Quoted(name) => {
                Node::Constant(if *name == symbol!("#T") { Value::TRUE } else { (*name).into() })
            }
            Shape::Name(name) => {
                let variable = self.parameters.get(*name);
                self.log.note_use(*name, form.span, variable);
                variable.map_or(Node::Global(*name), Node::Local)
            }
            Shape::Text(_) => {
                return Err(SyntaxError::new("SYNTAX ERROR: only LOAD takes a string", form.span));
            }
            Shape::List(items) => {
                let Some((head, operands)) = items.split_first() else {
                    return Err(SyntaxError::new("SYNTAX ERROR: () is no expression", form.span)
                        .with_help("the empty list is NIL"));
                };
                let compound = self.compound(head, operands, form.span)?;
                return Ok(self.tree.step(compound, form.span));
            }
        };
        Ok(self.tree.add(node, form.span))
    }

    /// Lowers a body or the result of a case, where even an atom is a step.
    fn result(&mut self, form: &Form) -> Lowered {
        self.expression(form).map(|lowered| self.tree.step(lowered, form.span))
    }

    fn expressions(&mut self, forms: &[Form]) -> Result<Vec<ExprId>, SyntaxError> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn compound(&mut self, head: &Form, operands: &[Form], span: Span) -> Lowered {
        let keyword = head.name().filter(|&name| self.parameters.get(name).is_none());
        match keyword.map(|name| (name.name(), self.runtime.is_defined(name))) {
            Some(("LAMBDA", _)) => self.lambda(operands, span),
            Some(("COND", _)) => self.cond(operands, span),
            Some(("DEFINE", false)) => self.define(operands, span),
            Some(("LOAD", false)) => self.load(operands, span),
            Some((word @ ("AND" | "OR"), false)) => {
                let operands = self.expressions(operands)?;
                Ok(self.tree.short_circuit(word == "OR", &operands, Value::boolean(word == "AND"), span))
            }
            _ => {
                let (arguments, callee) = (self.expressions(operands)?, self.expression(head)?);
                Ok(self.tree.call_last(callee, arguments, None, span))
            }
        }
    }

    fn lambda(&mut self, operands: &[Form], span: Span) -> Lowered {
        let [Form { shape: Shape::List(declared), .. }, body] = operands else {
            return Err(SyntaxError::new("BAD SYNTAX: EXPECTED (LAMBDA (NAME ...) BODY)", span));
        };
        let (around, mut parameters) = (self.parameters.mark(), Vec::new());
        for parameter in declared {
            let Some(name) = parameter.name().filter(|&name| !self.parameters.is_bound_since(name, around))
            else {
                let text = self.tree.source().slice(parameter.span).to_uppercase();
                return Err(SyntaxError::new(
                    format!("ILLEGAL LAMBDA VARIABLE DECLARATION - {text}"),
                    parameter.span,
                ));
            };
            let variable = self.tree.variable(name);
            parameters.push(variable);
            self.parameters.bind(name, variable);
            self.log.note_declaration(name, parameter.span, variable);
        }
        let body = self.result(body)?;
        self.parameters.restore(around);
        Ok(self.tree.lambda(Lambda::new(Role::Function, parameters, body), span))
    }

    fn cond(&mut self, cases: &[Form], span: Span) -> Lowered {
        let mut lowered = Vec::new();
        for case in cases {
            let Some([test, result]) = case.items() else {
                return Err(SyntaxError::new("BAD SYNTAX: A CASE OF COND IS (TEST RESULT)", case.span));
            };
            lowered.push((self.expression(test)?, self.result(result)?));
        }
        let failure = self.tree.call_value(self.runtime.native(&builtins::NO_TRUE_CASE), Vec::new(), span);
        Ok(lowered
            .into_iter()
            .rev()
            .fold(failure, |rest, (test, result)| self.tree.branch(test, result, rest, span)))
    }

    fn define(&mut self, operands: &[Form], span: Span) -> Lowered {
        let [target, value] = operands else {
            return Err(SyntaxError::new(
                format!("PRIMITIVE DEFINE: EXPECTED 2 ARGUMENTS, FOUND {}", operands.len()),
                span,
            ));
        };
        let name: Option<Symbol> = target.name().filter(|&name| self.parameters.get(name).is_none());
        let name = name.ok_or_else(|| SyntaxError::new(builtins::ONLY_IDENTIFIERS, target.span))?;
        self.log.note_use(name, target.span, None);
        let value = self.expression(value)?;
        if let Node::Lambda(lambda) = &mut self.tree[value].node {
            lambda.name = Some(name);
        }
        Ok(self.tree.add(Node::DefineGlobal(name, value), span))
    }

    fn load(&mut self, operands: &[Form], span: Span) -> Lowered {
        let [Form { shape: Shape::Text(file), .. }] = operands else {
            return Err(SyntaxError::new("BAD SYNTAX: EXPECTED (LOAD \"FILE\")", span));
        };
        let file = self.tree.constant(self.runtime.heap.new_text(file), span);
        let load = self.tree.call_value(self.runtime.native(&builtins::LOAD), vec![file], span);
        let done = self.tree.constant(Value::TRUE, span);
        Ok(self.tree.add(Node::Sequence(vec![load, done]), span))
    }
}
