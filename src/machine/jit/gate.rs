//! The native routines that all translations share: the way in and out, and the ways to Rust.

use std::mem::offset_of;
use std::sync::OnceLock;

use super::assembler::Binary::{Add, Subtract};
use super::assembler::Condition::{AboveOrEqual, Below, Equal, NotEqual};
use super::assembler::{
    A, Address, Assembler, B, Bits, C, CACHE, CONTEXT, FRAME, FUEL, GLOBALS, HEAP, HEAP_TOP, LINKS, Label,
    Reg, STACK_POINTER, STEPS, Shift, Target, WORD,
};
use super::context::context;
use super::links::Link;
use super::memory::Executable;
use super::services::{self, Request};
use crate::compiler::Op;
use crate::machine::Frame;
use crate::value::Kind;

pub struct Gate {
    /// An `extern "C" fn(&mut Context)` that runs native code from `Context::entry` on.
    pub enter: usize,
    /// Calls [`services::serve`] with the request in `A`. It comes back only if the caller is to go on.
    pub serve: usize,
    /// Calls [`services::write`] with the index in `B` and the value in `C`. It keeps the cache, but no doubles.
    pub write: usize,
    _code: Executable,
}

impl Gate {
    /// Gives nothing if the system refuses executable memory.
    pub fn get() -> Option<&'static Gate> {
        static GATE: OnceLock<Option<Gate>> = OnceLock::new();
        GATE.get_or_init(Gate::new).as_ref()
    }

    fn new() -> Option<Gate> {
        let mut code = Assembler::new();
        let (restart, serve) = (code.label(), code.label());
        write_entrance(&mut code, restart, serve);
        let serve_offset = code.offset();
        write_serve(&mut code, restart, serve);
        let write_offset = code.offset();
        let saved = [&CACHE[..], &[GLOBALS, HEAP_TOP]].concat();
        code.open_routine(&saved);
        code.call_rust(services::write as *const (), &[CONTEXT.into(), B.into(), C.into()]);
        code.close_routine(&saved);
        let code = Executable::new(&code.finish()?)?;
        let [enter, serve, write] = [0, serve_offset, write_offset].map(|offset| code.address(offset));
        Some(Gate { enter, serve, write, _code: code })
    }
}

/// The registers that native code changes, with their places in the context.
fn variables() -> [(Reg, Address); 4] {
    [
        (FRAME, context!(frame)),
        (HEAP_TOP, context!(heap_top)),
        (FUEL, context!(fuel)),
        (STEPS, context!(steps)),
    ]
}

fn load_registers(code: &mut Assembler) {
    let tables = [(HEAP, context!(heap)), (GLOBALS, context!(globals)), (LINKS, context!(links))];
    variables().into_iter().chain(tables).for_each(|(register, field)| code.copy(register, field));
}

/// Puts in `dest` the address of the link of a closure, and branches for any other value.
pub fn find_link(code: &mut Assembler, dest: Reg, closure: Reg, otherwise: Label) {
    code.sum_low32(dest, closure.plus(-(Kind::Closure.tag() as i32)));
    code.branch_on_clear(dest, u8::MAX, false, otherwise);
    code.shift(Shift::Right, dest, u8::BITS - size_of::<Link>().ilog2());
    code.operate(Add, dest, LINKS);
}

/// Calls the entry. When that function returns, the frame below it is one of the machine's, and is called in turn.
fn write_entrance(code: &mut Assembler, restart: Label, serve: Label) {
    let [again, stuck, ask] = [(); 3].map(|()| code.label());
    code.open_gate();
    code.sum(A, STACK_POINTER.plus(-(WORD as i32)));
    code.store(context!(calls_end), A);
    code.place(restart);
    load_registers(code);
    code.copy(A, context!(entry));
    code.place(again);
    code.call(Target::Register(A));

    code.store(FRAME.at(0), A);
    code.copy(C, context!(floor));
    code.operate(Subtract, C, 1);
    code.store(context!(floor), C);
    code.branch(C, Below, context!(least_depth), stuck);
    code.shift(Shift::Left, C, size_of::<Frame>().ilog2());
    code.operate(Add, C, context!(frames));
    code.load_low(Bits::Low32, A, C.at(offset_of!(Frame, base)));
    code.copy(FRAME, context!(stack));
    code.sum(FRAME, FRAME.indexed(A, 0));
    code.copy(A, FRAME.at(0));
    find_link(code, B, A, stuck);
    code.copy(C, C.at(offset_of!(Frame, next)));
    code.operate(Subtract, C, B.at(offset_of!(Link, ops)));
    code.load_low(Bits::Low32, A, B.at(offset_of!(Link, length)));
    code.branch(C, AboveOrEqual, A, stuck);
    code.shift(Shift::Right, C, size_of::<Op>().ilog2());
    code.copy(A, B.at(offset_of!(Link, entries)));
    code.copy(A, A.indexed(C, 0));
    code.branch(A, NotEqual, 0, again);

    // A request comes from inside a function.
    code.place(stuck);
    code.call(Target::Label(ask));
    code.place(ask);
    code.copy(A, Request::Resume as i64);
    code.call(Target::Label(serve));
}

fn write_serve(code: &mut Assembler, restart: Label, serve: Label) {
    let drop_calls = code.label();
    code.place(serve);
    variables().into_iter().for_each(|(register, field)| code.store(field, register));
    code.sum(B, STACK_POINTER.at(WORD));
    code.store(context!(calls), B);
    code.open_routine(&[]);
    code.call_rust(services::serve as *const (), &[CONTEXT.into(), A.into()]);
    code.branch(A, Below, services::RETURNED as i64, drop_calls);
    load_registers(code);
    code.close_routine(&[]);

    code.place(drop_calls);
    code.copy(B, context!(calls_end));
    code.sum(STACK_POINTER, B.at(WORD));
    code.branch(A, Equal, services::RESTART as i64, restart);
    code.close_gate();
}
