//! The loop's place in the code and in the stack, as two bare pointers.
//!
//! The cursor spares the loop a bounds check on every operation and every register;
//! `docs/performance.md` has the gain. It rests on three invariants:
//!
//! 1. **A frame's `next` points at an operation of code that the machine holds.** The verifier has
//!    checked that jumps stay within their code, that the last operation does not fall through, and
//!    that nothing overwrites the closure in register 0. That closure keeps the collector from freeing
//!    the code, and patching code moves the frames along.
//! 2. **Every register lies within the stack.** The verifier has checked that operands lie within the
//!    frame, `Codes::margin` exceeds the size of every frame, and the stack reaches that far past
//!    `base_limit`. A call checks its base against that limit, and a return goes to a lower base.
//! 3. **While a cursor is in use, the stack is not resized, and no code is freed or patched.** Only
//!    built-ins and the steps between two slices do those things. The loop makes a new cursor after each.
//!
//! [`Cursor::check`] asserts the first two whenever the loop starts. Builds with debug assertions also
//! check each new cursor, each register, and that the stack has not moved.

use super::{Frame, Runtime};
use crate::compiler::{Op, Register};
use crate::value::Value;

pub(super) struct Cursor {
    next: *const Op,
    registers: *mut Value,
    #[cfg(debug_assertions)]
    stack: std::ops::Range<*const Value>,
}

/// Where a cursor's registers lie. It can be kept while an operation borrows the cursor.
#[derive(Clone, Copy)]
pub(super) struct Registers(usize);

impl Registers {
    /// The index of register 0 in the stack.
    #[inline(always)]
    pub fn base(self, runtime: &Runtime) -> usize {
        (self.0 - runtime.stack.as_ptr().addr()) / size_of::<Value>()
    }
}

impl Cursor {
    /// Asserts that a frame stands at an operation of its code, with room for all its registers.
    #[inline]
    pub fn check(frame: Frame, runtime: &Runtime) {
        assert!(frame.base() <= runtime.base_limit);
        assert!(runtime.base_limit + runtime.codes.margin <= runtime.stack.len());
        assert!(runtime.code_at(frame).ops().as_ptr_range().contains(&frame.next));
    }

    /// # Safety
    ///
    /// `frame` is one of the machine's frames. The caller keeps to invariant 3, and gives the cursor's
    /// methods only register 0 and the operands of the operation that it has just fetched.
    #[inline(always)]
    pub unsafe fn at(frame: Frame, runtime: &mut Runtime) -> Cursor {
        #[cfg(debug_assertions)]
        Cursor::check(frame, runtime);
        Cursor {
            #[cfg(debug_assertions)]
            stack: runtime.stack.as_ptr_range(),
            next: frame.next,
            registers: runtime.stack.as_mut_ptr().wrapping_add(frame.base()),
        }
    }

    #[inline(always)]
    pub fn frame(&self, runtime: &Runtime) -> Frame {
        #[cfg(debug_assertions)]
        assert!(self.stack == runtime.stack.as_ptr_range(), "the stack has moved under the cursor");
        Frame::new(self.next, self.registers().base(runtime))
    }

    #[inline(always)]
    pub fn registers(&self) -> Registers {
        Registers(self.registers.addr())
    }

    /// Gives the next operation and moves past it.
    #[inline(always)]
    pub fn fetch(&mut self) -> &Op {
        // SAFETY: invariant 1. The reference borrows the cursor, so by invariant 3 the code outlives it.
        let op = unsafe { &*self.next };
        self.next = self.next.wrapping_add(1);
        op
    }

    #[inline(always)]
    pub fn jump(&mut self, distance: i32) {
        self.next = self.next.wrapping_offset(distance as isize);
    }

    /// Goes to `next`, in a frame that starts at register `base`, which the caller has checked against the limit.
    #[inline(always)]
    pub fn enter(&mut self, next: *const Op, base: Register) {
        self.next = next;
        self.registers = self.registers.wrapping_add(base.into());
    }

    #[inline(always)]
    fn address(&self, register: Register, count: usize) -> *mut Value {
        let address = self.registers.wrapping_add(register.into());
        #[cfg(debug_assertions)]
        assert!(address.wrapping_add(count).cast_const() <= self.stack.end);
        let _ = count;
        address
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> Value {
        // SAFETY: invariants 2 and 3.
        unsafe { *self.address(register, 1) }
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        // SAFETY: invariants 2 and 3.
        unsafe { *self.address(register, 1) = value }
    }

    /// The values of registers in a row.
    #[inline(always)]
    pub fn row(&self, first: Register, count: u16) -> &[Value] {
        // SAFETY: invariants 2 and 3; the verifier checked the whole row, and the borrow keeps `set` away from it.
        unsafe { std::slice::from_raw_parts(self.address(first, count.into()), count.into()) }
    }

    /// Moves a call's arguments from after `base` to the start of the frame.
    #[inline(always)]
    pub fn slide(&mut self, base: Register, count: u16) {
        // Copying the first two whether they are arguments or not spares most calls the loop. Volatile
        // reads stay single: a wide read of words that were just written one by one stalls the processor.
        let from = self.address(base, 3.max(1 + usize::from(count)));
        // SAFETY: invariants 2 and 3; the margin has room for two registers past any frame.
        unsafe {
            self.registers.add(1).write(from.add(1).read_volatile());
            self.registers.add(2).write(from.add(2).read_volatile());
            for index in 3..=usize::from(count) {
                self.registers.add(index).write(from.add(index).read_volatile());
            }
        }
    }
}
