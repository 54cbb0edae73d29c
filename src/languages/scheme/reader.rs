//! Reads text into syntax. Square brackets may stand for round ones.

use rustc_hash::FxHashMap;

use super::flavour::Flavour;
use super::header;
use super::number::Complex;
use super::syntax::{Builder, Datum, Name, Syntax, without_labels_in_code};
use crate::source::{Brackets, MAX_NESTING, Scanner, Source, Span, SyntaxError, is_blank, with_deep_stack};
use crate::value::{Heap, Value};

type Read<T> = Result<T, SyntaxError>;

const PREFIXES: [(&str, &str); 4] =
    [("'", "quote"), ("`", "quasiquote"), (",@", "unquote-splicing"), (",", "unquote")];

/// The forms of a source up to its first error, and that error.
pub fn read_source(source: &Source, flavour: Flavour) -> (Vec<Syntax>, Option<SyntaxError>) {
    let (mut reader, mut forms) = (Reader::new(source.text(), flavour), Vec::new());
    reader.scanner = Scanner::new(source);
    with_deep_stack(|| {
        loop {
            match reader.next_form() {
                Ok(Some(form)) => forms.push(form),
                end => return (forms, end.err()),
            }
        }
    })
}

/// The first datum of a text and the bytes up to its end, or nothing if there are only blanks and
/// comments. `fold_case` follows the directives that are read.
pub fn read_value(
    heap: &mut Heap,
    flavour: Flavour,
    text: &str,
    fold_case: &mut bool,
) -> Read<Option<(Value, usize)>> {
    let mut reader = Reader { fold_case: *fold_case, ..Reader::new(text, flavour) };
    let syntax = reader.next_datum()?;
    *fold_case = reader.fold_case;
    Ok(syntax.map(|syntax| (Builder::new(heap, Value::NULL).build(&syntax), reader.scanner.offset)))
}

/// Whether a symbol with this name reads back without bars, here and in any Scheme that follows R7RS.
pub fn is_plain_symbol(name: &str) -> bool {
    let is_odd = |character: char| {
        is_delimiter(character) || matches!(character, '|' | '\\') || character.is_control()
    };
    name.chars()
        .next()
        .is_some_and(|first| first != '#' && SyntaxError::typographic_quote(first, 0).is_none())
        && name != "."
        && !name.contains(is_odd)
        && number(name).is_none()
        && !name
            .strip_prefix(['+', '-'])
            .and_then(|rest| rest.get(..5))
            .is_some_and(|start| start.eq_ignore_ascii_case("inf.0") || start.eq_ignore_ascii_case("nan.0"))
}

fn is_delimiter(character: char) -> bool {
    is_blank(character) || matches!(character, '(' | ')' | '[' | ']' | '"' | ';' | '\'' | '`' | ',')
}

fn number(token: &str) -> Option<Datum> {
    if !token.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '+' | '-' | '.' | '#')) {
        return None;
    }
    Complex::parse(token, 10).map(|number| Datum::Number(Box::new(number)))
}

fn unexpected_end(missing: &str, span: Span) -> SyntaxError {
    SyntaxError::unfinished(format!("unexpected end: {missing}"), span)
}

struct Reader<'r> {
    scanner: Scanner<'r>,
    brackets: Brackets<'r>,
    flavour: Flavour,
    fold_case: bool,
    /// How many lists and prefixes are open.
    depth: usize,
    /// For each number after a `#` in this top-level datum, the label that it now stands for.
    labels: FxHashMap<&'r str, usize>,
}

