//! The shortcuts that the machine finds itself, and which registers a shortcut's arguments are.

use crate::compiler::shortcut::{Function, Operator, Shape, Term, Test, Word};
use crate::compiler::{Code, Dialect, Intrinsic, Op, Register};
use crate::machine::Runtime;
use crate::value::{Kind, Value};

/// The registers that a shortcut for an operation knows as its arguments. Those of a call start with the callee.
pub fn arguments_of(op: &Op) -> Vec<Register> {
    match *op {
        Op::Compute { left, right, .. } | Op::JumpEqual { left, right, .. } => vec![left, right],
        Op::Gather { first, count, .. } | Op::MakeList { first, count, .. } => {
            (first..first + count).collect()
        }
        Op::Store { container, key, value, .. } => vec![container, key, value],
        Op::ListGetOr { container, key, .. }
        | Op::TableGet { container, key, .. }
        | Op::TextGet { container, key, .. } => vec![container, key],
        Op::ListGetK { container, .. } | Op::TableGetK { container, .. } => vec![container],
        Op::Length { source, .. } => vec![source],
        Op::Call { base, count }
        | Op::TailCall { base, count }
        | Op::CallGlobal { base, count, .. }
        | Op::TailCallGlobal { base, count, .. } => (base..=base + count).collect(),
        _ => Vec::new(),
    }
}

/// The shortcut of an operation that needs no feedback to have one.
pub fn fixed_shortcut(op: &Op) -> Option<Term> {
    Some(match *op {
        Op::ListGetK { index, .. } => {
            Word::Item(Term::FIRST, Term::Constant(Value::count(index as usize))).read()
        }
        Op::TextGet { .. } => Term::FIRST.character(Term::SECOND),
        Op::Length { kind: Kind::Vector, .. } => {
            Term::FIRST.apply(Function::FieldCount).given([Term::FIRST.is(Kind::Vector)])
        }
        Op::Length { kind, .. } => Term::FIRST.apply(Function::Length(kind)),
        Op::MakeList { count, .. } => Term::New(Shape::List, Term::arguments(0..count.into())),
        _ => return None,
    })
}

/// A shortcut for an operation that is no call, and arguments like these.
pub fn find_shortcut(runtime: &Runtime, code: &Code, index: usize, arguments: &[Value]) -> Option<Term> {
    let heap = &runtime.heap;
    match code.ops()[index] {
        Op::TableGet { .. } => Some(Word::entry_like(heap, arguments)?.read()),
        Op::TableGetK { constant, .. } => {
            let position =
                arguments[0].is(Kind::Table).then(|| heap.table_position(arguments[0], constant))??;
            Some(Word::Entry(Term::FIRST, Term::Constant(constant), Term::count(position)).read())
        }
        Op::ListGetOr { .. } if arguments[0].is(Kind::List) => {
            Some(Word::Item(Term::FIRST, Term::SECOND).read())
        }
        Op::JumpEqual { .. } => Term::equal_texts(heap, arguments).filter(|_| runtime.dialect.equates_texts),
        _ => code.site(index).shortcut?(heap, arguments),
    }
}

/// A shortcut for a real call of anything but a closure, as when a built-in has been passed to a function.
pub fn find_call_shortcut(runtime: &Runtime, call: &[Value]) -> Option<Term> {
    let (&callee, arguments) = call.split_first()?;
    if !callee.is(Kind::Native) {
        return runtime.language.call_shortcut(&runtime.heap, call);
    }
    // Others are numbered on first use, so the same number may mean another in a clone.
    let native =
        runtime.as_native(callee).filter(|it| !it.is_internal() && it.arity.contains(&arguments.len()))?;
    let find = native.shortcut.filter(|_| !native.intrinsics.iter().any(|intrinsic| intrinsic.calls_rust()));
    let term = find.and_then(|find| find(&runtime.heap, arguments)).or_else(|| {
        let intrinsic = native.intrinsics.iter().find(|intrinsic| intrinsic.takes(arguments.len()))?;
        intrinsic_as_term(*intrinsic, runtime.dialect, arguments)
    });
    Some(Term::AfterCallee(Box::new(term?)).given([Term::FIRST.equals(callee)]))
}

/// The cases of an intrinsic for which no built-in charges fuel, if these arguments are one.
fn intrinsic_as_term(intrinsic: Intrinsic, dialect: Dialect, arguments: &[Value]) -> Option<Term> {
    let (first, second) = (Term::FIRST, Term::SECOND);
    let are_all = |kind: Kind| arguments.iter().all(|argument| argument.is(kind));
    let among = |kind: Kind, test: Test| {
        let kinds: Vec<_> = (0..arguments.len()).map(|position| Term::Argument(position).is(kind)).collect();
        are_all(kind).then(|| test.answer().given(kinds))
    };
    let compute = |operator: Operator| {
        (arguments.len() == 2 && are_all(Kind::Int)).then(|| Term::FIRST.with(operator, Term::SECOND))
    };
    match intrinsic {
        Intrinsic::Add => compute(Operator::Add),
        Intrinsic::Subtract => compute(Operator::Subtract),
        Intrinsic::Multiply => compute(Operator::Multiply),
        Intrinsic::Quotient => compute(Operator::Quotient),
        Intrinsic::Remainder | Intrinsic::Modulo => compute(Operator::Remainder),
        Intrinsic::AddInt(number) => Some(first.with(Operator::Add, Term::int(number))),
        Intrinsic::Less => among(Kind::Int, Test::Less(first, second)),
        Intrinsic::Greater => among(Kind::Int, Test::Less(second, first)),
        Intrinsic::LessOrEqual => among(Kind::Int, !Test::Less(second, first)),
        Intrinsic::GreaterOrEqual => among(Kind::Int, !Test::Less(first, second)),
        Intrinsic::NumberEqual => among(Kind::Int, Test::Same(first, second)),
        Intrinsic::IsZero => among(Kind::Int, first.equals(Value::ZERO)),
        Intrinsic::IsPositive => among(Kind::Int, Test::Less(Term::int(0), first)),
        Intrinsic::IsNegative => among(Kind::Int, Test::Less(first, Term::int(0))),
        Intrinsic::Equal => [Kind::Int, Kind::Symbol, Kind::Char]
            .into_iter()
            .find_map(|kind| among(kind, Test::Same(Term::FIRST, Term::SECOND))),
        Intrinsic::SameOf(kind) => among(kind, Test::Same(first, second)),
        Intrinsic::Same => Some(Test::Same(first, second).answer()),
        Intrinsic::Is(value) => Some(first.equals(value).answer()),
        Intrinsic::IsKind(kind) => Some(first.is(kind).answer()),
        Intrinsic::Not => {
            let falsehoods = [Value::FALSE].into_iter().chain(dialect.null_is_false.then_some(Value::NULL));
            Some((!Test::All(falsehoods.map(|it| !Term::FIRST.equals(it)).collect())).answer())
        }
        Intrinsic::Cons => Some(Term::New(Shape::Chain, vec![first, second])),
        Intrinsic::PairPath(path) => Some(path.bytes().rev().fold(first, |pair, letter| {
            pair.apply(if letter == b'a' { Function::Car } else { Function::Cdr })
        })),
        _ => None,
    }
}
