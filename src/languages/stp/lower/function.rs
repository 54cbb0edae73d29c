//! Function literals, their constraints, and bundles.

use std::mem;

use super::variable::Given;
use super::{Demand, Lowering, usage};
use crate::compiler::{Arity, DebugNode, Expect, ExprId, Label, Lambda, Node, Role, VarId};
use crate::languages::stp::analysis::own_keys;
use crate::languages::stp::builtins::lists;
use crate::languages::stp::datum::Quotation;
use crate::languages::stp::inspect::ContextKind;
use crate::languages::stp::keyword::Keyword;
use crate::languages::stp::syntax::{Signature, Syntax};
use crate::languages::stp::types::Type;
use crate::languages::stp::{CORELIB, bundle, error, thunk};
use crate::source::Span;
use crate::value::{Symbol, Value, symbol};

/// The variables that a call of a function fills.
struct Inputs {
    parameters: Vec<VarId>,
    /// The list of all arguments, if the function is variadic. The parameters are then taken from it.
    arguments: Option<VarId>,
    rest: Option<VarId>,
    /// The function that gets the call if a constraint fails.
    next: Option<VarId>,
}

/// Whether bit `index` of a mask of lazy arguments is set.
fn is_lazy(mask: u64, index: usize) -> bool {
    index < 64 && mask >> index & 1 == 1
}

