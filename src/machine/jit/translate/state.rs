//! What is known at one point of a translation, and reading and writing a frame's registers with that knowledge.
//!
//! Every write goes to the stack at once. The processor's registers only hold copies, so forgetting is always safe.

use super::Translator;
use crate::compiler::{Operand, Register};
use crate::machine::jit::assembler::{
    A, Binary, Bits, CACHE, FRAME, Label, REAL_CACHE, RealReg, Reg, STEPS, Source,
};
use crate::value::{Kind, Value};

/// Of more registers than this, those that were written first are forgotten.
const MOST_KNOWN: usize = 24;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Known {
    pub kind: Option<Kind>,
    pub constant: Option<Value>,
    /// Where a copy of the word lies.
    pub cached: Option<Reg>,
    /// Where the double lies that the word stands for.
    pub real: Option<RealReg>,
}

impl Known {
    pub fn of_kind(kind: Kind) -> Known {
        Known { kind: Some(kind), ..Known::default() }
    }

    pub fn constant(value: Value) -> Known {
        Known { constant: Some(value), ..Known::of_kind(value.kind()) }
    }

    pub fn is_immediate(self) -> bool {
        self.kind.is_some_and(|kind| kind < Kind::Closure)
    }
}

#[derive(Clone, Default)]
pub struct State {
    registers: Vec<(Register, Known)>,
    /// The steps that have been passed, and not yet added to [`STEPS`].
    pub steps: u32,
    /// The most steps that can have been passed since the last look at whether the hooks are due.
    pub unchecked_steps: u64,
}

impl State {
    pub fn get(&self, register: Register) -> Known {
        self.registers.iter().find(|(known, _)| *known == register).map_or(Known::default(), |it| it.1)
    }

    fn set(&mut self, register: Register, known: Known) {
        self.registers.retain(|(other, known)| *other != register && *known != Known::default());
        if self.registers.len() == MOST_KNOWN {
            self.registers.remove(0);
        }
        self.registers.push((register, known));
    }

    /// Adds to what is known of a register, and of those that share its copy.
    pub fn learn(&mut self, register: Register, news: Known) {
        let add = |known: Known| Known {
            kind: news.kind.or(known.kind),
            constant: news.constant.or(known.constant),
            cached: news.cached.or(known.cached),
            real: news.real.or(known.real),
        };
        let known = add(self.get(register));
        self.update(|other| {
            if known.cached.is_some() && other.cached == known.cached {
                *other = add(*other);
            }
        });
        self.set(register, known);
    }

    /// Keeps what is known on another way too.
    pub fn meet(&mut self, other: &State) {
        fn common<T: PartialEq>(left: Option<T>, right: Option<T>) -> Option<T> {
            if left == right { left } else { None }
        }
        self.unchecked_steps = self.unchecked_steps.max(other.unchecked_steps);
        for (register, known) in &mut self.registers {
            let other = other.get(*register);
            *known = Known {
                kind: common(known.kind, other.kind),
                constant: common(known.constant, other.constant),
                cached: common(known.cached, other.cached),
                real: common(known.real, other.real),
            };
        }
    }

    fn update(&mut self, change: impl FnMut(&mut Known)) {
        self.registers.iter_mut().map(|(_, known)| known).for_each(change);
    }

    /// Keeps only copies, and of those one for each register of the processor.
    pub fn forget_facts(&mut self) {
        self.registers = (self.cached().into_iter())
            .map(|(register, cached)| (register, Known { cached: Some(cached), ..Known::default() }))
            .collect();
        self.registers.sort_by_key(|(_, known)| known.cached.map(|cached| cached.0));
        self.registers.dedup_by_key(|(_, known)| known.cached);
    }

    pub fn forget_cache(&mut self) {
        self.update(|known| *known = Known { cached: None, real: None, ..*known });
    }

    pub fn forget_reals(&mut self) {
        self.update(|known| known.real = None);
    }

    pub fn evict(&mut self, cached: Reg) {
        self.update(|known| _ = known.cached.take_if(|it| *it == cached));
    }

    pub fn evict_real(&mut self, real: RealReg) {
        self.update(|known| _ = known.real.take_if(|it| *it == real));
    }

    pub fn cached(&self) -> Vec<(Register, Reg)> {
        self.registers.iter().filter_map(|(register, known)| Some((*register, known.cached?))).collect()
    }
}

/// Hands out the processor's registers, the least recently used first. Four in a row always differ.
pub struct Allocator {
    words: Vec<Reg>,
    reals: Vec<RealReg>,
    /// How many of the last `words` the operation at hand uses.
    in_use: usize,
}

impl Default for Allocator {
    fn default() -> Allocator {
        Allocator { words: CACHE.to_vec(), reals: REAL_CACHE.map(RealReg).collect(), in_use: 0 }
    }
}

