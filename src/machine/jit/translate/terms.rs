//! The template for intrinsics that are written in Rust: it tries their shortcuts, and then calls them.
//!
//! A term is computed on a stack of the processor's registers, whose first is `B`. `A` is scratch.

use super::Translator;
use super::objects::INDEX_SHIFT;
use super::state::{Known, State};
use crate::compiler::shortcut::{Function, Operator, Shape, Term, Test, Word};
use crate::compiler::{Op, Register};
use crate::machine::jit::assembler::Condition::{AboveOrEqual, BelowOrEqual, Equal, Greater, Less, NotEqual};
use crate::machine::jit::assembler::{
    A, B, Binary, Bits, C, CACHE, CONTEXT, FRAME, GLOBALS, HEAP, HEAP_TOP, Label, REAL_A, REAL_B,
    RealOperation, Reg, Shift, Source, WORD,
};
use crate::machine::jit::context::context;
use crate::machine::jit::services;
use crate::machine::jit::shortcuts::{arguments_of, fixed_shortcut};
use crate::value::{Kind, Value, layout};

const STACK: [Reg; 6] = [B, C, CACHE[3], CACHE[2], CACHE[1], CACHE[0]];

/// The word of a list, a table or a text that holds its length or names its body, and the first after it.
const LENGTH: usize = 1;
const CONTENTS: usize = 2;

/// Where a term is computed.
#[derive(Clone, Copy)]
struct Scope<'s> {
    arguments: &'s [Register],
    fail: Label,
    /// The place on the stack for its result. Those below are in use.
    depth: usize,
    /// Failing leaves native code, and this term always runs. So what it checks is known afterwards.
    is_certain: bool,
}

impl Scope<'_> {
    fn above(self, count: usize) -> Self {
        Scope { depth: self.depth + count, ..self }
    }
}