impl<'r> Reader<'r> {
    fn new(text: &'r str, flavour: Flavour) -> Reader<'r> {
        Reader {
            scanner: Scanner::over(text),
            brackets: Brackets::new(text),
            flavour,
            fold_case: false,
            depth: 0,
            labels: FxHashMap::default(),
        }
    }

    fn next_form(&mut self) -> Read<Option<Syntax>> {
        match self.next_datum()? {
            Some(form) if !self.labels.is_empty() => without_labels_in_code(&form).map(Some),
            plain => Ok(plain),
        }
    }

    fn next_datum(&mut self) -> Read<Option<Syntax>> {
        self.skip_atmosphere()?;
        self.labels.clear();
        match self.scanner.peek() {
            None => Ok(None),
            Some(')' | ']') => self.brackets.close(self.scanner.offset).map(|()| None),
            Some(_) => self.datum().map(Some),
        }
    }

    /// Moves past blanks, comments and directives.
    fn skip_atmosphere(&mut self) -> Read<()> {
        loop {
            self.scanner.skip_blanks(";");
            let start = self.scanner.offset;
            if self.scanner.eat("#|") {
                self.skip_block_comment(start)?;
            } else if self.scanner.eat("#;") {
                let labels = self.labels.clone();
                self.datum_after(start)?;
                self.labels = labels;
            } else if self.depth == 0 && !self.flavour.is_perl() && self.skip_header(start)? {
                continue;
            } else if self.marker().is_none() && self.scanner.eat("#!") {
                self.fold_case = match &*self.token().to_ascii_lowercase() {
                    "fold-case" => true,
                    "no-fold-case" => false,
                    _ => return Err(self.error("expected #!fold-case or #!no-fold-case", start)),
                };
            } else {
                return Ok(());
            }
        }
    }

    /// Moves past a line that names the file's dialect, and gives whether one came next.
    fn skip_header(&mut self, start: usize) -> Read<bool> {
        if self.scanner.eat("#reader") {
            let reader = self.datum_after(start)?;
            header::require_plain_text(&reader)?;
            self.datum_after(start)?;
        } else if self.scanner.eat("#lang ") || self.scanner.eat("#lang\t") {
            let mut name = self.word_on_line();
            if name == "planet" {
                name = self.word_on_line();
            }
            self.fold_case |= header::folds_case(name, self.scanner.since(start))?;
        } else {
            return Ok(self.scanner.eat("#!r6rs") || self.scanner.eat("#!r7rs"));
        }
        Ok(true)
    }

    fn word_on_line(&mut self) -> &'r str {
        self.scanner.take_while(|character| matches!(character, ' ' | '\t'));
        self.token()
    }

    /// The datum that comes next, if it is one of those that MIT Scheme writes after `#!`.
    fn marker(&self) -> Option<Datum> {
        let rest = self.scanner.rest();
        let token = rest.starts_with("#!").then(|| rest.split(is_delimiter).next())??;
        match token {
            _ if self.flavour.is_perl() => None,
            "#!optional" | "#!rest" => Some(Datum::Name(Name::Plain(self.flavour.symbol(token)))),
            "#!default" => Some(Datum::Immediate(Value::DEFAULT)),
            "#!unspecific" => Some(Datum::Immediate(Value::VOID)),
            "#!eof" => Some(Datum::Immediate(Value::END_OF_FILE)),
            _ => None,
        }
    }

    fn skip_block_comment(&mut self, start: usize) -> Read<()> {
        let mut open = 1;
        while open > 0 {
            if self.scanner.eat("|#") {
                open -= 1;
            } else if self.scanner.eat("#|") {
                open += 1;
            } else if self.scanner.bump().is_none() {
                return Err(unexpected_end("this comment is never closed", Span::new(start, start + 2)));
            }
        }
        Ok(())
    }

    fn error(&self, message: impl Into<String>, start: usize) -> SyntaxError {
        SyntaxError::new(message, self.scanner.since(start))
    }

