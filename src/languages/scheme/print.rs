//! The printed forms of values in both profiles.

use std::borrow::Cow;
use std::fmt::Write;

use super::bytes::Bytevector;
use super::flavour::Flavour;
use super::number::{Complex, Precision};
use super::object::{self, CONTINUATION, ENVIRONMENT, ERROR, PORT, PROMISE, RECORD, RECORD_TYPE, VALUES};
use super::reader::{CHARACTER_NAMES, R7RS_NAMES, is_plain_symbol};
use crate::machine::{Runtime, Style};
use crate::value::{Cycles, Kind, Layout, Notation, Printer, Symbol, Value};

/// The text of a value, cut short with `…` after about `limit` bytes.
pub fn print(runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
    let forms = Forms { runtime, style, precision: shown_precision(runtime) };
    Printer::print(&runtime.heap, &forms, Cycles::Labels, value, limit)
}

/// The whole text of a value, for a port.
pub fn print_whole(
    runtime: &Runtime,
    value: Value,
    style: Style,
    cycles: Cycles,
    precision: Precision,
) -> String {
    let limit = runtime.settings().max_memory / 4;
    Printer::print(&runtime.heap, &Forms { runtime, style, precision }, cycles, value, limit)
}

/// How much of an inexact number people are shown.
pub fn shown_precision(runtime: &Runtime) -> Precision {
    if Flavour::of(runtime).is_perl() { Precision::Rounded } else { Precision::Full }
}

struct Forms<'m> {
    runtime: &'m Runtime,
    style: Style,
    precision: Precision,
}

impl Notation for Forms<'_> {
    fn open(&self, value: Value, room: usize, out: &mut String) -> Layout {
        let (opening, layout) = match value.kind() {
            Kind::Pair => ("(", Layout::Chain { end: Value::NULL }),
            Kind::Vector => ("#(", Layout::Items { separator: " ", close: ")" }),
            Kind::Table => ("#Hash(", Layout::Entries { between: " ", separator: " ", close: ")" }),
            _ if object::is(value, VALUES) => ("", Layout::Items { separator: " ", close: "" }),
            _ if self.style == Style::Detailed && object::is(value, RECORD) => {
                return self.record(value, out);
            }
            _ if object::is(value, ERROR) => return self.error(value, room, out),
            _ => {
                self.atom(value, room, out);
                return Layout::Atom;
            }
        };
        out.push_str(opening);
        layout
    }
}

impl Forms<'_> {
    fn atom(&self, value: Value, room: usize, out: &mut String) {
        let (heap, is_plain) = (&self.runtime.heap, self.style == Style::Plain);
        let is_perl = Flavour::of(self.runtime).is_perl();
        if let Some(number) = Complex::of(heap, value) {
            number.write(10, self.precision, out);
        } else if let Some(bytes) = Bytevector::of(value) {
            write_bytes(bytes.read(heap, 0..bytes.length(heap).min(room)), out);
        } else if value.is(Kind::Text) {
            let text = heap.text_range(value, 0..room);
            if is_plain { out.push_str(&text) } else { quote(&text, '"', out) }
        } else if let Some(name) = value.symbol_name() {
            if is_plain || is_perl || is_plain_symbol(&name) {
                out.push_str(&name)
            } else {
                quote(&name, '|', out)
            }
        } else if let Some(character) = value.as_char() {
            if is_plain { out.push(character) } else { write_character(character, out) }
        } else {
            out.push_str(&self.unreadable(value));
        }
    }

    /// The form of a constant, or of an object that shows no contents.
    fn unreadable(&self, value: Value) -> Cow<'static, str> {
        let heap = &self.runtime.heap;
        let named = |kind: &str, name: Option<Symbol>| match name {
            Some(name) => format!("#<{kind} {name}>").into(),
            None => format!("#<{kind}>").into(),
        };
        match value {
            Value::TRUE => "#t".into(),
            Value::FALSE => "#f".into(),
            Value::NULL => "()".into(),
            Value::VOID => "#<unspecified>".into(),
            Value::END_OF_FILE => "#<eof>".into(),
            Value::DEFAULT => "#!default".into(),
            Value::UNBOUND => "#<unassigned>".into(),
            _ if object::is(value, PORT) => "#<Port>".into(),
            _ if object::is(value, PROMISE) => "#<promise>".into(),
            _ if object::is(value, ENVIRONMENT) => "#<environment>".into(),
            _ if object::is(value, CONTINUATION) => "#<procedure continuation>".into(),
            _ if object::is(value, RECORD) => named("record", object::record_type_name(heap, value)),
            _ if object::is(value, RECORD_TYPE) => named("record-type", heap.field(value, 0).as_symbol()),
            _ if object::is_procedure(value) => {
                named("procedure", object::procedure_name(self.runtime, value))
            }
            _ => "#<internal>".into(),
        }
    }

    fn record(&self, record: Value, out: &mut String) -> Layout {
        out.push_str(self.unreadable(record).strip_suffix('>').unwrap_or_default());
        let fields = super::record::fields(&self.runtime.heap, record).into_iter().flatten();
        let parts = fields.map(|(name, place)| (format!(" {name}: ").into(), self.runtime.read_place(place)));
        Layout::Parts { parts: parts.collect(), close: ">".into() }
    }

    /// An error shows its text, in which the message is displayed and the irritants are written.
    fn error(&self, error: Value, room: usize, out: &mut String) -> Layout {
        if self.style == Style::Plain {
            let forms = Forms { style: Style::Written, ..*self };
            out.push_str(&Printer::print(&self.runtime.heap, &forms, Cycles::Labels, error, room));
            return Layout::Atom;
        }
        let heap = &self.runtime.heap;
        let (message, (irritants, _)) = (heap.field(error, 0), heap.chain(heap.field(error, 1)).unzip());
        let mut parts: Vec<_> =
            irritants.into_iter().flatten().map(|irritant| (" ".into(), irritant)).collect();
        out.push_str("#<ERROR ");
        if message.is(Kind::Text) || message.is_immediate() {
            Forms { style: Style::Plain, ..*self }.atom(message, room, out);
        } else {
            parts.insert(0, ("".into(), message));
        }
        Layout::Parts { parts, close: ">".into() }
    }
}

/// Writes a string or an odd symbol between two marks.
fn quote(text: &str, mark: char, out: &mut String) {
    out.push(mark);
    for character in text.chars() {
        match character {
            '\n' => out.push_str(r"\n"),
            '\t' => out.push_str(r"\t"),
            '\r' => out.push_str(r"\r"),
            '\x07' => out.push_str(r"\a"),
            '\x08' => out.push_str(r"\b"),
            _ if character == mark || character == '\\' => out.extend(['\\', character]),
            _ if character.is_control() => out.push_str(&format!(r"\x{:x};", u32::from(character))),
            _ => out.push(character),
        }
    }
    out.push(mark);
}

fn write_bytes(bytes: impl Iterator<Item = u8>, out: &mut String) {
    out.push_str("#u8(");
    for (index, byte) in bytes.enumerate() {
        let _ = write!(out, "{}{byte}", if index == 0 { "" } else { " " });
    }
    out.push(')');
}

fn write_character(character: char, out: &mut String) {
    out.push_str(r"#\");
    match CHARACTER_NAMES.iter().take(R7RS_NAMES).find(|(_, named)| *named == character) {
        Some((name, _)) => out.push_str(name),
        None if character.is_control() || crate::source::is_blank(character) => {
            out.push_str(&format!("x{:x}", u32::from(character)));
        }
        None => out.push(character),
    }
}