impl Translator<'_> {
    /// Calls [`services::operate`], whose result is then in `A`. The cache is lost.
    pub(super) fn operate_in_rust(&mut self, op: &Op, otherwise: Label) {
        let op = std::ptr::from_ref(op).expose_provenance() as i64;
        self.out.store(context!(heap_top), HEAP_TOP);
        self.out.call_rust(services::operate as *const (), &[CONTEXT.into(), op.into(), FRAME.into()]);
        self.out.copy(HEAP, context!(heap));
        self.out.copy(HEAP_TOP, context!(heap_top));
        self.out.copy(GLOBALS, context!(globals));
        self.branch_on_kind(A, Kind::Header, true, otherwise);
    }

    pub(super) fn operate_with_shortcuts(&mut self, dest: Option<Register>) {
        let op = self.op();
        let otherwise = if let Op::MakeList { .. } = op { self.decline() } else { self.slow_path() };
        let fixed = fixed_shortcut(op);
        let shortcuts: Vec<_> = fixed.iter().chain(&self.seen[self.index].shortcuts).collect();
        if let (&[shortcut], false) =
            (&shortcuts[..], self.seen[self.index].has_missed || self.has_been_slow())
        {
            return self.count_on(shortcut, dest);
        }
        let (arguments, done) = (arguments_of(op), self.out.label());
        let mut failed = None;
        for shortcut in shortcuts {
            let fail = self.out.label();
            if let Some(earlier) = failed.replace(fail) {
                self.out.jump(done);
                self.out.place(earlier);
            }
            self.evaluate(shortcut, &arguments, fail);
        }
        if let Some(failed) = failed {
            self.state.forget_reals();
            let cached = self.state.cached();
            self.cold(move |this| {
                this.out.place(failed);
                this.operate_in_rust(op, otherwise);
                this.reload(&cached);
                this.out.copy(B, A);
                this.out.jump(done);
            });
            self.out.place(done);
        } else {
            self.operate_in_rust(op, otherwise);
            self.state.forget_cache();
        }
        if let Some(dest) = dest {
            let known = if let Op::Length { .. } = op { Known::of_kind(Kind::Int) } else { Known::default() };
            self.write(dest, if failed.is_some() { B } else { A }, known);
        }
    }

    /// Does the operation at hand by a shortcut that has never failed, or declines.
    fn count_on(&mut self, shortcut: &Term, dest: Option<Register>) {
        let scope =
            Scope { arguments: &arguments_of(self.op()), fail: self.decline(), depth: 0, is_certain: true };
        self.term(shortcut, scope);
        if let Some(dest) = dest {
            self.write(dest, B, self.known_of(shortcut.result(), scope));
        }
    }

    /// In cold code: tries the shortcuts of the operation at hand, and goes to `done` with a result in `A`.
    pub(super) fn try_shortcuts_from_memory(&mut self, done: Label) {
        let arguments = arguments_of(self.op());
        for shortcut in &self.seen[self.index].shortcuts {
            let fail = self.out.label();
            self.state = State::default();
            self.evaluate(shortcut, &arguments, fail);
            self.out.copy(A, B);
            self.out.jump(done);
            self.out.place(fail);
        }
    }

    /// Computes a term into `B`. The cache may lose entries, and gains none.
    pub(super) fn evaluate(&mut self, term: &Term, arguments: &[Register], fail: Label) {
        self.term(term, Scope { arguments, fail, depth: 0, is_certain: false });
    }

    /// The register for a scope's result.
    fn claim(&mut self, scope: Scope) -> Reg {
        self.state.evict(STACK[scope.depth]);
        STACK[scope.depth]
    }

    fn known_of(&self, term: &Term, scope: Scope) -> Known {
        match *term {
            Term::Argument(position) => self.state.get(scope.arguments[position]),
            Term::Constant(value) => Known::constant(value),
            Term::Integer(..) => Known::of_kind(Kind::Int),
            Term::Character(..) => Known::of_kind(Kind::Char),
            Term::Apply(function, _) => Known { kind: function.result_kind(), ..Known::default() },
            _ => Known::default(),
        }
    }

    fn note_kind(&mut self, term: &Term, kind: Kind, scope: Scope) {
        if let (&Term::Argument(position), true) = (term, scope.is_certain) {
            self.state.learn(scope.arguments[position], Known::of_kind(kind));
        }
    }

    /// Where a term's value can be read until the next term is computed.
    fn peek(&mut self, term: &Term, scope: Scope) -> Reg {
        self.known_of(term, scope).cached.unwrap_or_else(|| self.term(term, scope))
    }

    /// As [`Translator::peek`], where memory or a number will do.
    fn peek_source(&mut self, term: &Term, scope: Scope) -> Source {
        match *term {
            Term::Argument(position) => self.source(scope.arguments[position]),
            Term::Constant(value) => value.into(),
            _ => self.term(term, scope).into(),
        }
    }

    /// Computes a term, which fails unless it is of a kind.
    fn term_of_kind(&mut self, term: &Term, kind: Kind, scope: Scope) -> Reg {
        let value = self.term(term, scope);
        if self.known_of(term, scope).kind != Some(kind) {
            self.branch_on_kind(value, kind, false, scope.fail);
            self.note_kind(term, kind, scope);
        }
        value
    }

    fn term(&mut self, term: &Term, scope: Scope) -> Reg {
        let result = STACK[scope.depth];
        match term {
            Term::Argument(_) | Term::Constant(_) => {
                let source = self.peek_source(term, scope);
                self.claim(scope);
                self.out.copy(result, source);
            }
            Term::Require(test, then) => {
                for test in test {
                    self.test(test, Scope { is_certain: false, ..scope }, false, scope.fail);
                    if let Test::Is(tested, kind) = test {
                        self.note_kind(tested, *kind, scope);
                    }
                }
                self.term(then, scope);
            }
            Term::Choose(test, then, otherwise) => {
                let ([failed, done], scope) =
                    ([(); 2].map(|()| self.out.label()), Scope { is_certain: false, ..scope });
                self.test(test, scope, false, failed);
                self.term(then, scope);
                self.out.jump(done);
                self.out.place(failed);
                self.term(otherwise, scope);
                self.out.place(done);
            }
            Term::Read(word) => {
                let offset = self.find_word(word, scope);
                self.out.copy(result, HEAP.indexed(result, offset));
            }
            Term::Write(word, value, then) => {
                let offset = self.find_word(word, scope);
                let stored = self.peek(value, scope.above(1));
                self.out.sum(B, result.at(offset));
                self.store_word(stored, self.known_of(value, scope).is_immediate());
                self.term(then, scope);
            }
            Term::AfterCallee(inner) => {
                _ = self.term(inner, Scope { arguments: &scope.arguments[1..], ..scope })
            }
            Term::Closure(code, environment) => {
                let (code, environment) = (self.term(code, scope), self.term(environment, scope.above(1)));
                self.out.sum_low32(code, code.plus(0));
                self.out.operate(Binary::And, environment, -1 << INDEX_SHIFT);
                self.out.operate(Binary::Or, code, environment);
            }
            Term::Push(list, item) => self.push(list, item, scope),
            Term::New(shape, parts) => self.new_object(*shape, parts, scope),
            Term::Integer(operator, left, right) => self.integer(*operator, left, right, scope),
            Term::Apply(function, argument) => self.apply(*function, argument, scope),
            Term::Character(text, index) => self.character(text, index, scope),
            Term::Search { wanted, chain, by_key, limit } => {
                self.search(wanted, chain, *by_key, *limit, scope)
            }
        }
        result
    }

    /// Branches if a test's answer is `when`.
    fn test(&mut self, test: &Test, scope: Scope, when: bool, to: Label) {
        match test {
            Test::Is(term, kind) => match self.known_of(term, scope).kind {
                Some(known) if term.is_leaf() && (known == *kind) == when => self.out.jump(to),
                Some(_) if term.is_leaf() => {}
                _ => {
                    let value = self.peek(term, scope);
                    self.branch_on_kind(value, *kind, when, to);
                }
            },
            Test::IsA(term, kind, class) => {
                let value = self.peek(term, scope);
                self.out.branch_on_low(
                    Bits::Low32,
                    value,
                    layout::prototype(*kind, *class).bits() as u32,
                    when,
                    to,
                );
            }
            Test::Same(left, right) | Test::Less(left, right) => {
                let condition = if let Test::Same(..) = test { Equal } else { Less };
                let left = if right.is_leaf() { self.peek(left, scope) } else { self.term(left, scope) };
                let right = self.peek_source(right, scope.above(1));
                self.out.branch(left, condition.giving(when), right, to);
            }
            Test::SameText(left, right) => self.compare_texts(left, right, scope, when, to),
            Test::Not(inner) => self.test(inner, scope, !when, to),
            Test::All(tests) => {
                let failed = if when { self.out.label() } else { to };
                tests.iter().for_each(|test| self.test(test, scope, false, failed));
                if when {
                    self.out.jump(to);
                    self.out.place(failed);
                }
            }
        }
    }

    /// Computes the index of the body of an object that can grow, and leaves its length word in `A`.
    fn body(&mut self, object: &Term, kind: Kind, scope: Scope) -> Reg {
        let (start, done) = (self.term_of_kind(object, kind, scope), self.out.label());
        if kind == Kind::Text {
            self.refuse_prefix(start, scope);
        }
        self.index_of(start, start);
        self.out.copy(A, HEAP.indexed(start, LENGTH));
        self.branch_on_kind(A, Kind::Int, true, done);
        self.index_of(start, A);
        self.out.copy(A, HEAP.indexed(start, LENGTH));
        self.out.place(done);
        start
    }

    /// Fails for a text with a class, which is a prefix of another.
    fn refuse_prefix(&mut self, text: Reg, scope: Scope) {
        self.out.sum_low32(A, text.plus(0));
        self.out.branch(A, AboveOrEqual, Value::ZERO.with_class(1), scope.fail);
    }

    /// Compares whole words, which are padded with zeros.
    fn compare_texts(&mut self, left: &Term, right: &Term, scope: Scope, when: bool, to: Label) {
        let texts =
            [(left, 0), (right, 1)].map(|(it, depth)| self.term_of_kind(it, Kind::Text, scope.above(depth)));
        let (rest, [again, done]) = (self.claim(scope.above(2)), [(); 2].map(|()| self.out.label()));
        let (same, different) = if when { (to, done) } else { (done, to) };
        for (text, length) in texts.into_iter().zip([rest, A]) {
            self.refuse_prefix(text, scope);
            self.index_of(text, text);
            self.out.copy(length, HEAP.indexed(text, LENGTH));
            self.out.branch_on_clear(length, 3, false, scope.fail);
        }
        self.out.branch(rest, AboveOrEqual, 4 * Test::LONG_TEXT as i64, scope.fail);
        self.out.branch(rest, NotEqual, A, different);
        self.out.branch(rest, Equal, 0, same);
        self.out.place(again);
        self.out.copy(A, HEAP.indexed(texts[0], CONTENTS));
        self.out.branch(A, NotEqual, HEAP.indexed(texts[1], CONTENTS), different);
        texts.into_iter().for_each(|text| self.out.operate(Binary::Add, text, 1));
        self.out.operate(Binary::Subtract, rest, 4 * WORD as i64);
        self.out.branch(rest, Greater, 0, again);
        if when {
            self.out.jump(to);
        }
        self.out.place(done);
    }

    /// Computes an index in the heap, and gives how far the word lies past it.
    fn find_word(&mut self, word: &Word, scope: Scope) -> usize {
        match word {
            Word::Field(object, index) => {
                let (object, start) = (self.peek(object, scope), self.claim(scope));
                self.index_of(start, object);
                1 + index
            }
            Word::Item(list, index) => {
                if let Some(index) =
                    self.known_of(index, scope).constant.and_then(Value::as_count).filter(|&it| it < 1 << 20)
                {
                    self.body(list, Kind::List, scope);
                    self.out.branch(A, BelowOrEqual, Value::count(index), scope.fail);
                    return CONTENTS + index;
                }
                let position = self.term_of_kind(index, Kind::Int, scope);
                let start = self.body(list, Kind::List, scope.above(1));
                self.out.branch(position, AboveOrEqual, A, scope.fail);
                self.out.shift(Shift::Right, position, 1);
                self.out.operate(Binary::Add, position, start);
                CONTENTS
            }
            Word::Entry(table, key, position) => {
                let (start, mut offset) = (self.body(table, Kind::Table, scope), layout::TABLE_ENTRIES);
                if let Term::Constant(position) = *position {
                    self.out.copy(A, HEAP.indexed(start, layout::TABLE_USED));
                    self.out.branch(A, BelowOrEqual, position, scope.fail);
                    offset += 2 * position.as_count().unwrap_or(0);
                } else {
                    // The word of an integer is twice its value, and an entry has two words.
                    let position = self.term_of_kind(position, Kind::Int, scope.above(1));
                    self.out.branch(
                        position,
                        AboveOrEqual,
                        HEAP.indexed(start, layout::TABLE_USED),
                        scope.fail,
                    );
                    self.out.operate(Binary::Add, start, position);
                }
                let key = self.peek_source(key, scope.above(1));
                self.out.copy(A, HEAP.indexed(start, offset));
                self.out.branch(A, NotEqual, key, scope.fail);
                offset + 1
            }
            Word::Link(table) => {
                self.body(table, Kind::Table, scope);
                layout::TABLE_LINK
            }
        }
    }

    fn push(&mut self, list: &Term, item: &Term, scope: Scope) {
        let (start, length) = (self.body(list, Kind::List, scope.above(2)), self.claim(scope.above(3)));
        self.out.sum(length, A.plus(Value::count(1).bits() as i32));
        self.out.copy(B, length);
        self.out.shift(Shift::Right, B, 1);
        self.load_size(A, start);
        self.out.branch(B, AboveOrEqual, A, scope.fail);
        let stored = self.peek(item, scope.above(4));
        self.out.operate(Binary::Add, B, start);
        self.out.operate(Binary::Add, B, CONTENTS as i64 - 1);
        self.store_word(stored, self.known_of(item, scope).is_immediate());
        self.out.sum(B, start.at(LENGTH));
        self.store_word(length, true);
        self.term(list, scope);
    }

    fn new_object(&mut self, shape: Shape, parts: &[Term], scope: Scope) {
        let count = parts.len();
        // The words before the parts and after them.
        let (kind, class, before, after) = match shape {
            Shape::Chain => return self.new_chain(parts, scope),
            Shape::List | Shape::ListWithRoom if count == 0 || shape == Shape::ListWithRoom => {
                (Kind::List, 0, vec![Value::count(count)], vec![Value::ZERO; 2])
            }
            Shape::Object(kind, class) => (kind, class, vec![], vec![]),
            Shape::List | Shape::ListWithRoom => (Kind::List, 0, vec![Value::count(count)], vec![]),
            Shape::SmallTable => {
                let entries = Value::count(count / 2);
                (Kind::Table, 0, vec![entries, entries, entries, Value::NULL], vec![layout::raw_header(0)])
            }
        };
        let size = 1 + before.len() + count + after.len();
        let first = parts.first().map(|first| self.peek_source(first, scope));
        self.reserve(size, scope.fail);
        let mut places = (0..size).map(|offset| HEAP.indexed(HEAP_TOP, offset));
        let opening = [layout::header(size - 1)].into_iter().chain(before).map(Source::from).chain(first);
        opening.zip(&mut places).for_each(|(word, place)| self.out.store(place, word));
        let closing: Vec<_> = after.into_iter().map(Term::Constant).collect();
        for (part, place) in parts.iter().skip(1).chain(&closing).zip(places) {
            let word = self.peek_source(part, scope);
            self.out.store(place, word);
        }
        let object = self.claim(scope);
        self.allocate(object, layout::prototype(kind, class), size);
    }

    fn new_chain(&mut self, parts: &[Term], scope: Scope) {
        let (pair, size) = (layout::prototype(Kind::Pair, 0), 2 * (parts.len() - 1));
        if size == 0 {
            self.term(&parts[0], scope);
            return;
        }
        self.reserve(size, scope.fail);
        for (part, offset) in parts.iter().zip((0..).step_by(2)) {
            let word = self.peek_source(part, scope);
            self.out.store(HEAP.indexed(HEAP_TOP, offset.min(size - 1)), word);
            if offset + 2 < size {
                self.value_at_top(A, pair, offset + 2);
                self.out.store(HEAP.indexed(HEAP_TOP, offset + 1), A);
            }
        }
        let chain = self.claim(scope);
        self.allocate(chain, pair, size);
    }

    fn integer(&mut self, operator: Operator, left: &Term, right: &Term, scope: Scope) {
        // Dividing needs all scratch registers.
        let inner =
            scope.above(if matches!(operator, Operator::Quotient | Operator::Remainder) { 2 } else { 0 });
        let left = self.term_of_kind(left, Kind::Int, inner);
        let right = match self.known_of(right, scope).constant.filter(|constant| constant.is(Kind::Int)) {
            Some(constant) => constant.into(),
            None => self.term_of_kind(right, Kind::Int, inner.above(1)).into(),
        };
        match operator {
            Operator::Add => self.out.operate_checked(Binary::Add, left, right, scope.fail),
            Operator::Subtract => self.out.operate_checked(Binary::Subtract, left, right, scope.fail),
            Operator::Multiply => {
                self.out.shift(Shift::Signed, left, 1);
                self.out.operate_checked(Binary::Multiply, left, right, scope.fail);
            }
            Operator::And => self.out.operate(Binary::And, left, right),
            Operator::Or => self.out.operate(Binary::Or, left, right),
            Operator::Xor => self.out.operate(Binary::Xor, left, right),
            Operator::Quotient | Operator::Remainder => {
                self.out.copy(A, left);
                self.out.operate(Binary::Or, A, right);
                self.out.branch(A, Less, 0, scope.fail);
                self.divide_words(left, right, scope.fail);
                self.out.operate(Binary::Add, A, A);
                self.out.copy(STACK[scope.depth], if operator == Operator::Quotient { A } else { C });
            }
        }
    }

    fn apply(&mut self, function: Function, argument: &Term, scope: Scope) {
        let (result, fail) = (STACK[scope.depth], scope.fail);
        match function {
            Function::Length(kind) => {
                self.body(argument, kind, scope);
                self.out.copy(result, A);
                if kind == Kind::Text {
                    self.out.shift(Shift::Right, result, 2);
                    self.out.shift(Shift::Left, result, 1);
                }
            }
            Function::FieldCount => {
                self.term(argument, scope);
                self.index_of(result, result);
                self.load_size(result, result);
                self.out.shift(Shift::Left, result, 1);
            }
            Function::Car | Function::Cdr => {
                self.term_of_kind(argument, Kind::Pair, scope);
                self.index_of(result, result);
                self.out.copy(result, HEAP.indexed(result, usize::from(function == Function::Cdr)));
            }
            Function::CodePoint => {
                self.term_of_kind(argument, Kind::Char, scope);
                self.out.shift(Shift::Right, result, INDEX_SHIFT - 1);
            }
            Function::FromCodePoint => {
                const FIRST_SURROGATE: usize = 0xd800;
                self.term_of_kind(argument, Kind::Int, scope);
                self.out.branch(result, AboveOrEqual, Value::count(FIRST_SURROGATE), fail);
                self.out.shift(Shift::Left, result, INDEX_SHIFT - 1);
                self.out.operate(Binary::Or, result, Value::char('\0'));
            }
            Function::Text => {
                self.term_of_kind(argument, Kind::Char, scope);
                self.index_of(result, result);
                self.out.branch(result, AboveOrEqual, 0x80, fail);
                self.reserve(CONTENTS + 1, fail);
                let words =
                    [layout::raw_header(CONTENTS).into(), Value::count(2).into(), Source::from(result)];
                (0..)
                    .zip(words)
                    .for_each(|(offset, word)| self.out.store(HEAP.indexed(HEAP_TOP, offset), word));
                self.allocate(result, layout::prototype(Kind::Text, 0), CONTENTS + 1);
            }
            Function::Real => {
                self.term_of_kind(argument, Kind::Int, scope);
                self.out.shift(Shift::Signed, result, 1);
                self.out.real_from_integer(REAL_A, result);
                self.encode_real(result, REAL_A, fail);
            }
            _ => self.apply_to_real(function, argument, scope),
        }
    }

    fn apply_to_real(&mut self, function: Function, argument: &Term, scope: Scope) {
        let (result, fail) = (self.claim(scope), scope.fail);
        if let Some(real) = self.known_of(argument, scope).real {
            self.out.operate_on_reals(RealOperation::Copy, REAL_A, real);
        } else {
            self.term_of_kind(argument, Kind::Real, scope);
            self.decode_real(REAL_A, result);
        }
        match function {
            Function::Whole | Function::Index => {
                self.out.integer_from_real(result, REAL_A);
                self.out.real_from_integer(REAL_B, result);
                self.out.branch_on_reals(REAL_A, Equal, REAL_B, false, fail);
                if function == Function::Index {
                    self.out.branch(result, Less, 0, fail);
                }
                return self.out.operate_checked(Binary::Add, result, result.into(), fail);
            }
            Function::SquareRoot => {
                self.out.operate_on_reals(RealOperation::SquareRoot, REAL_A, REAL_A);
                self.out.branch_on_unordered(REAL_A, REAL_A, fail);
            }
            _ => {
                let (operation, mask) = if function == Function::Negate {
                    (Binary::Xor, i64::MIN)
                } else {
                    (Binary::And, i64::MAX)
                };
                self.out.bits_from_real(A, REAL_A);
                self.out.operate(operation, A, mask);
                self.out.real_from_bits(REAL_A, A);
            }
        }
        self.encode_real(result, REAL_A, fail);
    }

    /// The length word of an ASCII text is four times its length, and that of any other has bit 1 set.
    fn character(&mut self, text: &Term, index: &Term, scope: Scope) {
        let position = self.term_of_kind(index, Kind::Int, scope);
        let start = self.body(text, Kind::Text, scope.above(1));
        self.out.branch_on_clear(A, 2, false, scope.fail);
        self.out.shift(Shift::Right, A, 1);
        self.out.branch(position, AboveOrEqual, A, scope.fail);
        self.out.shift(Shift::Right, position, 1);
        self.out.operate(Binary::Add, position, HEAP);
        self.out.load_low(Bits::Low8, position, position.indexed(start, CONTENTS));
        self.out.shift(Shift::Left, position, INDEX_SHIFT);
        self.out.operate(Binary::Or, position, Value::char('\0'));
    }

    fn search(&mut self, wanted: &Term, chain: &Term, by_key: bool, limit: usize, scope: Scope) {
        let (rest, wanted) = (self.term(chain, scope), self.term(wanted, scope.above(1)));
        let (left, entry) = (self.claim(scope.above(2)), self.claim(scope.above(3)));
        let [again, at_end, found] = [(); 3].map(|()| self.out.label());
        self.out.copy(left, limit as i64);
        self.out.place(again);
        self.branch_on_kind(rest, Kind::Pair, false, at_end);
        if by_key {
            self.index_of(rest, rest);
            self.out.copy(entry, HEAP.indexed(rest, 0));
            self.branch_on_kind(entry, Kind::Pair, false, scope.fail);
        } else {
            self.out.copy(entry, rest);
            self.index_of(rest, rest);
        }
        self.index_of(A, entry);
        self.out.branch(wanted, Equal, HEAP.indexed(A, 0), found);
        self.out.copy(rest, HEAP.indexed(rest, 1));
        self.out.count_down(left, true, again);
        self.out.jump(scope.fail);
        self.out.place(at_end);
        self.out.branch(rest, NotEqual, Value::NULL, scope.fail);
        self.out.copy(entry, Value::FALSE);
        self.out.place(found);
        self.out.copy(rest, entry);
    }
}
