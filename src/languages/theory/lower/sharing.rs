//! Finds the names that a procedure may look up in the frames of its callers.
//!
//! Once a main program has been read, all the code that will ever run is known, unless it uses
//! `eval` or `load`. A variable whose name no procedure uses freely is then seen only by the text
//! that binds it, whatever is called meanwhile. The names are gathered in a table in a hidden global.

use crate::compiler::Names;
use crate::languages::theory::builtins;
use crate::languages::theory::native;
use crate::languages::theory::syntax::{Body, Expr, Facts, Form, Literal};
use crate::machine::Runtime;
use crate::value::{Kind, Symbol, Value, symbol};

fn table_name() -> Symbol {
    symbol!(hidden "shared names")
}

pub fn prepare(runtime: &mut Runtime) {
    let table = runtime.heap.new_table();
    runtime.define_global(table_name(), table);
}

/// Counts every name as shared from now on, because not all the code that will run can be known.
pub fn share_all(runtime: &mut Runtime) {
    if table(runtime).is_some() && !runtime.is_trial() {
        runtime.set_global(table_name(), Value::FALSE);
    }
}

fn table(runtime: &Runtime) -> Option<Value> {
    runtime.global(table_name()).filter(|table| table.is(Kind::Table))
}

/// Whether none of the code that has been noted can see a variable from another procedure.
pub fn is_unshared(runtime: &Runtime, name: Symbol) -> bool {
    !Facts::of_name(name).reads_operands()
        && table(runtime).is_some_and(|table| runtime.heap.table_get(table, name.into()).is_none())
}

/// Adds the names that the procedures in an expression use freely.
pub fn note(runtime: &mut Runtime, expr: &Expr) {
    let Some(table) = table(runtime).filter(|_| !runtime.is_trial()) else { return };
    let mut search = Search::default();
    search.visit(expr);
    if search.uses_computed_names {
        return share_all(runtime);
    }
    for name in search.free {
        runtime.heap.table_set(table, name.into(), Value::TRUE);
    }
}

#[derive(Default)]
struct Search {
    /// What the innermost procedure binds around the expression. At the top level there is no caller.
    bound: Option<Names<()>>,
    free: Vec<Symbol>,
    /// Names may be made up while the program runs.
    uses_computed_names: bool,
}

impl Search {
    fn uses(&mut self, name: Symbol) {
        self.uses_computed_names |= builtins::find(name).is_some_and(native::sees_variables);
        self.free.extend(self.bound.as_ref().is_some_and(|bound| bound.get(name).is_none()).then_some(name));
    }

    fn bind(&mut self, name: Symbol) {
        if let Some(bound) = &mut self.bound {
            bound.bind(name, ());
        }
    }

    fn visit(&mut self, expr: &Expr) {
        let mark = self.bound.as_ref().map_or(0, Names::mark);
        match &expr.form {
            Form::Let(bindings, body) => {
                for (name, value) in bindings {
                    self.visit(value);
                    self.bind(*name);
                }
                self.visit(body);
            }
            Form::Try { body, name, handler } => {
                self.visit(body);
                self.bind(*name);
                self.visit(handler);
            }
            Form::Procedure(procedure) => {
                procedure.captures.iter().for_each(|&(name, _)| self.uses(name));
                let around = self.bound.replace(Names::default());
                // An automaton's states are procedures of their own, which find its captures by name.
                if !matches!(procedure.body, Body::Automaton(_)) {
                    procedure.captures.iter().for_each(|&(name, _)| self.bind(name));
                }
                if let Body::Lambda { parameters, is_variadic, .. } = &procedure.body {
                    let rest = is_variadic.then_some(symbol!("va_args"));
                    parameters.iter().copied().chain(rest).for_each(|name| self.bind(name));
                }
                self.visit_children(expr);
                self.bound = around;
            }
            Form::Name(name) | Form::Set(name, _) => {
                self.uses(*name);
                self.visit_children(expr);
            }
            Form::Builtin(native, arguments) => {
                match (native.name(), arguments.first().map(|first| &first.form)) {
                    ("defined?", Some(Form::Literal(Literal::Text(name)))) => {
                        self.free.push(Symbol::new(name))
                    }
                    // No stream is open once the program has been read.
                    ("parse", _) => {}
                    _ => self.uses_computed_names |= native::sees_variables(native),
                }
                self.visit_children(expr);
            }
            _ => self.visit_children(expr),
        }
        if let Some(bound) = &mut self.bound {
            bound.restore(mark);
        }
    }

    fn visit_children(&mut self, expr: &Expr) {
        expr.form.children().into_iter().for_each(|child| self.visit(child));
    }
}
