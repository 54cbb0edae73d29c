//! Code as data and data as code, for `quote`, `parse` and `eval`.

use std::rc::Rc;

use super::read::number_shape;
use super::syntax::{Shape, Syntax};
use crate::machine::{Runtime, Signal};
use crate::source::{MAX_NESTING, MAX_SOURCE_BYTES, Source, Span, SyntaxError};
use crate::value::{Heap, Kind, Symbol, Value};

/// Syntax together with the vector of its [embedded](Shape::Embedded) values, or null.
#[derive(Clone)]
pub struct Quotation {
    pub syntax: Rc<Syntax>,
    pub embedded: Value,
}

impl Quotation {
    /// Keeps code in the heap, as the note of a call or a function.
    pub fn store(heap: &mut Heap, syntax: &Syntax, embedded: Value) -> Value {
        let syntax = heap.new_foreign(Rc::new(syntax.clone()), 0);
        heap.new_object(Kind::Vector, 0, &[syntax, embedded])
    }

    pub fn load(heap: &Heap, note: Value) -> Option<Quotation> {
        let fields = note.is(Kind::Vector).then(|| heap.fields(note))?;
        Some(Quotation { syntax: heap.foreign(fields[0])?, embedded: fields[1] })
    }

    pub fn to_data(&self, heap: &mut Heap) -> Value {
        to_data(heap, &self.syntax, self.embedded)
    }
}

/// What `quote` gives for some syntax.
pub fn to_data(heap: &mut Heap, syntax: &Syntax, embedded: Value) -> Value {
    match &syntax.shape {
        Shape::Name(name) | Shape::Operator(name) => (*name).into(),
        Shape::Constant(value) => *value,
        Shape::Number(number) => heap.new_number(number.clone()),
        Shape::Text(text) => heap.new_text(text),
        Shape::Embedded(index) => heap.field(embedded, *index),
        Shape::List(_) => {
            let items: Vec<_> = syntax.items().iter().map(|item| to_data(heap, item, embedded)).collect();
            heap.new_list(&items)
        }
    }
}

/// The code that a value stands for, and a source that shows it to errors and the debugger.
pub fn to_code(runtime: &mut Runtime, data: Value) -> Result<(Quotation, Rc<Source>), Signal> {
    let mut writer = Writer { runtime, text: String::new(), embedded: Vec::new() };
    let syntax = writer.write(data, 0, false);
    let Writer { text, embedded, .. } = writer;
    runtime.charge(text.len());
    let syntax = Rc::new(syntax.map_err(|error| Signal::fault("Parse-Error", error.message))?);
    let embedded = runtime.heap.new_object(Kind::Vector, 0, &embedded);
    Ok((Quotation { syntax, embedded }, Source::snippet("eval", text)))
}

struct Writer<'m> {
    runtime: &'m Runtime,
    text: String,
    embedded: Vec<Value>,
}

impl Writer<'_> {
    fn write(&mut self, data: Value, depth: usize, is_head: bool) -> Result<Syntax, SyntaxError> {
        let (heap, start) = (&self.runtime.heap, self.text.len());
        if depth > MAX_NESTING {
            return Err(SyntaxError::too_deep(Span::default()));
        }
        if start > MAX_SOURCE_BYTES {
            let message = format!("the code is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(SyntaxError::new(message, Span::default()));
        }
        if data.is(Kind::List) {
            self.text.push('(');
            let mut items = Vec::with_capacity(heap.list(data).len());
            for (index, &item) in heap.list(data).iter().enumerate() {
                self.text.push_str(if index > 0 { " " } else { "" });
                items.push(self.write(item, depth + 1, index == 0)?);
            }
            self.text.push(')');
            return Syntax::list(items, Span::new(start, self.text.len()));
        }
        let shape = self.atom(data, is_head);
        match shape {
            Shape::Name(name) | Shape::Operator(name) => self.text.push_str(name.name()),
            // A source would drop a carriage return, and so move the spans.
            _ => self.text.push_str(&self.runtime.brief(data).replace('\r', " ")),
        }
        Ok(Syntax { shape, span: Span::new(start, self.text.len()) })
    }

    fn atom(&mut self, data: Value, is_head: bool) -> Shape {
        let heap = &self.runtime.heap;
        if let Some(name) = data.as_symbol() {
            Shape::Name(name)
        } else if let Some(number) = heap.number(data) {
            number_shape(number)
        } else if let Some(text) = heap.as_text(data) {
            Shape::Text(text.into())
        } else if matches!(data, Value::TRUE | Value::FALSE | Value::NULL | Value::VOID) {
            Shape::Constant(data)
        } else if let Some(native) = self.runtime.as_native(data).filter(|_| is_head) {
            Shape::Operator(Symbol::new(native.name()))
        } else {
            self.embedded.push(data);
            Shape::Embedded(self.embedded.len() - 1)
        }
    }
}
