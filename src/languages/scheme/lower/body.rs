//! Bodies: forms among which definitions may stand, and which then act as a `letrec*`.
//!
//! A first pass expands each form just far enough to find the definitions, so that the second
//! pass, which lowers them, knows every name.

use super::definition::Definition;
use super::{Form, Lowered, Lowering, Variable};
use crate::compiler::VarId;
use crate::languages::scheme::keyword::Keyword;
use crate::languages::scheme::syntax::{Binding, Syntax};
use crate::source::Span;

enum Item {
    Expression(Syntax),
    Definition(Definition, Vec<VarId>),
    /// The items up to the matching `Close` came from one form that the user wrote.
    Open,
    Close(Span),
}

#[derive(Default)]
struct Body {
    items: Vec<Item>,
    variables: Vec<VarId>,
}

impl Lowering<'_> {
    pub(super) fn body(&mut self, forms: &[Syntax], span: Span) -> Lowered {
        self.in_scope(|this| {
            let mut body = Body::default();
            forms.iter().try_for_each(|form| this.scan(form, &mut body))?;
            this.unready.extend(&body.variables);
            let lowered = this.items(&body.items, span)?;
            Ok(if body.variables.is_empty() {
                lowered
            } else {
                this.tree.scope(&body.variables, lowered, span)
            })
        })
    }

    fn scan(&mut self, syntax: &Syntax, body: &mut Body) -> Lowered<()> {
        use Keyword::*;
        let inner = match self.keyword_of(syntax) {
            Some(Begin) => Form::new(Begin, syntax)?.parts.to_vec(),
            Some(keyword @ (LetSyntax | LetrecSyntax)) => self.bind_macros(Form::new(keyword, syntax)?)?,
            Some(DefineSyntax) => return self.local_syntax(Form::new(DefineSyntax, syntax)?),
            Some(keyword @ (Define | PlainDefine | DefineValues | DefineRecordType)) => {
                return self.scan_definition(Form::new(keyword, syntax)?, self.is_step(syntax), body);
            }
            None if self.is_macro_use(syntax) => vec![self.expand(syntax)?],
            None if let Some(forms) = self.spliced_forms(syntax)? => forms,
            _ => {
                body.items.push(Item::Expression(syntax.clone()));
                return Ok(());
            }
        };
        body.items.extend(self.is_step(syntax).then_some(Item::Open));
        self.deeper(1, syntax.span, |this| inner.iter().try_for_each(|form| this.scan(form, body)))?;
        body.items.extend(self.is_step(syntax).then_some(Item::Close(syntax.span)));
        Ok(())
    }

    fn scan_definition(&mut self, form: Form, is_step: bool, body: &mut Body) -> Lowered<()> {
        let (definition, mut variables) = (self.definition(form)?, Vec::new());
        for (name, span) in &definition.names {
            // A second definition of a name assigns it.
            if let Some(&Binding::Variable(known)) = self.scopes.innermost(name) {
                self.tree[known].is_shared = true;
                self.log.note_use(name.symbol(), *span, Some(known));
                variables.push(known);
            } else {
                let variable = self.declare(name, *span);
                variables.push(variable);
                body.variables.push(variable);
            }
        }
        if form.keyword == Keyword::DefineRecordType {
            self.record_procedures.extend(&variables);
        }
        body.items.extend(is_step.then_some(Item::Open));
        body.items.push(Item::Definition(definition, variables));
        body.items.extend(is_step.then_some(Item::Close(form.span)));
        Ok(())
    }

    fn items(&mut self, items: &[Item], span: Span) -> Lowered {
        let (mut lowered, mut starts, mut ready) = (Vec::new(), Vec::new(), 0);
        for (index, item) in items.iter().enumerate() {
            ready = ready.max(index);
            // Procedures that are defined in a row can only be called once all of them are there.
            while let Some(next) = items.get(ready).filter(|next| next.runs_no_code()) {
                self.mark_ready(next);
                ready += 1;
            }
            let expression = match item {
                Item::Expression(syntax)
                    if items[index + 1..].iter().all(|it| matches!(it, Item::Close(_))) =>
                {
                    self.result(syntax)?
                }
                Item::Expression(syntax) => self.expression(syntax)?,
                Item::Definition(definition, variables) => {
                    let targets: Vec<_> = variables.iter().copied().map(Variable::Local).collect();
                    self.deeper(1, span, |this| this.define(definition, &targets))?
                }
                Item::Open => {
                    starts.push(lowered.len());
                    continue;
                }
                Item::Close(span) => match lowered.split_off(starts.pop().unwrap_or(0)) {
                    group if group.is_empty() => continue,
                    group => {
                        let group = self.in_order(group, *span);
                        self.tree.step(group, *span)
                    }
                },
            };
            self.mark_ready(item);
            lowered.push(expression);
        }
        Ok(self.in_order(lowered, span))
    }

    fn mark_ready(&mut self, item: &Item) {
        if let Item::Definition(_, variables) = item {
            for variable in variables {
                self.unready.remove(variable);
            }
        }
    }
}

impl Item {
    fn runs_no_code(&self) -> bool {
        match self {
            Item::Expression(_) => false,
            Item::Definition(definition, _) => definition.runs_no_code,
            Item::Open | Item::Close(_) => true,
        }
    }
}
