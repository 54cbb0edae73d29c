//! What PN expressions need while they run: their operands, and the general evaluator.

use std::sync::LazyLock;

use super::native::computed;
use super::native::fault;
use super::object::{self, items};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Kind, Symbol, Value, symbol};

/// Few calls have more arguments than this.
pub const USUAL_OPERANDS: usize = 8;

/// `$1` for index 0, and so on.
pub fn operand_name(index: usize) -> Symbol {
    fn spell(index: usize) -> Symbol {
        Symbol::new(&format!("${}", index + 1))
    }
    static USUAL: LazyLock<[Symbol; USUAL_OPERANDS]> = LazyLock::new(|| std::array::from_fn(spell));
    USUAL.get(index).copied().unwrap_or_else(|| spell(index))
}

pub static COUNT_OPERANDS: Native =
    computed!("", 1, |heap, chain, _| Value::count(items(heap, chain).count()));

/// The item of a chain at an index. Past the end it is unbound.
pub static OPERAND: Native = computed!("", 2, |heap, chain, index| {
    index.as_count().and_then(|index| items(heap, chain).nth(index)).unwrap_or(Value::UNBOUND)
});

/// Binds `$1` and the rest to the items of a chain, and `nargs` to their number.
pub static BIND_OPERANDS: Native = Native::internal("", |runtime, arguments| {
    let (mut few, mut count) = ([Value::VOID; USUAL_OPERANDS], 0);
    for item in items(&runtime.heap, arguments[0]) {
        few[count % USUAL_OPERANDS] = item;
        count += 1;
    }
    let many: Vec<_> =
        if count > USUAL_OPERANDS { items(&runtime.heap, arguments[0]).collect() } else { Vec::new() };
    let operands = few.get(..count).unwrap_or(&many).iter().enumerate();
    let operands = operands.map(|(index, &operand)| (operand_name(index), operand));
    runtime.bind(operands.chain([(symbol!("nargs"), Value::count(count))]));
    Ok(Value::VOID)
});

/// A procedure's prefix arity, or false for any other value.
pub static PREFIX_ARITY: Native = Native::internal("", |runtime, arguments| {
    Ok(object::prefix_arity(runtime, arguments[0]).map_or(Value::FALSE, Value::count))
});

/// Takes the values of the items, and then the number of the call's arguments.
pub static EVALUATE: Native = Native::internal("", |runtime, arguments| {
    let Some((&count, values)) = arguments.split_last() else { return Ok(Value::VOID) };
    let pending = values.iter().fold(Value::NULL, |rest, &value| runtime.heap.cons(value, rest));
    evaluate(runtime, pending, Value::NULL, count)
});

static AFTER_CALL: Native = Native::internal("", |runtime, arguments| {
    let [pending, stack, count] = [0, 1, 2].map(|index| runtime.heap.field(arguments[0], index));
    let stack = runtime.heap.cons(arguments[1], stack);
    evaluate(runtime, pending, stack, count)
});

/// Goes on through the `pending` values, which are a chain from right to left, as far as the next call.
fn evaluate(runtime: &mut Runtime, mut pending: Value, mut stack: Value, count: Value) -> Outcome {
    while let Some((value, rest)) = runtime.heap.pair(pending) {
        pending = rest;
        let Some(arity) = object::prefix_arity(runtime, value) else {
            stack = runtime.heap.cons(value, stack);
            continue;
        };
        let popped: Vec<_> = items(&runtime.heap, stack).take(arity).collect();
        stack = popped.iter().fold(stack, |stack, _| runtime.heap.cdr(stack));
        let (missing, given) = (arity - popped.len(), count.as_count().unwrap_or(0));
        if missing > given {
            let name = super::native::procedure_name(runtime, value);
            return Err(fault(format!(
                "implicit insertion failed: {name} lacks {missing} of its {arity} operands, but nargs is {given}"
            )));
        }
        let inserted = (0..missing).map(|index| runtime.global(operand_name(index)).unwrap_or(Value::VOID));
        let arguments: Vec<_> = inserted.chain(popped).collect();
        let state = runtime.heap.new_object(Kind::Vector, 0, &[pending, stack, count]);
        return Err(Signal::call_then(value, &arguments, &AFTER_CALL, state));
    }
    match runtime.heap.pair(stack) {
        Some((result, Value::NULL)) => Ok(result),
        _ => {
            let left = items(&runtime.heap, stack).count();
            Err(fault(format!(
                "multiple values: a PN expression must leave one value, but this one leaves {left}"
            )))
        }
    }
}
