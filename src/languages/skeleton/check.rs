//! What can be told of a program without running it.

use std::rc::Rc;

use super::lower::Lowering;
use super::read::{Form, Shape, read};
use super::{HEADING, Skeleton, diagnose};
use crate::compiler::{Expr, Node, Tree};
use crate::machine::{Definition, FindLibrary, Machine, NameLog, Outline, Runtime};
use crate::source::{Diagnostic, Severity, Source, nearest_name};
use crate::value::{Symbol, Value, symbol};

pub fn unbound(name: Symbol, known: impl Iterator<Item = Symbol>) -> Diagnostic {
    let error = Diagnostic::error(format!("{HEADING}ID UNBOUND: <{name} (ID)>"));
    let in_library =
        super::builtins::SECTIONS.last().is_some_and(|it| it.all_topics().any(|it| it.name == name.name()));
    match nearest_name(name.name(), known.map(Symbol::name)) {
        _ if in_library => error.with_help("(LOAD \"library.skl\") defines it"),
        Some(near) => error.with_help(format!("did you mean {near}?")),
        None => error,
    }
}

pub fn wrong_count(runtime: &Runtime, callee: Value, found: usize) -> String {
    let counts = format!("EXPECTED {}, FOUND {found}", runtime.arity_text(callee));
    match runtime.as_native(callee) {
        Some(native) => format!("PRIMITIVE {}: WRONG AMOUNT OF ARGUMENTS: {counts}", native.name()),
        None => format!("EVALUATING A LAMBDA EXPRESSION: WRONG AMOUNT OF ARGUMENTS GIVEN: {counts}"),
    }
}

pub fn outline(source: &Source) -> Outline {
    let (mut outline, (forms, _)) = (Outline::default(), read(source));
    let mut pending: Vec<&Form> = forms.iter().rev().collect();
    while let Some(form) = pending.pop() {
        let items = form.items().unwrap_or_default();
        match (items.first().and_then(Form::name), items.get(1).map(|operand| &operand.shape)) {
            (Some(head), Some(Shape::Name(name))) if head == symbol!("DEFINE") => {
                outline.definitions.push(Definition { name: name.to_string(), span: form.span });
            }
            (Some(head), Some(Shape::Text(file))) if head == symbol!("LOAD") => {
                outline.includes.push(file.clone())
            }
            _ => {}
        }
        pending.extend(items.iter().rev());
    }
    outline
}

pub fn check(source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
    match read(source) {
        (_, Some(error)) => vec![diagnose(error, source)],
        (forms, None) => lower_all(source, &forms, library, &mut NameLog::default()),
    }
}

pub fn names(source: &Rc<Source>, library: FindLibrary) -> NameLog {
    let mut log = NameLog::recording();
    lower_all(source, &read(source).0, library, &mut log);
    log
}

/// Lowers forms on a machine that never runs them, and gives their mistakes.
fn lower_all(
    source: &Rc<Source>,
    forms: &[Form],
    library: FindLibrary,
    log: &mut NameLog,
) -> Vec<Diagnostic> {
    let Ok(mut runtime) = Machine::sealed(&Skeleton) else { return Vec::new() };
    let (defined, is_complete) = Outline::names_with_includes(&Skeleton, source, library);
    for &name in &defined {
        runtime.define_global(name, Value::VOID);
    }
    let mut diagnostics = Vec::new();
    for form in forms {
        let mut lowering = Lowering::new(&mut runtime, source, Value::NULL);
        lowering.log = std::mem::take(log);
        let (lowered, tree) = (lowering.expression(form), lowering.tree);
        *log = lowering.log;
        match lowered {
            Ok(_) => diagnostics
                .extend(tree.expressions().filter_map(|expr| mistake(&runtime, &tree, expr, is_complete))),
            Err(error) => diagnostics.push(diagnose(error, source)),
        }
    }
    diagnostics
}

/// A warning of what would fail if it ran. Unknown names count only if all loaded files were found.
fn mistake(runtime: &Runtime, tree: &Tree, expr: &Expr, knows_all_names: bool) -> Option<Diagnostic> {
    let error = match &expr.node {
        Node::Global(name) if knows_all_names && runtime.global(*name).is_none() => {
            unbound(*name, runtime.global_names())
        }
        Node::Call(call) => {
            let Node::Global(name) = tree[call.callee].node else { return None };
            let callee = runtime.global(name)?;
            runtime.arity(callee).filter(|arity| !arity.contains(&call.arguments.len()))?;
            Diagnostic::error(wrong_count(runtime, callee, call.arguments.len()))
        }
        _ => return None,
    };
    let message = error.message.trim_start_matches(HEADING).to_owned();
    Some(Diagnostic { severity: Severity::Warning, message, ..error }.at(tree.source(), expr.span))
}
