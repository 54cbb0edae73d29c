//! Carries values between a program and the Rust program that embeds it, in the way that suits most languages.

use num_traits::ToPrimitive;

use super::{Answer, Datum, Native, Request, Runtime, Signal};
use crate::compiler::{Lambda, Role, Tree};
use crate::source::{Origin, Source, Span};
use crate::value::{Kind, Symbol, Value};

/// Lists that nest deeper than this, as cycles do, go by their written form.
const MAX_DEPTH: usize = 64;

/// Takes a handle and a sequence of arguments.
static CALL: Native = Native::internal("native", |runtime, arguments| {
    let values = runtime.items_of(arguments[1]).unwrap_or_default();
    let data = values.into_iter().map(|value| runtime.language.datum(runtime, value)).collect();
    match runtime.ask(&Request::Call { handle: arguments[0].as_int().unwrap_or(0), arguments: data })? {
        Answer::Datum(datum) => Ok(runtime.value_of(&datum)),
        _ => Ok(Value::NULL),
    }
});

impl Runtime {
    /// Defines a global function that calls the one registered under a handle.
    pub(super) fn define_bridge(&mut self, name: Symbol, handle: i64) -> Result<(), Signal> {
        let (mut tree, span) = (Tree::new(&Source::new("<native>", Origin::Corelib, "")), Span::default());
        let (rest, call, handle) = (tree.temporary(), self.native(&CALL), self.heap.new_int(handle));
        let arguments = vec![tree.constant(handle, span), tree.local(rest, span)];
        let body = tree.call_value(call, arguments, span);
        let lambda =
            Lambda { name: Some(name), rest: Some(rest), ..Lambda::new(Role::Function, Vec::new(), body) };
        let root = tree.lambda(lambda, span);
        let function = self.compile(&tree, root, Value::NULL)?;
        self.set_global(name, function);
        Ok(())
    }

    fn items_of(&self, value: Value) -> Option<Vec<Value>> {
        match value.kind() {
            Kind::List => Some(self.heap.list(value).to_vec()),
            Kind::Vector => Some(self.heap.fields(value).to_vec()),
            Kind::Pair => {
                self.heap.chain(value).filter(|(_, end)| *end == Value::NULL).map(|(items, _)| items)
            }
            _ => None,
        }
    }

    /// A value as an embedding program gets it.
    pub(super) fn datum(&self, value: Value) -> Datum {
        self.datum_within(value, &mut Vec::new(), &mut (self.settings.max_memory / size_of::<Datum>() / 4))
    }

    /// `room` is how many more items may be made: lists that share parts can stand for very many.
    fn datum_within(&self, value: Value, around: &mut Vec<Value>, room: &mut usize) -> Datum {
        let fits =
            |items: &Vec<Value>| items.len() <= *room && around.len() < MAX_DEPTH && !around.contains(&value);
        if let Some(items) = self.items_of(value).filter(fits) {
            *room -= items.len();
            around.push(value);
            let data = items.into_iter().map(|item| self.datum_within(item, around, room)).collect();
            around.pop();
            return Datum::List(data);
        }
        let integer = || self.heap.number(value)?.to_big()?.to_i64();
        match value.kind() {
            _ if matches!(value, Value::NULL | Value::VOID) => Datum::Null,
            Kind::Boolean => Datum::Boolean(value == Value::TRUE),
            Kind::Text => Datum::Text(self.heap.text(value).into_owned()),
            Kind::Int | Kind::Big if let Some(integer) = integer() => Datum::Integer(integer),
            Kind::Real | Kind::BoxedReal if let Some(real) = self.heap.real(value) => Datum::Real(real),
            Kind::List | Kind::Vector | Kind::Pair => Datum::Other(self.brief(value)),
            _ => Datum::Other(self.written(value)),
        }
    }

    fn value_of(&mut self, datum: &Datum) -> Value {
        match datum {
            Datum::Null => Value::NULL,
            Datum::Boolean(truth) => Value::boolean(*truth),
            Datum::Integer(integer) => self.heap.new_int(*integer),
            Datum::Real(real) => self.heap.new_real(*real),
            Datum::Text(text) | Datum::Other(text) => self.heap.new_text(text),
            Datum::List(data) => {
                let items: Vec<_> = data.iter().map(|datum| self.value_of(datum)).collect();
                if self.dialect.rest_is_list {
                    self.heap.new_list(&items)
                } else {
                    self.heap.new_chain(&items, Value::NULL)
                }
            }
        }
    }
}
