//! Built-ins. Each is declared once, and that feeds the machine, the help, completion and the manual.

use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Fault, Outcome, Runtime, ValueFlow};
use crate::compiler::Intrinsic;
use crate::compiler::shortcut::FindShortcut;
use crate::value::{Kind, Symbol, Value};

/// The work of a built-in. The number of arguments has been checked.
pub type Builtin = fn(&mut Runtime, &[Value]) -> Outcome;

/// What the help says about a name.
#[derive(Clone, Copy, Debug)]
pub struct Topic {
    pub name: &'static str,
    /// How it is used, as in `(car pair)`.
    pub signature: &'static str,
    /// One sentence.
    pub summary: &'static str,
}

impl Topic {
    pub const fn new(name: &'static str, signature: &'static str, summary: &'static str) -> Topic {
        Topic { name, signature, summary }
    }
}

/// A function written in Rust. It is known by its address, so it lives in a `static`.
#[derive(Debug)]
pub struct Native {
    pub topic: Topic,
    pub arity: RangeInclusive<usize>,
    pub run: Builtin,
    pub intrinsics: &'static [Intrinsic],
    pub shortcut: Option<FindShortcut>,
    /// An error among the arguments is the result, and `run` is not called.
    pub passes_errors: bool,
    /// It takes its arguments unevaluated where it can; see [`Intrinsic::Wants`].
    pub is_lazy: bool,
    /// Lets the debugger trace a value through it.
    pub flow: ValueFlow,
}

/// The built-ins of one subject, and the names beside them that are syntax or library code.
pub struct Section {
    pub title: &'static str,
    pub natives: &'static [Native],
    pub topics: &'static [Topic],
}

impl Section {
    pub fn all_topics(&self) -> impl Iterator<Item = &'static Topic> + use<> {
        self.topics.iter().chain(self.natives.iter().map(|native| &native.topic))
    }
}

static IDENTITY: Native = Native::internal("identity", |_, arguments| Ok(arguments[0]));

impl Native {
    /// The upper end of the arity of a built-in that takes any number of arguments.
    pub const MANY: usize = usize::MAX;

    /// Gives its first argument.
    pub const IDENTITY: &'static Native = &IDENTITY;

    pub const fn new(
        name: &'static str,
        signature: &'static str,
        summary: &'static str,
        arity: RangeInclusive<usize>,
        run: Builtin,
    ) -> Native {
        let topic = Topic::new(name, signature, summary);
        Native {
            topic,
            arity,
            run,
            intrinsics: &[],
            shortcut: None,
            passes_errors: false,
            is_lazy: false,
            flow: ValueFlow::Computes,
        }
    }

    /// One that only a lowering or another built-in calls, with the right arguments. Its faults are
    /// reported under `name`.
    pub const fn internal(name: &'static str, run: Builtin) -> Native {
        Native::new(name, "", "", 0..=Native::MANY, run).selecting()
    }

    /// Lets the first of these that takes a call's number of arguments stand for the call.
    pub const fn inline(mut self, intrinsics: &'static [Intrinsic]) -> Native {
        self.intrinsics = intrinsics;
        self
    }

    /// Lets native code do some cases of those intrinsics that call Rust.
    pub const fn with_shortcut(mut self, find: FindShortcut) -> Native {
        self.shortcut = Some(find);
        self
    }

    pub const fn passing_errors(mut self) -> Native {
        self.passes_errors = true;
        self
    }

    pub const fn lazy(mut self) -> Native {
        self.is_lazy = true;
        self
    }

    /// Its result is one of its arguments, or a part of one.
    pub const fn selecting(self) -> Native {
        self.with_flow(ValueFlow::Selects)
    }

    pub const fn with_flow(mut self, flow: ValueFlow) -> Native {
        self.flow = flow;
        self
    }

    pub fn is_internal(&self) -> bool {
        self.topic.signature.is_empty()
    }

    pub fn name(&self) -> &'static str {
        self.topic.name
    }
}

/// The built-ins that have been made values, numbered in that order.
#[derive(Clone, Default)]
pub(super) struct Registry {
    natives: Vec<&'static Native>,
    numbers: FxHashMap<*const Native, u32>,
}

impl Runtime {
    /// A built-in as a value.
    pub fn native(&mut self, native: &'static Native) -> Value {
        if let Some(&number) = self.state.natives.numbers.get(&std::ptr::from_ref(native)) {
            return Value::native(number);
        }
        let registry = Rc::make_mut(&mut self.state.natives);
        let number = registry.natives.len() as u32;
        registry.natives.push(native);
        registry.numbers.insert(native, number);
        Value::native(number)
    }

    /// The built-in, if the value is one.
    #[inline]
    pub fn as_native(&self, value: Value) -> Option<&'static Native> {
        value.as_native().map(|number| self.state.natives.natives[number])
    }

    /// The built-in that is running, or whose fault is being answered.
    pub fn running_native(&self) -> Option<&'static Native> {
        self.running
    }

    /// Binds each built-in of the language's sections to its name.
    pub fn define_natives(&mut self) {
        for native in self.language.sections().iter().flat_map(|section| section.natives) {
            let (name, value): (Symbol, _) = (self.language.symbol(native.name()), self.native(native));
            self.define_global(name, value);
        }
    }

    /// The fewest and the most arguments that a closure or a built-in takes.
    pub fn arity(&self, callee: Value) -> Option<RangeInclusive<usize>> {
        match self.code_of(callee) {
            Some(code) => Some(code.parameters..=if code.has_rest { Native::MANY } else { code.parameters }),
            None => self.as_native(callee).map(|native| native.arity.clone()),
        }
    }

    /// How many arguments a function takes, in words: `2`, `1 to 3` or `at least 1`.
    pub fn arity_text(&self, callee: Value) -> String {
        match self.arity(callee).map_or((0, Native::MANY), RangeInclusive::into_inner) {
            (least, Native::MANY) => format!("at least {least}"),
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least} to {most}"),
        }
    }

    /// Runs the built-in at `base` of the stack on the `count` arguments after it.
    #[inline(always)]
    pub(super) fn call_native(&mut self, native: &'static Native, base: usize, count: usize) -> Outcome {
        self.running = Some(native);
        if !native.arity.contains(&count) {
            return Err(Fault::Arity { callee: self.stack[base], found: count }.into());
        }
        self.with_arguments(base, count, |runtime, arguments| {
            let errors = arguments.iter().filter(|argument| argument.is(Kind::Error));
            match errors.take(usize::from(native.passes_errors)).next() {
                Some(&error) => Ok(error),
                None => (native.run)(runtime, arguments),
            }
        })
    }

    /// Copies a call's arguments off the stack, so that `run` can have the machine too.
    #[inline(always)]
    pub(super) fn with_arguments(
        &mut self,
        base: usize,
        count: usize,
        run: impl FnOnce(&mut Runtime, &[Value]) -> Outcome,
    ) -> Outcome {
        let (few, many);
        let arguments: &[Value] = match self.stack[base + 1..].first_chunk::<6>() {
            Some(chunk) if count <= chunk.len() => {
                few = *chunk;
                &few[..count]
            }
            _ => {
                many = self.stack[base + 1..][..count].to_vec();
                self.charge(count / 8);
                &many
            }
        };
        run(self, arguments)
    }
}
