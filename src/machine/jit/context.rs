//! The machine's state as native code sees it, and the way in.
//!
//! Native code checks no bounds. Beside the invariants of `machine::cursor`, it rests on these:
//!
//! 1. **A value's tag is true.** A pair has two words in the heap, an object has the words that its header
//!    counts, and an environment has the fields and links that the compiler has given it.
//! 2. **The context is up to date whenever native code runs.** Rust code may move the heap, the stack and
//!    the tables, so each service ends with [`Context::load`], or with [`Context::load_heap`] if it only had the heap.
//! 3. **Whatever is on the processor's stack is mapped.** `Links` keeps the translations that it has
//!    handed out until native code has been left, and a translation is only linked beside its own code.
//! 4. **The processor's stack stays small.** Each native call costs a tick, and a slice has a few thousand.

use std::any::Any;

use super::gate::Gate;
use super::links::Link;
use crate::compiler::Register;
use crate::machine::codes::Entry;
use crate::machine::dynamic::Shadowed;
use crate::machine::execute::Exit;
use crate::machine::{Frame, Runtime, ValueFilter};
use crate::value::Value;
use crate::value::layout::Barrier;

/// The address of a field of the context, for a template.
macro_rules! context {
    ($($field:ident).+) => {
        $crate::machine::jit::assembler::CONTEXT
            .at(std::mem::offset_of!($crate::machine::jit::context::Context, $($field).+))
    };
}
pub(super) use context;

/// The fields that native code reads most come first, where their addresses are short.
#[repr(C)]
pub struct Context {
    /// The highest address of a frame.
    pub frame_limit: *const Value,
    pub heap_capacity: usize,
    /// From this step on, native code must not go round a loop, call or return.
    pub step_limit: u64,
    pub entries: *const Entry,
    pub barrier: Barrier,
    pub stack: *const Value,
    pub trail: Trail,

    /// These seven lie in registers while native code runs.
    pub frame: *mut Value,
    pub heap: *mut Value,
    pub heap_top: usize,
    pub globals: *mut Value,
    pub links: *const Link,
    pub fuel: i64,
    pub steps: u64,

    pub frames: *const Frame,
    /// How many of the machine's frames lie below those on the processor's stack.
    pub floor: usize,
    /// The least depth of a frame that may run natively.
    pub least_depth: usize,
    /// The processor's stack pointer while no native call is under way, and at the last request.
    pub calls_end: *mut NativeCall,
    pub calls: *mut NativeCall,
    /// Where native code is to start.
    pub entry: usize,
    /// The routines of the [`Gate`].
    pub serve: usize,
    pub write: usize,
    pub listening: Listening,
    pub stamps_globals: bool,
    pub watches_fields: bool,
    pub has_probes: bool,

    pub runtime: *mut Runtime,
    pub departure: Departure,
    /// A panic cannot unwind through native code, so it waits here.
    pub panic: Option<Box<dyn Any + Send>>,
}

#[repr(C)]
pub struct Trail {
    pub top: *mut Shadowed,
    pub start: *const Shadowed,
    pub end: *const Shadowed,
    /// The entries below this are in the trail's index, which only Rust keeps.
    pub indexed: *const Shadowed,
}

/// What the hooks want of the probes that interest them; see `machine::Listening`.
#[repr(C)]
pub struct Listening {
    /// The filter accepts a value that has the wanted bits under the mask.
    pub mask: i64,
    pub wanted: i64,
    pub entry_depth: usize,
    pub return_depth: usize,
    pub write_depth: usize,
}

/// A call under way, as it lies on the processor's stack.
#[repr(C)]
pub struct NativeCall {
    return_address: usize,
    /// See [`NativeCall::site`].
    site: u32,
    /// With probes, the low bits of the count of steps.
    steps: u32,
}

impl NativeCall {
    /// The most operations that a function with such calls may have.
    pub const MOST_OPS: usize = (1 << 15) - 1;

    /// The site of a call whose caller is among the machine's frames already.
    pub const STORED: u32 = 0;

    /// The index of the caller's next operation and the register of its callee, in one number.
    pub fn site(next: usize, base: Register) -> u32 {
        (next as u32) << 16 | u32::from(base)
    }

    fn next(&self) -> usize {
        self.site as usize >> 16
    }

    fn base(&self) -> usize {
        usize::from(self.site as u16)
    }
}

/// Why native code has been left. `Runtime::current` is up to date.
pub enum Departure {
    EndsSlice(Exit),
    /// The next operation is for the interpreter.
    Declined,
    /// Control has gone where there is no native code.
    Moved,
}

/// Runs the current frame from an address that `Runtime::native_entry` has just given.
pub fn run_native(runtime: &mut Runtime, gate: &Gate, entry: usize) -> Departure {
    assert!(!runtime.frames.is_empty(), "a task's first frame lies below every function's");
    crate::machine::cursor::Cursor::check(runtime.current, runtime);
    runtime.codes.links.runs += 1;
    let mut context = Context::new(runtime, gate);
    context.restart(runtime, entry);
    context.runtime = runtime;
    // SAFETY: the gate starts with a function of this type, and the context keeps the invariants above.
    unsafe {
        let enter: *const () = std::ptr::with_exposed_provenance(gate.enter);
        std::mem::transmute::<*const (), extern "C" fn(*mut Context)>(enter)(&raw mut context);
    }
    if let Some(panic) = context.panic {
        std::panic::resume_unwind(panic);
    }
    context.departure
}

