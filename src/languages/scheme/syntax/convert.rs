//! From syntax to data, for `quote`, `read` and `macro`; and back, for `eval` and `macro`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Datum, Name, Syntax, bad_syntax};
use crate::languages::scheme::bytes::Bytevector;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::number::Complex;
use crate::machine::Runtime;
use crate::source::{MAX_NESTING, Source, Span, SyntaxError};
use crate::value::{Heap, Kind, Slot, Symbol, Value};

/// Makes the data that syntax stands for. Aliases become the symbols that they were written as.
pub struct Builder<'b> {
    heap: &'b mut Heap,
    objects: Value,
    /// Set if the data are literals of a program in this language.
    literals: Option<Flavour>,
    /// The lists that were made, each with its syntax, if that is wanted.
    lists: Option<Vec<(Value, Syntax)>>,
    /// The data that have a label, and the words that are to hold one of them once all are made.
    labelled: FxHashMap<usize, Value>,
    references: Vec<(Slot, usize)>,
}

impl<'b> Builder<'b> {
    /// `objects` is the list that the origins in the syntax refer to, or null if there are none.
    pub fn new(heap: &'b mut Heap, objects: Value) -> Builder<'b> {
        Builder {
            heap,
            objects,
            literals: None,
            lists: None,
            labelled: FxHashMap::default(),
            references: Vec::new(),
        }
    }

    pub fn of_literals(self, flavour: Flavour) -> Builder<'b> {
        Builder { literals: Some(flavour), ..self }
    }

    /// Also gives each list that was made, with its syntax.
    pub fn build_traced(mut self, syntax: &Syntax) -> (Value, Vec<(Value, Syntax)>) {
        self.lists = Some(Vec::new());
        (self.build(syntax), self.lists.unwrap_or_default())
    }

    pub fn build(&mut self, syntax: &Syntax) -> Value {
        let whole = self.part(syntax);
        for (slot, label) in self.references.drain(..) {
            self.heap.set(slot, self.labelled.get(&label).copied().unwrap_or(Value::VOID));
        }
        whole
    }

    /// Notes the word that holds a part, if that is a reference to a label.
    fn link(&mut self, slot: Slot, part: &Syntax) {
        if let Datum::Reference(label) = part.datum {
            self.references.push((slot, label));
        }
    }

    fn part(&mut self, syntax: &Syntax) -> Value {
        if let Some(index) = syntax.origin.filter(|_| self.objects != Value::NULL) {
            return self.heap.list(self.objects)[index];
        }
        let container = match &syntax.datum {
            Datum::Immediate(value) => return *value,
            Datum::Number(number) => return Complex::clone(number).into_value(self.heap),
            Datum::Name(name) => return name.symbol().into(),
            Datum::Object | Datum::Reference(_) => return Value::VOID,
            Datum::Labelled(label, inner) => {
                let value = self.labelled.get(label).copied().unwrap_or_else(|| self.part(inner));
                self.labelled.insert(*label, value);
                return value;
            }
            Datum::Bytes(bytes) => Bytevector::new(self.heap, bytes).into(),
            Datum::List(items, tail) => return self.list(items, tail.as_ref(), syntax),
            Datum::Text(text) => self.heap.new_text(text),
            Datum::Vector(items) => {
                let values: Vec<_> = items.iter().map(|item| self.part(item)).collect();
                let vector = self.heap.new_object(Kind::Vector, 0, &values);
                for (index, item) in items.iter().enumerate() {
                    self.link(self.heap.field_slot(vector, index), item);
                }
                vector
            }
            Datum::Hash(items) => {
                let table = self.heap.new_table();
                let values: Vec<_> = items.iter().map(|item| self.part(item)).collect();
                values.chunks_exact(2).for_each(|entry| self.heap.table_set(table, entry[0], entry[1]));
                for (&key, item) in values.iter().zip(items.iter().skip(1)).step_by(2) {
                    if let Some(slot) = self.heap.table_slot(table, key) {
                        self.link(slot, item);
                    }
                }
                table
            }
        };
        self.finish(container)
    }

