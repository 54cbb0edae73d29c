//! `:log`: what an expression was at every pass of a place, as if a print had stood there.

use super::findings::{Finding, RowSink, VALUE_BYTES};
use super::pass::{CountedCode, Pass};
use crate::compiler::{Code, Probe};
use crate::debugger::inspect::watches::try_expression;
use crate::debugger::{Breakpoint, Debugger, Events, Position, Progress, Refusal, Replay};
use crate::machine::{Hooks, Listening, Machine};

/// Pauses at the place until the rows are full, and then only counts its passes.
struct LogHooks {
    place: Breakpoint,
    counted: CountedCode,
    sink: RowSink,
}

impl Hooks for LogHooks {
    fn listening(&self) -> Listening {
        Listening { counts: self.sink.is_full(), ..Listening::default() }
    }

    fn wake_at(&self) -> u64 {
        u64::MAX
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.place.is_interested(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        let is_there = self.place.may_stop(machine, code, probe, &Events::default());
        if self.sink.is_full() {
            self.counted.add_current(machine);
            self.sink.omitted += u64::from(is_there);
        }
        is_there && !self.sink.is_full()
    }
}

struct Log {
    pass: Pass,
    hooks: LogHooks,
    expression: String,
}

impl Replay for Log {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let has_paused = self.pass.advance(debugger, &mut self.hooks);
        let LogHooks { place, counted, sink } = &mut self.hooks;
        counted.take(|code, index, passes| {
            sink.omitted += passes * u64::from(place.is_at(code, &code.probes[index]))
        });
        if has_paused {
            let machine = &mut self.pass.run.machine;
            let (step, depth) = (machine.steps(), machine.depth());
            let print = |machine: &Machine, value| {
                machine.language().print(machine, value, debugger.style, VALUE_BYTES)
            };
            let value = try_expression(machine, &self.expression, Some(depth), print);
            sink.add(|| Finding::Logged { step, value });
        }
        if self.pass.is_over() {
            sink.finish(debugger, "the run has not passed that place");
            return None;
        }
        sink.flush(debugger);
        Some(self)
    }

    fn progress(&self) -> Progress {
        self.pass.progress("logging")
    }
}

impl Debugger {
    /// Lists the values of an expression, evaluated as a watch is, wherever a breakpoint at the position would stop.
    pub fn log(&mut self, position: Position, expression: &str, limit: Option<usize>) -> Result<(), Refusal> {
        let title = format!("log {position} {expression}");
        let mut place = self.unlisted_breakpoint(position)?;
        self.prepare_replay()?;
        let pass = Pass::new(self, 0, self.extent().last)?;
        place.arm(self.machine(), &Events::default());
        let hooks = LogHooks { place, counted: CountedCode::default(), sink: RowSink::new(title, limit) };
        self.replay = Some(Box::new(Log { pass, hooks, expression: expression.to_owned() }));
        Ok(())
    }
}