impl Context {
    /// A context that has still to be [loaded](Context::load).
    fn new(runtime: &Runtime, gate: &Gate) -> Context {
        use std::ptr::{null, null_mut};
        let wake = &runtime.wake;
        let (mask, wanted) = match wake.filter {
            ValueFilter::Any => (0, 0),
            ValueFilter::Exactly(value) => (-1, value.bits()),
            ValueFilter::Kind(kind) => (0xff, kind.tag() as i64),
        };
        Context {
            frame_limit: null(),
            heap_capacity: 0,
            step_limit: 0,
            entries: null(),
            barrier: runtime.heap.barrier(),
            stack: null(),
            trail: Trail { top: null_mut(), start: null(), end: null(), indexed: null() },
            frame: null_mut(),
            heap: null_mut(),
            heap_top: 0,
            globals: null_mut(),
            links: null(),
            fuel: 0,
            steps: 0,
            frames: null(),
            floor: 0,
            least_depth: 1,
            calls_end: null_mut(),
            calls: null_mut(),
            entry: 0,
            serve: gate.serve,
            write: gate.write,
            listening: Listening {
                mask,
                wanted,
                entry_depth: wake.call_depths.entries,
                return_depth: wake.call_depths.returns,
                write_depth: wake.write_depth,
            },
            stamps_globals: runtime.state.globals.stamps.is_some(),
            watches_fields: runtime.is_watching_fields(),
            has_probes: runtime.settings.probes,
            runtime: null_mut(),
            departure: Departure::Moved,
            panic: None,
        }
    }

    /// Prepares to run the current frame with no native call under way.
    #[inline(always)]
    pub fn restart(&mut self, runtime: &mut Runtime, entry: usize) {
        self.entry = entry;
        self.floor = runtime.frames.len();
        self.load(runtime, runtime.current.base());
    }

    /// Takes the machine's state, to go on in the frame at `base`.
    #[inline(always)]
    pub fn load(&mut self, runtime: &mut Runtime, base: usize) {
        self.load_heap(runtime);
        let stack = runtime.stack.as_mut_ptr();
        self.stack = stack;
        self.frame = stack.wrapping_add(base);
        self.frame_limit = stack.wrapping_add(runtime.base_limit);
        self.frames = runtime.frames.as_ptr();
        self.entries = runtime.codes.entries().as_ptr();
        let code_count = runtime.codes.len();
        self.links = runtime.codes.links.table(code_count).as_ptr();
        if self.has_probes {
            self.least_depth = runtime.wake.depth.max(1);
            self.step_limit = runtime.wake.step.saturating_sub(runtime.codes.links.step_margin);
        }
        let state = &mut runtime.state;
        self.globals = state.globals.values_mut().as_mut_ptr();
        self.fuel = state.clock.fuel;
        self.steps = state.steps;
        if !runtime.dialect.dynamic_scope {
            return;
        }
        let start = state.trail.as_mut_ptr();
        self.trail = Trail {
            top: start.wrapping_add(state.trail.len()),
            start,
            end: start.wrapping_add(state.trail.capacity()),
            indexed: start.wrapping_add(state.trail_index.mark()),
        };
    }

    #[inline(always)]
    pub fn load_heap(&mut self, runtime: &mut Runtime) {
        self.barrier = runtime.heap.barrier();
        let words = runtime.heap.raw_words();
        self.heap = words.as_mut_ptr();
        self.heap_top = words.len();
        self.heap_capacity = words.capacity();
    }

    /// Tells the heap of the objects that native code has made.
    #[inline(always)]
    pub fn store_heap(&self, runtime: &mut Runtime) {
        // SAFETY: native code moves the top only within the capacity, and over words that it has written.
        unsafe { runtime.heap.raw_words().set_len(self.heap_top) }
    }

    /// Gives the machine all that native code has changed but the current frame, whose base it gives.
    #[inline(always)]
    pub fn store(&self, runtime: &mut Runtime) -> usize {
        self.store_heap(runtime);
        runtime.state.clock.fuel = self.fuel;
        runtime.state.steps = self.steps;
        if runtime.dialect.dynamic_scope {
            // SAFETY: as for the heap.
            unsafe { runtime.state.trail.set_len(self.trail.top.offset_from_unsigned(self.trail.start)) }
        }
        (self.frame.addr() - self.stack.addr()) / size_of::<Value>()
    }

    /// Makes the machine's frames those below the current one, which lies at `base`.
    #[inline(always)]
    pub fn store_frames(&self, runtime: &mut Runtime, base: usize) {
        // SAFETY: the gate has noted both ends of the calls, which lie above the running Rust code, innermost first.
        let calls = unsafe {
            std::slice::from_raw_parts_mut(self.calls, self.calls_end.offset_from_unsigned(self.calls))
        };
        let (mut new, mut base) = (0, base);
        while let Some(call) = calls.get(new).filter(|call| call.site != NativeCall::STORED) {
            base -= call.base();
            new += 1;
        }
        runtime.frames.truncate(self.floor + calls.len() - new);
        for call in calls[..new].iter_mut().rev() {
            let frame = runtime.frame_before(call.next(), base);
            runtime.frames.push(if self.has_probes { frame.waiting_since(call.steps.into()) } else { frame });
            base += call.base();
            call.site = NativeCall::STORED;
        }
    }
}
