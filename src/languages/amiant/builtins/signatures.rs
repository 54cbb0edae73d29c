//! Signatures: sets of String keys.
//!
//! A Signature is a record of its mark and a table whose String keys it stands for. A live one has
//! the Struct itself there, and a fixed one a table that nothing else can reach.

use crate::languages::amiant::value::{
    SIGNATURE_CLASS, Type, has_key, has_same_keys, key_table, string_keys,
};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value};

#[rustfmt::skip]
pub static SIGNATURES: [Native; 3] = [
    Native::new("signature", "signature part…", "A live view of one Struct's String keys, or a fixed union of Strings, Signatures and Structs.", 1..=Native::MANY, signature),
    Native::new("is", "is subject part…", "Whether a Struct or a Signature has exactly these String keys.", 2..=Native::MANY, is),
    Native::new("has", "has subject part…", "Whether a Struct or a Signature has at least these String keys.", 2..=Native::MANY, has),
];

fn is_subject(value: Value) -> bool {
    matches!(Type::of(value), Type::Struct | Type::Signature)
}

/// Refuses parts that cannot be united, and pays for going through the others.
fn check_parts(runtime: &mut Runtime, parts: &[Value]) -> Result<(), Signal> {
    for &part in parts.iter().filter(|part| !part.is(Kind::Text)) {
        if !is_subject(part) {
            return Err(Signal::expected("a String, a Struct or a Signature", part));
        }
        runtime.charge(runtime.heap.table_length(key_table(&runtime.heap, part)));
    }
    Ok(())
}

fn check_question(runtime: &mut Runtime, operands: &[Value]) -> Result<(), Signal> {
    if !is_subject(operands[0]) {
        return Err(Signal::expected("a Struct or a Signature", operands[0]));
    }
    check_parts(runtime, &operands[1..])
}

fn union(heap: &mut Heap, parts: &[Value]) -> Value {
    let table = heap.new_table();
    for &part in parts {
        let keys = if part.is(Kind::Text) { vec![part] } else { string_keys(heap, part).collect() };
        keys.into_iter().for_each(|key| heap.table_set(table, key, Value::TRUE));
    }
    table
}

fn signature(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let table = match *operands {
        [only] if only.is(Kind::Table) => only,
        _ => {
            check_parts(runtime, operands)?;
            union(&mut runtime.heap, operands)
        }
    };
    Ok(runtime.heap.new_object(Kind::Record, SIGNATURE_CLASS, &[Value::ZERO, table]))
}

fn is(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    check_question(runtime, operands)?;
    check_parts(runtime, &operands[..1])?;
    let wanted = match operands[1..] {
        [only] if is_subject(only) => only,
        _ => union(&mut runtime.heap, &operands[1..]),
    };
    Ok(has_same_keys(&runtime.heap, operands[0], wanted).into())
}

fn has(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    check_question(runtime, operands)?;
    let is_there = |key: Value| has_key(&runtime.heap, operands[0], key);
    let has_part = |&part: &Value| {
        if part.is(Kind::Text) { is_there(part) } else { string_keys(&runtime.heap, part).all(is_there) }
    };
    Ok(operands[1..].iter().all(has_part).into())
}
