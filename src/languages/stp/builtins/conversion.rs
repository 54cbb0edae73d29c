//! Types: asking for them, converting between them, and making errors.

use rustc_hash::FxHashMap;

use super::support::{MANY, invalid, primitive, string};
use super::text;
use crate::compiler::{Computation, Intrinsic};
use crate::languages::stp::read::{is_plain_name, read};
use crate::languages::stp::syntax::Syntax;
use crate::languages::stp::token::parse_number;
use crate::languages::stp::types::Type;
use crate::languages::stp::{bundle, context, error};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, ValueFlow};
use crate::source::is_blank;
use crate::value::{Heap, Kind, Symbol, Value, symbol};

/// `instanceof` with a type's own name.
fn has_named_type(heap: &mut Heap, value: Value, name: Value) -> Option<Value> {
    let name = heap.ascii(Some(name).filter(|name| name.is(Kind::Text))?)?;
    (name != b"Object").then(|| (name == Type::of(value).name().as_bytes()).into())
}

fn instance_of(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let name = match runtime.as_native(arguments[1]) {
        Some(native) => native.name().into(),
        None if arguments[1].is(Kind::Error) => return Ok(arguments[1]),
        None => string(runtime, arguments[1])?,
    };
    Ok((Type::named(&name) == Some(Type::of(arguments[0]))).into())
}

/// Converts the one operand, or the value of several as a list.
fn convert(runtime: &mut Runtime, arguments: &[Value], to: fn(&mut Runtime, Value) -> Outcome) -> Outcome {
    let [head, _, ..] = *arguments else { return to(runtime, arguments[0]) };
    match runtime.running_native() {
        Some(again) if bundle::function(head).is_ok() => {
            static CONVERT: Native =
                Native::internal("", |_, arguments| Err(Signal::call(arguments[0], &arguments[1..])));
            Err(Signal::call_then(head, &arguments[1..], &CONVERT, runtime.native(again)))
        }
        _ => {
            let list = runtime.heap.new_list(arguments);
            to(runtime, list)
        }
    }
}

fn cannot_convert(runtime: &Runtime, value: Value, to: Type) -> Signal {
    invalid(format!("cannot convert {} to the type {}", error::describe(runtime, value), to.name()))
}

fn to_string(runtime: &mut Runtime, value: Value) -> Outcome {
    if value.is(Kind::Text) { Ok(value) } else { text::join(runtime, &[value]) }
}

fn to_rational(runtime: &mut Runtime, value: Value) -> Outcome {
    let parsed = runtime.heap.as_text(value).and_then(|text| parse_number(text.trim_matches(is_blank)).ok());
    match parsed {
        Some(number) => Ok(runtime.heap.new_number(number)),
        None if value.is_exact() => Ok(value),
        None => Err(cannot_convert(runtime, value, Type::Rational)),
    }
}

fn to_boolean(runtime: &mut Runtime, value: Value) -> Outcome {
    match runtime.heap.as_text(value).as_deref().map(|text| text.trim_matches(is_blank)) {
        Some("true") => Ok(Value::TRUE),
        Some("false") => Ok(Value::FALSE),
        _ if value.is(Kind::Boolean) => Ok(value),
        _ => Err(cannot_convert(runtime, value, Type::Boolean)),
    }
}

fn to_identifier(runtime: &mut Runtime, value: Value) -> Outcome {
    if value.is(Kind::Symbol) {
        return Ok(value);
    }
    // The reader would pin the name.
    if let Some(name) = runtime.heap.as_text(value).filter(|text| is_plain_name(text)).map(String::from) {
        return Ok(runtime.new_symbol(&name));
    }
    let spelled =
        |text: &str| read(text).ok()?.first().and_then(Syntax::name).filter(|name| name.name() == text);
    let name = runtime.heap.as_text(value).and_then(|text| spelled(&text));
    name.map(Value::from).ok_or_else(|| cannot_convert(runtime, value, Type::Identifier))
}

/// A new list that stands for a structure or a string.
fn list_form(runtime: &mut Runtime, value: Value) -> Result<Option<Value>, Signal> {
    let items = match Type::of(value) {
        Type::String => return text::chars(runtime, &[value]).map(Some),
        Type::List => super::support::items(runtime, value)?,
        Type::Map => {
            let entries = context::entries(runtime, value).into_iter().flat_map(|(key, value)| [key, value]);
            [symbol!("Map").into()].into_iter().chain(entries).collect()
        }
        Type::Function => match (&bundle::members(runtime, value)[..], bundle::literal(runtime, value)) {
            ([_], Some(literal)) => return Ok(Some(literal.to_data(&mut runtime.heap))),
            (members, _) => {
                let code = |&member: &Value| {
                    bundle::literal(runtime, member).map_or(member, |it| it.to_data(&mut runtime.heap))
                };
                [symbol!("Function").into()].into_iter().chain(members.iter().map(code)).collect()
            }
        },
        _ => return Ok(None),
    };
    runtime.charge(items.len() / 4);
    Ok(Some(runtime.heap.new_list(&items)))
}