impl Lowering<'_> {
    /// Lowers a value that is bound to a name, which a function then goes by.
    pub(super) fn named(&mut self, syntax: &Syntax, name: Option<Symbol>, demand: Demand) -> ExprId {
        if self.keyword(syntax) == Some(Keyword::Function) && !syntax.operands().is_empty() {
            self.function_form(syntax, name, demand)
        } else {
            self.lower(syntax, demand)
        }
    }

    pub(super) fn function_form(&mut self, syntax: &Syntax, name: Option<Symbol>, demand: Demand) -> ExprId {
        let (operands, span) = (syntax.operands(), syntax.span);
        if let Some(signature) = Signature::of(syntax) {
            return self.function(syntax, &signature, name);
        }
        if let Some(odd) = syntax.malformed_parameter() {
            return self.raise("Invalid-Type", error::MALFORMED_PARAMETER, demand, odd.span);
        }
        let members = operands.iter().map(|member| self.named(member, name, Demand::Value)).collect();
        let bundle = self.call_native(&bundle::JOIN, members, span);
        let bundle = self.tree.step(bundle, span);
        self.checked(bundle, demand)
    }

    fn function(&mut self, syntax: &Syntax, signature: &Signature, name: Option<Symbol>) -> ExprId {
        let (span, is_table) = (syntax.span, self.needs_table(syntax.marks()));
        let all = signature.names_arguments.then(|| symbol!("@args"));
        let inputs = Inputs {
            parameters: signature
                .parameters
                .iter()
                .map(|it| self.given_variable(it.name, is_table))
                .collect(),
            arguments: signature.is_variadic().then(|| self.given_variable(all, is_table)),
            rest: signature.rest.map(|rest| self.given_variable(Some(rest), is_table)),
            next: signature.is_constrained().then(|| self.tree.temporary()),
        };
        let shared = mem::replace(&mut self.shared, usage::overwritten_in_functions(syntax.operands()));
        let was_in_function = mem::replace(&mut self.is_in_function, true);
        self.scopes.lambdas.push(None);
        let (body, lazy) =
            self.conditionally(|this| this.function_body(syntax, signature, &inputs, is_table));
        self.scopes.lambdas.pop();
        self.shared = shared;
        self.is_in_function = was_in_function;
        let lambda = Lambda {
            name,
            rest: inputs.arguments,
            arity: Arity::Lenient(Value::NULL),
            lazy,
            note: Quotation::store(&mut self.runtime.heap, syntax, self.unit.embedded),
            ..match inputs.arguments {
                Some(arguments) => {
                    Lambda::new(Role::Function, Vec::new(), self.unpacked(arguments, &inputs, body))
                }
                None => Lambda::new(Role::Function, inputs.parameters, body),
            }
        };
        let body = self.tree.lambda(lambda, span);
        let Some(next) = inputs.next else { return body };
        let no_match = self.runtime.native(&bundle::NO_MATCH);
        let bindings = vec![(next, self.tree.constant(no_match, span))];
        self.tree.add(Node::Let { bindings, body }, span)
    }

    /// The code of a function in its context, and the mask of its lazy arguments.
    fn function_body(
        &mut self,
        syntax: &Syntax,
        signature: &Signature,
        inputs: &Inputs,
        is_table: bool,
    ) -> (ExprId, u64) {
        let given =
            |name: Option<Symbol>, variable, may_wait| Some(Given { name: name?, variable, may_wait });
        let parameters = signature.parameters.iter().zip(&inputs.parameters);
        let all = signature.names_arguments.then(|| symbol!("@args"));
        let given: Vec<_> = parameters
            .filter_map(|(parameter, &variable)| given(parameter.name, variable, true))
            .chain(inputs.rest.and_then(|rest| given(signature.rest, rest, false)))
            .chain(inputs.arguments.and_then(|arguments| given(all, arguments, false)))
            .collect();
        let (mut keys, mut lazy) = (Vec::new(), 0);
        own_keys(syntax.operands(), &mut keys);
        let span = signature.body.iter().map(|item| item.span).reduce(Span::to).unwrap_or(syntax.span);
        let body = self.in_context(ContextKind::Call, is_table, &given, &keys, span, |this| {
            // What the core library defines are primitives, which evaluate all their operands.
            let is_primitive = this.unit.source.is_corelib() && this.unit.source.name() == CORELIB;
            lazy = if is_primitive { 0 } else { this.lazy_arguments(signature) };
            let plain = signature.parameters.iter().enumerate().filter(|&(index, _)| !is_lazy(lazy, index));
            let mut steps = Vec::new();
            for (index, parameter) in plain {
                let own = parameter.name.and_then(|name| this.scopes.find_own(name));
                own.into_iter().for_each(|own| this.scopes.note_evaluated(own));
                // A call that the debugger tries again has the arguments that the old code asked for.
                if !this.unit.source.is_corelib() {
                    let force = this.tree.add(Node::Force(inputs.parameters[index]), span);
                    steps.push(this.tree.debug(DebugNode::Only(force), span));
                }
            }
            let body = this.guarded_body(signature, inputs, lazy, span);
            if steps.is_empty() {
                body
            } else {
                this.tree.add(Node::Sequence([steps, vec![body]].concat()), span)
            }
        });
        (body, lazy)
    }

    /// Takes the parameters of a variadic function from the list of its arguments.
    fn unpacked(&mut self, arguments: VarId, inputs: &Inputs, body: ExprId) -> ExprId {
        let span = self.tree[body].span;
        let mut bindings = Vec::new();
        for (index, &variable) in inputs.parameters.iter().chain(&inputs.rest).enumerate() {
            let operands =
                vec![self.tree.local(arguments, span), self.tree.constant(Value::count(index), span)];
            let value = if index < inputs.parameters.len() {
                self.call_builtin(symbol!("get"), operands, span)
            } else {
                self.call_native(&lists::ITEMS_FROM, operands, span)
            };
            bindings.push((variable, value));
        }
        self.tree.add(Node::Let { bindings, body }, span)
    }

    /// The body if the constraints hold, and else the call of the next function of the bundle.
    fn guarded_body(&mut self, signature: &Signature, inputs: &Inputs, lazy: u64, span: Span) -> ExprId {
        let Some(next) = inputs.next else { return self.sequence(signature.body, Demand::Value, span) };
        let header = signature.written.iter().map(|written| written.span).reduce(Span::to).unwrap_or(span);
        self.labelled(span, |this, label| {
            let mut tests = Vec::new();
            if let Some(arguments) = inputs.arguments.filter(|_| signature.is_sealed) {
                let arguments = this.tree.local(arguments, header);
                let count = this.call_builtin(symbol!("length"), vec![arguments], header);
                let most = this.tree.constant(Value::count(inputs.parameters.len()), header);
                tests.push(this.call_builtin(symbol!("<="), vec![count, most], header));
            }
            for (parameter, &variable) in signature.parameters.iter().zip(&inputs.parameters) {
                tests.extend(parameter.constraints.iter().map(|it| this.constraint(it, variable, label)));
            }
            let holds = this.tree.short_circuit(false, &tests, Value::TRUE, header);
            let (body, refusal) = (
                this.sequence(signature.body, Demand::Value, span),
                this.delegate(next, inputs, lazy, header),
            );
            this.tree.branch(holds, body, refusal, span)
        })
    }

    fn constraint(&mut self, constraint: &Syntax, argument: VarId, label: Label) -> ExprId {
        let span = constraint.span;
        if let Some(wanted) = self.primitive(constraint).and_then(|name| Type::named(name.name())) {
            return self.has_type(argument, wanted, span);
        }
        let value = self.value(constraint);
        self.ensure(value, Expect::Boolean, |this, found| {
            let argument = this.tree.local(argument, span);
            let holds = this.call_native(&bundle::CHECK_CONSTRAINT, vec![argument, found], span);
            this.checked(holds, Demand::Checked(label))
        })
    }

    pub(super) fn has_type(&mut self, variable: VarId, wanted: Type, span: Span) -> ExprId {
        let operands =
            vec![self.tree.local(variable, span), self.tree.constant(Value::count(wanted as usize), span)];
        self.call_native(&bundle::HAS_TYPE, operands, span)
    }

    fn delegate(&mut self, next: VarId, inputs: &Inputs, lazy: u64, span: Span) -> ExprId {
        if let Some(arguments) = inputs.arguments {
            return self.call_on(&bundle::DELEGATE, &[next, arguments], span);
        }
        let mut steps = Vec::new();
        for (index, &parameter) in
            inputs.parameters.iter().enumerate().filter(|&(index, _)| is_lazy(lazy, index))
        {
            let tests = [self.call_on(&thunk::IS_THUNK, &[parameter], span), self.wants(next, index, span)];
            let (is_due, force) = (
                self.tree.short_circuit(false, &tests, Value::TRUE, span),
                self.tree.add(Node::Force(parameter), span),
            );
            steps.push(self.when(is_due, force, span));
        }
        let arguments = inputs.parameters.iter().map(|&parameter| self.tree.local(parameter, span)).collect();
        let next = self.tree.local(next, span);
        steps.push(self.tree.call(next, arguments, span));
        self.tree.add(Node::Sequence(steps), span)
    }
}