    fn token(&mut self) -> &'r str {
        self.scanner.take_while(|character| !is_delimiter(character))
    }

    fn nested<T>(&mut self, start: usize, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == MAX_NESTING {
            return Err(SyntaxError::too_deep(Span::new(start, start + 1)));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }

    /// The datum that must follow the prefix or the dot that was read from `start` on.
    fn datum_after(&mut self, start: usize) -> Read<Syntax> {
        let span = self.scanner.since(start);
        self.nested(start, |reader| {
            reader.skip_atmosphere()?;
            match reader.scanner.peek() {
                None => Err(unexpected_end("a datum must follow this", span)),
                Some(')' | ']') => Err(SyntaxError::new("a datum must follow this", span)),
                Some(_) => reader.datum(),
            }
        })
    }

    /// Reads the datum that starts at the next character.
    fn datum(&mut self) -> Read<Syntax> {
        let start = self.scanner.offset;
        let datum = match self.scanner.peek() {
            Some('(' | '[') => self.list(true).map(|(items, tail)| Datum::list(items, tail))?,
            Some('"') => Datum::Text(self.quoted('"')?),
            Some('#') => self.after_hash_sign()?,
            _ => match PREFIXES.into_iter().find(|(prefix, _)| self.scanner.eat(prefix)) {
                Some((_, name)) => {
                    let keyword = Datum::Name(Name::Plain(self.flavour.symbol(name)));
                    let keyword = Syntax::written(keyword, self.scanner.since(start));
                    Datum::List(vec![keyword, self.datum_after(start)?], None)
                }
                None => self.symbol_or_number()?,
            },
        };
        Ok(Syntax::written(datum, self.scanner.since(start)))
    }

    /// Reads from an opening bracket to its end, and gives the items and what follows a dot.
    fn list(&mut self, takes_dot: bool) -> Read<(Vec<Syntax>, Option<Syntax>)> {
        self.brackets.open(self.scanner.offset)?;
        self.nested(self.scanner.offset, |reader| {
            reader.scanner.bump();
            let (mut items, mut tail) = (Vec::new(), None);
            loop {
                reader.skip_atmosphere()?;
                let start = reader.scanner.offset;
                match reader.scanner.peek() {
                    None => return Err(reader.brackets.unclosed().headed("unexpected end: ")),
                    Some(')' | ']') => {
                        reader.brackets.close(start)?;
                        reader.scanner.bump();
                        return Ok((items, tail));
                    }
                    _ if tail.is_some() => {
                        return Err(SyntaxError::new(
                            "only one datum may follow a dot",
                            reader.datum()?.span,
                        ));
                    }
                    Some('.') if takes_dot && !items.is_empty() && reader.is_at_lone_dot() => {
                        reader.scanner.bump();
                        tail = Some(reader.datum_after(start)?);
                    }
                    _ => items.push(reader.datum()?),
                }
            }
        })
    }

    fn is_at_lone_dot(&self) -> bool {
        self.scanner.rest().strip_prefix('.').is_some_and(|rest| rest.chars().next().is_none_or(is_delimiter))
    }

    fn symbol_or_number(&mut self) -> Read<Datum> {
        self.scanner.refuse_typographic_quote()?;
        let start = self.scanner.offset;
        if self.is_at_lone_dot() {
            let error = SyntaxError::new("single dot is ambiguous", Span::new(start, start + 1));
            return Err(error.with_help("a dot stands only before the last datum of a list, as in (a . b)"));
        }
        let mut name = String::new();
        loop {
            let is_first = self.scanner.offset == start;
            let bare = self.scanner.take_while(|character| !is_delimiter(character) && character != '|');
            let has_bar = self.scanner.peek() == Some('|');
            if let Some(number) = (is_first && !has_bar).then(|| number(bare)).flatten() {
                return Ok(number);
            }
            if self.fold_case && !self.flavour.is_perl() {
                name.push_str(&bare.to_lowercase());
            } else {
                name.push_str(bare);
            }
            if !has_bar {
                return Ok(Datum::Name(Name::Plain(self.flavour.symbol(&name))));
            }
            name.push_str(&self.quoted('|')?);
        }
    }

    fn after_hash_sign(&mut self) -> Read<Datum> {
        let start = self.scanner.offset;
        if self.scanner.eat("#\\") {
            return self.character(start).map(|character| Datum::Immediate(Value::char(character)));
        }
        if let Some(labelled) = self.label()? {
            return Ok(labelled);
        }
        if let Some(marker) = self.marker() {
            self.token();
            return Ok(marker);
        }
        let token = self.token();
        let has_list = self.scanner.peek() == Some('(');
        match &*token.to_ascii_lowercase() {
            "#t" | "#true" => Ok(Datum::Immediate(Value::TRUE)),
            "#f" | "#false" => Ok(Datum::Immediate(Value::FALSE)),
            "#" if has_list => Ok(Datum::Vector(self.list(false)?.0)),
            "#hash" if has_list && self.flavour.is_perl() => self.hash(start),
            "#u8" | "#vu8" if has_list => self.bytevector(),
            header::PRIMITIVE_REQUIRE | header::PRIMITIVE_PROVIDE => {
                Ok(Datum::Name(Name::Plain(self.flavour.symbol(token))))
            }
            _ => number(token).ok_or_else(|| self.error(format!("cannot read {token}"), start)),
        }
    }

    /// Reads `#0=` and its datum, or `#0#`, if one of them comes next.
    fn label(&mut self) -> Read<Option<Datum>> {
        let (start, mut ahead) = (self.scanner.offset, self.scanner.clone());
        ahead.bump();
        let digits = ahead.take_while(|digit| digit.is_ascii_digit());
        let Some(mark @ ('=' | '#')) = ahead.bump().filter(|_| !digits.is_empty()) else { return Ok(None) };
        let number = digits.trim_start_matches('0');
        self.scanner = ahead;
        if mark == '#' {
            let missing = || self.error(format!("no datum before this has the label #{digits}="), start);
            return self.labels.get(number).map(|&label| Some(Datum::Reference(label))).ok_or_else(missing);
        }
        self.labels.insert(number, start);
        let inner = self.datum_after(start)?;
        match inner.datum {
            Datum::Reference(label) if label == start => {
                Err(self.error("a label cannot stand for itself", start))
            }
            Datum::Reference(label) => {
                self.labels.insert(number, label);
                Ok(Some(Datum::Reference(label)))
            }
            _ => Ok(Some(Datum::Labelled(start, inner))),
        }
    }

    fn bytevector(&mut self) -> Read<Datum> {
        let byte = |item: &Syntax| {
            let number = if let Datum::Number(number) = &item.datum { number.as_byte() } else { None };
            number.ok_or_else(|| SyntaxError::new("a byte must be an exact integer from 0 to 255", item.span))
        };
        self.list(false)?.0.iter().map(byte).collect::<Read<_>>().map(Datum::Bytes)
    }

    fn hash(&mut self, start: usize) -> Read<Datum> {
        let (items, _) = self.list(false)?;
        if let Some(key) = items.iter().step_by(2).find(|key| !matches!(key.datum, Datum::Text(_))) {
            return Err(SyntaxError::new("non-STRING key in a hash", key.span));
        } else if items.len() % 2 == 1 {
            return Err(self.error("unbalanced hash: its last key has no value", start));
        }
        Ok(Datum::Hash(items))
    }

    fn character(&mut self, start: usize) -> Read<char> {
        let rest = self.scanner.rest();
        let Some(first) = self.scanner.bump() else {
            return Err(unexpected_end("a character must follow this", self.scanner.since(start)));
        };
        if is_delimiter(first) || self.token().is_empty() {
            return Ok(first);
        }
        let name = rest[..rest.len() - self.scanner.rest().len()].to_lowercase();
        character_named(&name)
            .or_else(|| name.strip_prefix('x').and_then(character_with_code))
            .ok_or_else(|| self.error(format!("there is no character named {name}"), start))
    }

    /// Reads a string, or the part of a symbol between two bars.
    fn quoted(&mut self, quote: char) -> Read<String> {
        let (start, mut text) = (self.scanner.offset, String::new());
        self.scanner.bump();
        loop {
            text.push_str(self.scanner.take_while(|character| character != quote && character != '\\'));
            match self.scanner.bump() {
                Some('\\') if self.scanner.peek().is_some() => self.escape(&mut text)?,
                Some(end) if end == quote => return Ok(text),
                _ => {
                    let missing = format!("this {quote} is never closed");
                    return Err(unexpected_end(&missing, Span::new(start, start + 1)));
                }
            }
        }
    }

    /// Reads what follows a backslash.
    fn escape(&mut self, text: &mut String) -> Read<()> {
        let after_backslash = self.scanner.offset;
        let is_space = |character: char| matches!(character, ' ' | '\t' | '\r');
        self.scanner.take_while(is_space);
        if self.scanner.eat("\n") {
            self.scanner.take_while(is_space);
            return Ok(());
        }
        self.scanner.offset = after_backslash;
        let escaped = match self.scanner.bump() {
            Some('a') => Some('\x07'),
            Some('b') => Some('\x08'),
            Some('t') => Some('\t'),
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some(itself @ ('"' | '\\' | '|')) => Some(itself),
            Some('x' | 'X') => {
                character_with_code(self.scanner.take_while(|digit| digit.is_ascii_hexdigit()))
                    .filter(|_| self.scanner.eat(";"))
            }
            _ => None,
        };
        if escaped.is_none() && !self.flavour.is_perl() {
            let help = r#"the escapes are \a \b \t \n \r \" \\ \| and a code such as \x41;"#;
            return Err(self.error("unknown escape", after_backslash - 1).with_help(help));
        } else if escaped.is_none() {
            self.scanner.offset = after_backslash;
        }
        text.push(escaped.unwrap_or('\\'));
        Ok(())
    }
}

fn character_with_code(digits: &str) -> Option<char> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+')).and_then(char::from_u32)
}

/// The names of R7RS, which are printed, and then older ones, which are only read.
pub const CHARACTER_NAMES: &[(&str, char)] = &[
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
    ("altmode", '\x1b'),
    ("linefeed", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
];
pub const R7RS_NAMES: usize = 9;

/// The character with this name, in any letter case.
pub fn character_named(name: &str) -> Option<char> {
    CHARACTER_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, named)| named)
}