fn to_list(runtime: &mut Runtime, value: Value) -> Outcome {
    list_form(runtime, value)?.ok_or_else(|| cannot_convert(runtime, value, Type::List))
}

fn new_error(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let kind = match *arguments {
        [kind, _] if kind.is(Kind::Text) => to_identifier(runtime, kind)?,
        [kind, _] => {
            kind.as_symbol().ok_or_else(|| Signal::expected("an Identifier for the type", kind))?.into()
        }
        _ => Symbol::new("User-Error").into(),
    };
    let description = text::join(runtime, &arguments[arguments.len().saturating_sub(1)..])?;
    Ok(error::new(runtime, kind, description, Value::NULL))
}

/// Copies lists and maps. What is shared in the original, or circular, is so in the copy.
fn copy_deep(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (mut copies, mut unfilled) = (FxHashMap::default(), Vec::new());
    let mut copy_of = |runtime: &mut Runtime, unfilled: &mut Vec<Value>, original: Value| {
        if !matches!(Type::of(original), Type::List | Type::Map) {
            return original;
        }
        *copies.entry(original).or_insert_with(|| {
            let copy = if original.is(Kind::List) {
                runtime.heap.copy_list(original, 0..usize::MAX)
            } else {
                context::copy(runtime, original)
            };
            unfilled.push(copy);
            copy
        })
    };
    let result = copy_of(runtime, &mut unfilled, arguments[0]);
    while let Some(copy) = unfilled.pop() {
        // Keys stay as they are, since a map finds them by their contents.
        let slots: Vec<_> = if copy.is(Kind::List) {
            (0..).map_while(|index| runtime.heap.list_slot(copy, index)).collect()
        } else {
            runtime
                .heap
                .table_entries(copy)
                .filter_map(|(key, _)| runtime.heap.table_slot(copy, key))
                .collect()
        };
        runtime.charge(4 + slots.len() / 2);
        for slot in slots {
            let part = copy_of(runtime, &mut unfilled, runtime.heap.get(slot));
            runtime.heap.set(slot, part);
        }
    }
    Ok(result)
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Types",
    natives: &[
        Native::new("type-of", "(type-of value)", "The name of a value's type, as a string.", 1..=1,
            |runtime, arguments| runtime.new_text(Type::of(arguments[0]).name()))
            .inline(&[Intrinsic::Compute(1, Computation(|heap, value, _| Some(heap.new_ascii(Type::of(value).name().as_bytes()))))]),
        Native::new("instanceof", "(instanceof value type-name)", "Whether a value has the type with this name.", 2..=2, instance_of)
            .inline(&[Intrinsic::Compute(2, Computation(has_named_type))]),
        Native::new("is-atom", "(is-atom value)", "Whether a value is no list, map, function or error.", 1..=1,
            |_, arguments| Ok(Type::of(arguments[0]).is_atomic().into())),
        primitive("String", "(String value…)", "The plain form of a value; several operands are evaluated as one list.", 1..=MANY,
            |runtime, arguments| convert(runtime, arguments, to_string)),
        primitive("Rational", "(Rational value…)", "The number that a string spells.", 1..=MANY,
            |runtime, arguments| convert(runtime, arguments, to_rational)),
        primitive("Boolean", "(Boolean value…)", "The Boolean that a string spells.", 1..=MANY,
            |runtime, arguments| convert(runtime, arguments, to_boolean)),
        primitive("Identifier", "(Identifier value…)", "The identifier that a string spells.", 1..=MANY,
            |runtime, arguments| convert(runtime, arguments, to_identifier)),
        primitive("List", "(List [value…])", "As as-list; several operands are evaluated as one list.", 0..=MANY,
            |runtime, arguments| if arguments.is_empty() { Ok(runtime.heap.new_list(&[])) } else { convert(runtime, arguments, to_list) }),
        primitive("Pair", "(Pair first second)", "A list of two values.", 2..=2, |runtime, arguments| Ok(runtime.heap.new_list(arguments))),
        primitive("Null", "(Null)", "Gives null.", 0..=0, |_, _| Ok(Value::NULL)),
        primitive("Void", "(Void)", "Gives void.", 0..=0, |_, _| Ok(Value::VOID)),
        primitive("Error", "(Error [type] description)", "An error with the properties type and desc; the type is User-Error unless named.", 0..=2, new_error),
        primitive("as-list", "(as-list structure)", "A new list for a list, a string, a function, or a map as (Map key value …).", 1..=1,
            |runtime, arguments| list_form(runtime, arguments[0])?.ok_or_else(|| Signal::expected("a List, Map, Function or String", arguments[0]))).with_flow(ValueFlow::Copies),
        primitive("copy-deep", "(copy-deep value)", "A copy in which every list and map is new.", 1..=1, copy_deep),
    ],
    topics: &[],
};