    fn list(&mut self, items: &[Syntax], mut tail: Option<&Syntax>, syntax: &Syntax) -> Value {
        let mut list = tail.map_or(Value::NULL, |tail| self.part(tail));
        for item in items.iter().rev() {
            let value = self.part(item);
            let pair = self.heap.cons(value, list);
            self.link(self.heap.car_slot(pair), item);
            if let Some(tail) = tail.take() {
                self.link(self.heap.cdr_slot(pair), tail);
            }
            list = self.finish(pair);
        }
        if let Some(lists) = self.lists.as_mut().filter(|_| !items.is_empty()) {
            lists.push((list, syntax.clone()));
        }
        list
    }

    fn finish(&self, container: Value) -> Value {
        self.literals.map_or(container, |flavour| flavour.literal(container))
    }
}

/// The syntax of data that is to be evaluated, and a source with its printed form.
pub fn from_value(
    runtime: &mut Runtime,
    value: Value,
    objects: Value,
) -> Result<(Syntax, Rc<Source>), SyntaxError> {
    let mut converter = Converter::new(runtime, objects, Places::Printed(String::new()));
    let syntax = converter.convert(value, false)?;
    let text = if let Places::Printed(text) = converter.places { text } else { String::new() };
    Ok((syntax, Source::snippet("eval", text)))
}

/// The syntax of what a macro's procedure made of the use at `span`. The lists that were passed to it
/// are `known`, and get their places back.
pub fn from_expansion(
    runtime: &mut Runtime,
    value: Value,
    objects: Value,
    span: Span,
    known: FxHashMap<Value, Syntax>,
) -> Result<Syntax, SyntaxError> {
    Converter::new(runtime, objects, Places::Use { span, known }).convert(value, false)
}

/// Where converted syntax gets its spans from.
enum Places {
    Printed(String),
    Use { span: Span, known: FxHashMap<Value, Syntax> },
}

/// The most parts that code may have. Data that shares its parts can stand for any number.
const MAX_PARTS: usize = 2_000_000;

/// A constant with more parts than this, which may be circular, is not taken apart.
const SMALL_CONSTANT: usize = 2000;

struct Converter<'c> {
    runtime: &'c mut Runtime,
    objects: Value,
    quote: Symbol,
    places: Places,
    depth: usize,
    size: usize,
}

