//! The compiled functions that a machine holds, and compiling more.

use std::cell::RefCell;
use std::rc::Rc;

use super::jit::{Function, Links};
use super::{Frame, Machine, Runtime, Signal};
use crate::compiler::shortcut::FindShortcut;
use crate::compiler::{
    self, Arity, Code, Dialect, ExprId, InstallError, Intrinsic, Lambda, Linker, Op, Role, Tables, Tree,
};
use crate::source::Diagnostic;
use crate::value::{CodeId, Collector, Generation, Heap, Kind, Symbol, Value};

/// The frames that the machine makes itself, each by the index of the operation that it waits at.
/// All wait for a call at their register 2.
#[derive(Clone, Copy)]
pub(super) enum Internal {
    /// Calls the built-in in register 0 with the state in register 1 and the result.
    Resume = 1,
    /// Puts the result in a register of the frame below.
    Deliver = 4,
    /// Drops the result.
    Discard = 6,
    /// Ends a task.
    Halt = 8,
}

fn internal_code() -> Code {
    let (wait, give) = (|| Op::Call { base: 2, count: 0 }, || Op::ReturnUnbinding { source: 0 });
    let resume = Op::TailCall { base: 0, count: 2 };
    let ops = vec![wait(), resume, give(), wait(), Op::Deliver, wait(), give(), wait(), Op::Halt];
    let code = Code::internal(ops);
    assert_eq!(code.verify(Tables::default()), Ok(()), "the machine's own code is fixed, and valid");
    code
}

#[derive(Clone)]
pub(super) struct Entry {
    /// The first operation of `code`.
    start: *const Op,
    /// From this many arguments on, a call can use them as they are. With a rest parameter, no call can.
    count: u32,
    /// How many more may follow, which the function ignores.
    surplus: u32,
    pub lazy: u64,
    /// A vector. Code is shared between clones, and these lie elsewhere in each clone's heap.
    pub constants: Value,
    code: Rc<Code>,
    /// What the native tier knows of `code`. Clones share it too.
    function: Rc<RefCell<Function>>,
}

impl Entry {
    fn new(code: Rc<Code>, constants: Value) -> Entry {
        let (count, surplus) = match code.arity {
            _ if code.has_rest => (u32::MAX, 0),
            Arity::Checked => (code.parameters as u32, 0),
            Arity::Lenient(_) => (code.parameters as u32, u16::MAX.into()),
        };
        let (start, function) = (code.ops().as_ptr(), Rc::default());
        Entry { start, count, surplus, lazy: code.lazy, constants, code, function }
    }
}

#[derive(Clone)]
pub(super) struct Codes {
    /// Entry 0 is the internal code, and a free entry is a copy of it.
    entries: Vec<Entry>,
    free: Vec<u32>,
    /// More registers than any frame has.
    pub margin: usize,
    pub bytes: usize,
    pub links: Links,
}

/// The registers past a frame's end that the loop may touch.
const SPARE_REGISTERS: usize = 8;

impl Codes {
    pub fn new() -> Codes {
        let internal = Entry::new(Rc::new(internal_code()), Value::NULL);
        Codes { entries: vec![internal], free: Vec::new(), margin: 64, bytes: 0, links: Links::default() }
    }

    #[inline]
    pub fn get(&self, code: CodeId) -> &Rc<Code> {
        &self.entries[code.0 as usize].code
    }

    #[inline]
    pub fn function(&self, code: CodeId) -> &Rc<RefCell<Function>> {
        &self.entries[code.0 as usize].function
    }