impl Allocator {
    pub fn release_all(&mut self) {
        self.in_use = 0;
    }

    fn touch(&mut self, register: Reg) {
        let position = self.words.iter().position(|&it| it == register).unwrap_or(0);
        self.in_use += usize::from(position < self.words.len() - self.in_use);
        self.words[position..].rotate_left(1);
    }

    pub fn touch_real(&mut self, register: RealReg) {
        let position = self.reals.iter().position(|&it| it == register).unwrap_or(0);
        self.reals[position..].rotate_left(1);
    }
}

impl Translator<'_> {
    /// A register of the cache that the operation at hand does not use yet.
    pub(super) fn fresh(&mut self) -> Reg {
        let (allocator, cached) = (&mut self.allocator, self.state.cached());
        let unused = &allocator.words[..CACHE.len() - allocator.in_use];
        let empty = unused.iter().find(|&&register| cached.iter().all(|it| it.1 != register));
        let register = *empty.unwrap_or(&unused[0]);
        allocator.touch(register);
        self.state.evict(register);
        register
    }

    pub(super) fn fresh_real(&mut self) -> RealReg {
        let register = self.allocator.reals[0];
        self.allocator.touch_real(register);
        self.state.evict_real(register);
        register
    }

    /// The value of a register, in the cache. It must not be changed there.
    pub(super) fn read(&mut self, register: Register) -> Reg {
        if let Some(cached) = self.state.get(register).cached {
            self.allocator.touch(cached);
            return cached;
        }
        let (source, cached) = (self.source(register), self.fresh());
        self.out.copy(cached, source);
        self.state.learn(register, Known { cached: Some(cached), ..Known::default() });
        cached
    }

    /// As [`Translator::read`], after taking the slow path for a value of another kind.
    pub(super) fn read_kind(&mut self, register: Register, kind: Kind) -> Reg {
        let cached = self.read(register);
        if self.state.get(register).kind != Some(kind) {
            let slow = self.slow_path();
            self.branch_on_kind(cached, kind, false, slow);
            self.state.learn(register, Known::of_kind(kind));
        }
        cached
    }

    /// The best place to take a register's value from, without changing the cache.
    pub(super) fn source(&self, register: Register) -> Source {
        let known = self.state.get(register);
        known
            .cached
            .map(Source::from)
            .or(known.constant.map(Source::from))
            .unwrap_or(FRAME.word(register).into())
    }

    pub(super) fn known(&self, operand: Operand) -> Known {
        match operand {
            Operand::Register(register) => self.state.get(register),
            Operand::Immediate(value) => Known::constant(value),
        }
    }

    /// An operand as a number if it is a constant, and else in the cache.
    pub(super) fn read_operand(&mut self, operand: Operand) -> Source {
        match (self.known(operand).constant, operand) {
            (None, Operand::Register(register)) => self.read(register).into(),
            (Some(value), _) | (_, Operand::Immediate(value)) => value.into(),
        }
    }

    /// Writes a value that lies in the cache or in a scratch register.
    pub(super) fn write(&mut self, dest: Register, value: Reg, known: Known) {
        let cached = if CACHE.contains(&value) { value } else { self.fresh() };
        self.out.copy(cached, value);
        self.out.store(FRAME.word(dest), cached);
        self.state.set(dest, Known { cached: Some(cached), ..known });
    }

    pub(super) fn move_value(&mut self, dest: Register, source: Register) {
        if let Some(constant) = self.state.get(source).constant {
            return self.load(dest, constant);
        }
        let value = self.read(source);
        self.write(dest, value, self.state.get(source));
    }

    pub(super) fn load(&mut self, dest: Register, constant: Value) {
        self.out.store(FRAME.word(dest), constant);
        self.state.set(dest, Known::constant(constant));
    }

    /// Fills the cache again after a call of Rust.
    pub(super) fn reload(&mut self, cached: &[(Register, Reg)]) {
        cached.iter().for_each(|&(register, cached)| self.out.copy(cached, FRAME.word(register)));
    }

    /// Branches if whether a value is of a kind is `when`. It changes `A`.
    pub(super) fn branch_on_kind(&mut self, value: Reg, kind: Kind, when: bool, to: Label) {
        match kind {
            Kind::Int => self.out.branch_on_clear(value, 1, when, to),
            Kind::Real => {
                self.out.sum_low32(A, value.plus(-1));
                self.out.branch_on_clear(A, 3, when, to);
            }
            _ => self.out.branch_on_low(Bits::Low8, value, kind.tag() as u32, when, to),
        }
    }

    /// Brings the count of steps up to date.
    pub(super) fn count_steps(&mut self) {
        if let steps @ 1.. = std::mem::take(&mut self.state.steps) {
            self.out.operate(Binary::Add, STEPS, i64::from(steps));
        }
    }
}
