//! `define`, `define-values` and `define-record-type`, for the top level and for bodies.

use super::procedure::Formals;
use super::{Form, Lowered, Lowering, Variable};
use crate::compiler::{ExprId, Node, VarId};
use crate::languages::scheme::keyword::Keyword;
use crate::languages::scheme::namespace::unqualified;
use crate::languages::scheme::object::{ACCESSOR, CONSTRUCTOR, MODIFIER, PREDICATE};
use crate::languages::scheme::syntax::{Binding, Datum, Name, Syntax, bad_syntax};
use crate::languages::scheme::{library, record};
use crate::source::Span;
use crate::value::{Symbol, Value};

pub(super) struct Definition {
    pub names: Vec<(Name, Span)>,
    /// Evaluating it cannot call anything that the program defined.
    pub runs_no_code: bool,
    keyword: Keyword,
    parts: Vec<Syntax>,
    span: Span,
    /// For a record type: its fields, and the class and the field positions of each name after the first.
    fields: Vec<Symbol>,
    procedures: Vec<(u16, Vec<usize>)>,
}

impl Definition {
    fn add_name(&mut self, form: Form, name: &Syntax) -> Lowered<()> {
        self.names.push((form.name(name)?.clone(), name.span));
        Ok(())
    }

    fn add_procedure(&mut self, form: Form, name: &Syntax, class: u16, positions: Vec<usize>) -> Lowered<()> {
        self.procedures.push((class, positions));
        self.add_name(form, name)
    }

    fn read_record_type(&mut self, form: Form) -> Lowered<()> {
        let [name, constructor, predicate, specifications @ ..] = form.parts else {
            return Err(form.malformed());
        };
        self.add_name(form, name)?;
        let mut fields = rustc_hash::FxHashMap::default();
        for (position, specification) in (1..).zip(specifications) {
            let parts = specification.items().unwrap_or(std::slice::from_ref(specification));
            let Some((field, procedures)) = parts.split_first().filter(|_| parts.len() <= 3) else {
                return Err(form.malformed_at(specification.span));
            };
            self.fields.push(form.name(field)?.symbol());
            if fields.insert(form.name(field)?, position).is_some() {
                return Err(bad_syntax("the record type has this field twice", field.span).into());
            }
            for (name, class) in procedures.iter().zip([ACCESSOR, MODIFIER]) {
                self.add_procedure(form, name, class, vec![position])?;
            }
        }
        let position = |field: &Syntax| match fields.get(form.name(field)?) {
            Some(&position) => Ok(position),
            None => Err(bad_syntax("the record type has no such field", field.span).into()),
        };
        let is_left_out = |part: &Syntax| matches!(part.datum, Datum::Immediate(Value::FALSE));
        if let Some([name, initialised @ ..]) = constructor.items() {
            let positions = initialised.iter().map(position).collect::<Lowered<_>>()?;
            self.add_procedure(form, name, CONSTRUCTOR, positions)?;
        } else if !is_left_out(constructor) {
            self.add_procedure(form, constructor, CONSTRUCTOR, (1..=fields.len()).collect())?;
        }
        if !is_left_out(predicate) {
            self.add_procedure(form, predicate, PREDICATE, Vec::new())?;
        }
        Ok(())
    }
}