    #[inline]
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn all(&self) -> impl Iterator<Item = &Rc<Code>> {
        self.entries.iter().map(|entry| &entry.code).filter(|code| !Rc::ptr_eq(code, &self.entries[0].code))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Where a call starts, if the callee is a closure that takes this many arguments as they are.
    #[inline(always)]
    pub fn entry(&self, callee: Value, count: u16) -> Option<*const Op> {
        let entry = self.entries.get(callee.as_code()?.0 as usize)?;
        (u32::from(count).wrapping_sub(entry.count) <= entry.surplus).then_some(entry.start)
    }

    #[inline]
    pub fn lazy(&self, code: CodeId) -> u64 {
        self.entries[code.0 as usize].lazy
    }

    pub fn internal_frame(&self, kind: Internal, base: usize) -> Frame {
        Frame::new(self.entries[0].start.wrapping_add(kind as usize), base)
    }

    #[inline]
    pub fn is_internal(&self, frame: Frame) -> bool {
        frame.next.addr().wrapping_sub(self.entries[0].start.addr())
            <= (Internal::Halt as usize + 1) * size_of::<Op>()
    }

    /// Frees the entries from `length` on.
    pub fn truncate(&mut self, length: usize) {
        (length..self.len()).for_each(|index| self.links.unlink(index));
        self.bytes -= self.entries.drain(length..).map(|entry| entry.code.bytes()).sum::<usize>();
    }

    /// Finishes a collection whose other roots have been given: keeps the code that closures still
    /// have, with its constants, and frees the rest.
    pub fn collect(&mut self, mut collector: Collector, generation: Generation) {
        if generation == Generation::Young {
            // Old closures are not looked at, so all code may be in use.
            collector.roots(self.entries.iter_mut().map(|entry| &mut entry.constants));
            while collector.scan().is_some() {}
            collector.finish();
            return;
        }
        while let Some(code) = collector.scan() {
            collector.root(&mut self.entries[code.0 as usize].constants);
        }
        for (index, is_live) in collector.finish().into_iter().enumerate() {
            if !is_live && self.entries[index].constants != Value::NULL {
                self.bytes -= self.entries[index].code.bytes();
                self.entries[index] = self.entries[0].clone();
                self.links.unlink(index);
                self.free.push(index as u32);
            }
        }
    }
}

impl Linker for Runtime {
    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn wants_probes(&self) -> bool {
        self.settings.probes
    }

    fn global_cell(&mut self, name: Symbol) -> u32 {
        self.state.globals.cell(name)
    }

    fn global_value(&self, name: Symbol) -> Value {
        self.global(name).unwrap_or(Value::UNBOUND)
    }

    fn intrinsic(&self, callee: Value, arguments: usize) -> Option<Intrinsic> {
        let native = self.as_native(callee).filter(|native| native.arity.contains(&arguments))?;
        native.intrinsics.iter().copied().find(|intrinsic| intrinsic.takes(arguments))
    }

    fn shortcut(&self, callee: Value) -> Option<FindShortcut> {
        self.as_native(callee)?.shortcut
    }

    fn install(&mut self, code: Code, constants: &[Value]) -> Result<CodeId, InstallError> {
        let tables =
            Tables { constants: constants.len(), globals: self.state.globals.len(), codes: self.codes.len() };
        code.verify(tables).map_err(|reason| InstallError::Invalid { reason, listing: code.to_string() })?;
        for op in code.ops() {
            if let Op::Bind { cell, .. } = *op {
                self.state.globals.mark_dynamic(cell);
            }
        }
        let codes = &mut self.codes;
        // A trial is undone by cutting the table back, so it only appends.
        let free = if self.is_trial { None } else { codes.free.pop() };
        let appended = (codes.entries.len() < CodeId::LIMIT).then_some(codes.entries.len() as u32);
        let index = free.or(appended).ok_or(InstallError::TooLarge)?;
        codes.margin = codes.margin.max(code.frame_size() + SPARE_REGISTERS);
        codes.bytes += code.bytes();
        let entry = Entry::new(Rc::new(code), self.heap.new_object(Kind::Vector, 0, constants));
        match free {
            Some(_) => codes.entries[index as usize] = entry,
            None => codes.entries.push(entry),
        }
        self.make_room(self.current.base());
        self.charge(200);
        Ok(CodeId(index))
    }
}

impl Runtime {
    /// Compiles the function `root`, a lambda with no free variables but the tree's outer ones, and
    /// gives its closure. `locals` is that of the `Program`, or null.
    pub fn compile(&mut self, tree: &Tree, root: ExprId, locals: Value) -> Result<Value, Diagnostic> {
        let code = compiler::compile(tree, root, self).map_err(|error| error.in_source(tree.source()))?;
        let closure = Value::closure(code, if locals == Value::NULL { Heap::NO_ENVIRONMENT } else { locals });
        self.note_inlined(closure);
        if self.is_trial {
            self.tracking.compiled.push(closure);
        }
        Ok(closure)
    }

