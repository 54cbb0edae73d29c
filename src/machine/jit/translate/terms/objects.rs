//! Terms that read, change and make objects.

use super::{CONTENTS, LENGTH, Scope};
use crate::compiler::shortcut::{Shape, Term, Test, Word};
use crate::machine::jit::assembler::Condition::{AboveOrEqual, BelowOrEqual, Equal, Greater, NotEqual};
use crate::machine::jit::assembler::{A, B, Binary, Bits, HEAP, HEAP_TOP, Label, Reg, Shift, Source, WORD};
use crate::machine::jit::translate::Translator;
use crate::machine::jit::translate::objects::INDEX_SHIFT;
use crate::value::{Kind, Value, layout};

impl Translator<'_> {
    /// Computes the index of the body of an object that can grow, and leaves its length word in `A`.
    pub(super) fn body(&mut self, object: &Term, kind: Kind, scope: Scope) -> Reg {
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
    pub(super) fn compare_texts(&mut self, left: &Term, right: &Term, scope: Scope, when: bool, to: Label) {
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

    /// The length word of an ASCII text is four times its length, and that of any other has bit 1 set.
    pub(super) fn character(&mut self, text: &Term, index: &Term, scope: Scope) {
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

    /// Computes an index in the heap, and gives how far the word lies past it.
    pub(super) fn find_word(&mut self, word: &Word, scope: Scope) -> usize {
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

    pub(super) fn push(&mut self, list: &Term, item: &Term, scope: Scope) {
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

    pub(super) fn new_object(&mut self, shape: Shape, parts: &[Term], scope: Scope) {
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

    pub(super) fn search(&mut self, wanted: &Term, chain: &Term, by_key: bool, limit: usize, scope: Scope) {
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