impl Lowering<'_> {
    /// Finds the names that a form defines.
    pub(super) fn definition(&mut self, form: Form) -> Lowered<Definition> {
        let Form { keyword, span, .. } = form;
        let (names, fields, procedures) = Default::default();
        let parts = form.parts.to_vec();
        let mut definition =
            Definition { names, runs_no_code: true, keyword, parts, span, fields, procedures };
        match (keyword, form.parts) {
            (Keyword::DefineRecordType, _) => definition.read_record_type(form)?,
            (Keyword::DefineValues, [formals, _]) => {
                Formals::of(formals).names().try_for_each(|name| definition.add_name(form, name))?;
                definition.runs_no_code = false;
            }
            (Keyword::DefineValues, _) => return Err(form.malformed()),
            (_, [header, _, ..]) if !header.split().0.is_empty() => {
                definition.add_name(form, header.leftmost())?;
            }
            (_, [name]) => definition.add_name(form, name)?,
            (_, [name, value]) => {
                definition.add_name(form, name)?;
                definition.runs_no_code = self.runs_no_code(value);
            }
            _ => return Err(form.malformed()),
        }
        Ok(definition)
    }

    /// Whether an expression plainly just makes a procedure or is a constant.
    pub(super) fn runs_no_code(&mut self, syntax: &Syntax) -> bool {
        matches!(syntax.datum, Datum::Immediate(_) | Datum::Number(_) | Datum::Text(_))
            || matches!(self.keyword_of(syntax), Some(Keyword::Lambda | Keyword::CaseLambda | Keyword::Quote))
    }

    pub(super) fn require_top(&self, form: Form) -> Lowered<()> {
        if self.is_at_top() {
            return Ok(());
        }
        let error = bad_syntax("a definition cannot stand where a value is needed", form.span);
        Err(error.with_help("move it to the top level or into the body of a procedure or a let").into())
    }

    /// The global that a definition of a name at the top level makes.
    pub(super) fn defined_global(&self, name: &Name) -> Symbol {
        match self.scopes.resolve(name) {
            Binding::Global(global) => global,
            _ => self.scopes.site(0).home.qualify(name.symbol()),
        }
    }

    pub(super) fn global_definition(&mut self, form: Form) -> Lowered {
        self.require_top(form)?;
        let definition = self.definition(form)?;
        let targets = definition.names.iter().map(|(name, _)| match self.scopes.resolve(name) {
            Binding::Variable(of_paused_frame) => Variable::Local(of_paused_frame),
            _ if self.tree.source().is_corelib() => Variable::Global(match self.library {
                Some(library) => Self::global_in(library, name.symbol()),
                None => library::global_name(name.symbol()),
            }),
            _ => Variable::Global(self.defined_global(name)),
        });
        let targets: Vec<_> = targets.collect();
        for (name, span) in &definition.names {
            self.defined.push(self.defined_global(name));
            self.log.note_use(name.symbol(), *span, None);
        }
        self.define(&definition, &targets)
    }

    /// Lowers a definition whose names stand for `targets`.
    pub(super) fn define(&mut self, definition: &Definition, targets: &[Variable]) -> Lowered {
        let Definition { keyword, span, .. } = *definition;
        let form = Form { keyword, parts: &definition.parts, span };
        let stored = match (keyword, form.parts) {
            (Keyword::DefineRecordType, _) => self.define_record_type(definition, targets),
            (Keyword::DefineValues, [formals, expression]) => {
                let values = self.unpacked(Formals::of(formals), expression)?;
                self.store_each(values, targets, span, |this, values, index| this.item(values, index, span))
            }
            (_, parts) => {
                let written = definition.names[0].0.symbol();
                let name = match targets[0] {
                    Variable::Global(_) if self.library.is_some() => library::global_name(written),
                    Variable::Global(name) => unqualified(name),
                    Variable::Local(_) => written,
                };
                let value = match (parts[0].name(), &parts[1..]) {
                    (None, body) => {
                        self.headed_procedure(form, &parts[0], body).map(|it| self.give_name(it, name))?
                    }
                    (_, [value]) => self.named(value, name)?,
                    _ => self.unspecified(span),
                };
                self.store(targets[0], value, span)
            }
        };
        let first = definition.names.first().map_or(Value::NULL, |(name, _)| name.symbol().into());
        Ok(self.then(stored, self.flavour.gives(first), span))
    }

    fn store(&mut self, target: Variable, value: ExprId, span: Span) -> ExprId {
        let node = match target {
            Variable::Local(variable) => Node::SetLocal(variable, value),
            Variable::Global(name) => Node::DefineGlobal(name, value),
        };
        self.tree.add(node, span)
    }

    /// Evaluates `whole`, and gives each target the value that `part` makes of it.
    fn store_each(
        &mut self,
        whole: ExprId,
        targets: &[Variable],
        span: Span,
        part: impl Fn(&mut Self, VarId, usize) -> ExprId,
    ) -> ExprId {
        self.with_temporary(whole, span, |this, whole| {
            let stores = targets.iter().enumerate().map(|(index, &target)| {
                let value = part(this, whole, index);
                this.store(target, value, span)
            });
            let stores = stores.collect();
            this.in_order(stores, span)
        })
    }

    /// A reload keeps a record type that has not changed, so that the program's records stay usable.
    fn reloaded_type(&self, targets: &[Variable], description: &[Value]) -> Option<Value> {
        let (true, &[.., Variable::Global(name)]) = (self.is_reload, targets) else { return None };
        let known = record::type_of(&self.runtime.heap, self.runtime.global(name)?)?;
        (self.runtime.heap.fields(known) == description).then_some(known)
    }

    fn define_record_type(&mut self, definition: &Definition, targets: &[Variable]) -> ExprId {
        let (span, name) = (definition.span, definition.names[0].0.symbol().name());
        let bare = name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name);
        let bare = if self.library.is_some() { bare.trim_start_matches('%') } else { bare };
        let description = [Symbol::new(bare)].into_iter().chain(definition.fields.iter().copied());
        let description: Vec<_> = description.map(Value::from).collect();
        let record_type = match self.reloaded_type(targets, &description) {
            Some(known) => self.tree.constant(known, span),
            None => {
                let description =
                    description.into_iter().map(|name| self.tree.constant(name, span)).collect();
                self.call_native(&record::MAKE_TYPE, description, span)
            }
        };
        self.store_each(record_type, targets, span, |this, record_type, index| {
            let record_type = this.tree.local(record_type, span);
            let Some((class, positions)) = index.checked_sub(1).map(|it| &definition.procedures[it]) else {
                return record_type;
            };
            let [class, name] = [Value::int((*class).into()), definition.names[index].0.symbol().into()]
                .map(|value| this.tree.constant(value, span));
            let positions =
                positions.iter().map(|&position| this.tree.constant(Value::count(position), span));
            let arguments = [class, record_type, name].into_iter().chain(positions).collect();
            this.call_native(&record::MAKE_PROCEDURE, arguments, span)
        })
    }
}
