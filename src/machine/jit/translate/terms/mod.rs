//! Translates the terms of [shortcuts](crate::compiler::shortcut).
//!
//! A term is computed on a stack of the processor's registers, whose first is `B`. `A` is scratch.

mod bytes;
mod functions;
mod objects;

use super::Translator;
use super::objects::INDEX_SHIFT;
use super::state::Known;
use crate::compiler::Register;
use crate::compiler::shortcut::{Term, Test};
use crate::machine::jit::assembler::Condition::{Equal, Less};
use crate::machine::jit::assembler::{B, Binary, Bits, C, CACHE, HEAP, Label, Reg, Source};
use crate::machine::jit::shortcuts::arguments_of;
use crate::value::{Kind, layout};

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
    /// Does the operation at hand by a shortcut that has never failed, or declines.
    pub(super) fn count_on(&mut self, shortcut: &Term, dest: Option<Register>) {
        let scope =
            Scope { arguments: &arguments_of(self.op()), fail: self.decline(), depth: 0, is_certain: true };
        self.term(shortcut, scope);
        if let Some(dest) = dest {
            self.write(dest, B, self.known_of(shortcut.result(), scope));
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
            Term::Integer(..) | Term::Byte(_) => Known::of_kind(Kind::Int),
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
            Term::Require(tests, then) => {
                for test in tests {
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
            Term::Byte(byte) => self.read_byte(byte, scope),
            Term::SetByte(byte, value) => self.write_byte(byte, value, scope),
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
}