impl<'c> Converter<'c> {
    fn new(runtime: &'c mut Runtime, objects: Value, places: Places) -> Converter<'c> {
        let quote = Flavour::of(runtime).symbol("quote");
        Converter { runtime, objects, quote, places, depth: 0, size: 0 }
    }

    fn offset(&self) -> usize {
        if let Places::Printed(text) = &self.places { text.len() } else { 0 }
    }

    fn span_since(&self, start: usize) -> Span {
        if let Places::Use { span, .. } = self.places { span } else { Span::new(start, self.offset()) }
    }

    fn print(&mut self, piece: &str) {
        if let Places::Printed(text) = &mut self.places {
            text.push_str(piece);
        }
    }

    fn convert(&mut self, value: Value, is_quoted: bool) -> Result<Syntax, SyntaxError> {
        let start = self.offset();
        self.depth += 1;
        self.size += 1;
        if self.depth > MAX_NESTING {
            return Err(SyntaxError::too_deep(self.span_since(start)));
        } else if self.size > MAX_PARTS {
            return Err(bad_syntax("this code is too large", self.span_since(start)));
        }
        self.runtime.charge(8);
        let is_constant = is_quoted || value.is(Kind::Vector) && !Flavour::of(self.runtime).is_perl();
        let datum = if is_constant && !self.is_small(value) { self.atom(value) } else { self.datum(value)? };
        self.depth -= 1;
        if let Places::Use { known, .. } = &self.places
            && let Some(original) = known.get(&value)
        {
            return Ok(restored(datum, original));
        }
        let has_identity = !value.is_immediate() && (is_quoted || !value.is(Kind::Pair));
        let origin = has_identity.then(|| {
            self.runtime.heap.list_push(self.objects, value);
            self.runtime.heap.list(self.objects).len() - 1
        });
        Ok(Syntax::new(datum, self.span_since(start), matches!(self.places, Places::Printed(_)), origin))
    }

    fn datum(&mut self, value: Value) -> Result<Datum, SyntaxError> {
        let heap = &self.runtime.heap;
        let datum = if value.is(Kind::Pair) || value == Value::NULL {
            let circular = || bad_syntax("a circular list is not code", self.span_since(self.offset()));
            let (items, end) = heap.chain(value).ok_or_else(circular)?;
            let is_quotation = items.len() == 2 && items[0] == self.quote.into();
            let items = self.items("(", &items, is_quotation)?;
            self.print(if end == Value::NULL { "" } else { " . " });
            Datum::List(items, (end != Value::NULL).then(|| self.convert(end, false)).transpose()?)
        } else if value.is(Kind::Vector) {
            let items = heap.fields(value).to_vec();
            Datum::Vector(self.items("#(", &items, false)?)
        } else if value.is(Kind::Table) {
            let items: Vec<_> = heap.table_entries(value).flat_map(<[Value; 2]>::from).collect();
            Datum::Hash(self.items("#hash(", &items, false)?)
        } else {
            return Ok(self.atom(value));
        };
        self.print(")");
        Ok(datum)
    }

    fn items(&mut self, opener: &str, items: &[Value], are_quoted: bool) -> Result<Vec<Syntax>, SyntaxError> {
        self.print(opener);
        let convert = |(index, &item): (usize, &Value)| {
            self.print(if index == 0 { "" } else { " " });
            self.convert(item, are_quoted)
        };
        items.iter().enumerate().map(convert).collect()
    }

    fn atom(&mut self, value: Value) -> Datum {
        if let Places::Printed(text) = &mut self.places {
            text.push_str(&self.runtime.brief(value));
        }
        let heap = &self.runtime.heap;
        match (value.as_symbol(), Complex::of(heap, value)) {
            (Some(symbol), _) => Datum::Name(Name::Plain(symbol)),
            (_, Some(number)) => Datum::Number(Box::new(number)),
            _ if value.is_immediate() => Datum::Immediate(value),
            _ if let Some(bytes) = Bytevector::of(value) => Datum::Bytes(bytes.to_vec(heap)),
            _ => heap.as_text(value).map_or(Datum::Object, |text| Datum::Text(text.into_owned())),
        }
    }

    fn is_small(&self, value: Value) -> bool {
        let (heap, mut pending) = (&self.runtime.heap, vec![value]);
        for _ in 0..SMALL_CONSTANT {
            let Some(next) = pending.pop() else { return true };
            match next.kind() {
                _ if pending.len() > SMALL_CONSTANT => break,
                Kind::Pair => pending.extend([heap.cdr(next), heap.car(next)]),
                Kind::Vector => pending.extend(heap.fields(next).iter().take(SMALL_CONSTANT)),
                Kind::Table => pending.extend(heap.table_entries(next).take(SMALL_CONSTANT).map(|it| it.1)),
                _ => {}
            }
        }
        false
    }
}

/// A list that went through a macro's procedure, at its old place. The procedure may have changed it,
/// so only the names and literals that are still the same are taken from the original.
fn restored(mut datum: Datum, original: &Syntax) -> Syntax {
    if let Datum::List(items, _) = &mut datum {
        for (item, old) in items.iter_mut().zip(original.split().0) {
            match (&item.datum, &old.datum) {
                (Datum::Name(name), Datum::Name(was)) if name.symbol() == was.symbol() => *item = old.clone(),
                (Datum::Text(text), Datum::Text(was)) if text == was => *item = old.clone(),
                _ => {}
            }
        }
    }
    Syntax::new(datum, original.span, original.is_written, original.origin)
}