    /// Compiles an expression into a closure without parameters.
    pub fn compile_form(
        &mut self,
        mut tree: Tree,
        body: ExprId,
        role: Role,
        locals: Value,
    ) -> Result<Value, Signal> {
        let root = tree.lambda(Lambda::new(role, Vec::new(), body), tree[body].span);
        Ok(self.compile(&tree, root, locals)?)
    }

    /// The code, if the value is a closure.
    #[inline]
    pub fn code_of(&self, closure: Value) -> Option<&Rc<Code>> {
        closure.as_code().map(|code| self.codes.get(code))
    }

    pub fn code(&self, id: CodeId) -> &Rc<Code> {
        self.codes.get(id)
    }

    /// The note of a closure's [`Lambda`].
    #[inline]
    pub fn function_note(&self, closure: Value) -> Option<Value> {
        closure.is(Kind::Closure).then(|| self.constant(closure, 0))
    }

    #[inline]
    pub(super) fn constant(&self, closure: Value, index: u32) -> Value {
        let code = closure.as_code().map_or(0, |code| code.0);
        self.heap.field(self.codes.entries[code as usize].constants, index as usize)
    }

    #[inline]
    pub(super) fn code_at(&self, frame: Frame) -> &Rc<Code> {
        let code = self.stack[frame.base()].as_code().filter(|_| !self.codes.is_internal(frame));
        self.codes.get(code.unwrap_or(CodeId(0)))
    }

    /// The frame of the closure at `base`, before the operation with an index.
    #[inline]
    pub(super) fn frame_before(&self, index: usize, base: usize) -> Frame {
        let code = self.stack[base].as_code().map_or(0, |code| code.0);
        Frame::new(self.codes.entries[code as usize].start.wrapping_add(index), base)
    }

    /// The index of a frame's next operation.
    #[inline]
    pub(super) fn index_of(&self, frame: Frame) -> usize {
        (frame.next.addr() - self.code_at(frame).ops().as_ptr().addr()) / size_of::<Op>()
    }

    /// The operation that a frame is in the middle of.
    #[inline]
    pub(super) fn last_op(&self, frame: Frame) -> &Op {
        &self.code_at(frame).ops()[self.index_of(frame).saturating_sub(1)]
    }

    /// Makes the code that inlined a global's built-in call whatever the global holds.
    pub(super) fn stop_inlining(&mut self, cell: u32) {
        let entries = self.codes.entries.iter_mut().enumerate();
        for (index, entry) in entries.filter(|(_, entry)| entry.code.relies_on(cell)) {
            self.codes.links.unlink(index);
            entry.function = Rc::default();
            // Checkpoints keep the code as it was, so it may be copied, and its frames must follow.
            let old = entry.code.ops().as_ptr_range();
            Rc::make_mut(&mut entry.code).stop_relying_on(cell);
            entry.start = entry.code.ops().as_ptr();
            if entry.start != old.start {
                for frame in self
                    .frames
                    .iter_mut()
                    .chain([&mut self.current])
                    .filter(|frame| old.contains(&frame.next))
                {
                    frame.next = entry.start.wrapping_byte_add(frame.next.addr() - old.start.addr());
                }
            }
        }
    }
}

impl Machine {
    /// All the code that the machine holds.
    pub fn all_code(&self) -> impl Iterator<Item = &Rc<Code>> {
        self.codes.all()
    }
}
