//! `:find`: the steps at which an expression gave a value equal to a given one.

use super::findings::{Finding, RowSink, VALUE_BYTES};
use super::pass::{CountedCode, Pass};
use crate::compiler::{Code, Operand, Probe, ProbeKind};
use crate::debugger::inspect::watches::try_expression;
use crate::debugger::{Debugger, Progress, Refusal, Replay};
use crate::machine::{Hooks, Listening, Machine, Style, ValueFilter};
use crate::source::Location;
use crate::value::{Kind, Value};

struct Finder {
    wanted: Value,
    /// The machine in whose heap the wanted value lies, if it is an object.
    home: Option<Machine>,
    shows_corelib: bool,
    style: Style,
    counted: CountedCode,
    sink: RowSink,
}

impl Finder {
    fn is_wanted(&self, machine: &Machine, value: Value) -> bool {
        let Some(home) = &self.home else { return value == self.wanted };
        let differs_at_once = || {
            let first = home.heap.car(self.wanted);
            first.is_immediate() && first != machine.heap.car(value)
        };
        let is_same_code = |own, other| home.code(own).span == machine.code(other).span;
        value.kind() == self.wanted.kind()
            && !(value.is(Kind::Pair) && differs_at_once())
            && home.heap.is_like(self.wanted, &machine.heap, value, is_same_code)
    }
}

impl Hooks for Finder {
    fn listening(&self) -> Listening {
        match self.home {
            None => Listening {
                filter: ValueFilter::Exactly(self.wanted),
                counts: self.sink.is_full(),
                ..Listening::default()
            },
            Some(_) => Listening { filter: ValueFilter::Kind(self.wanted.kind()), ..Listening::default() },
        }
    }

    fn wake_at(&self) -> u64 {
        u64::MAX
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        let may_be_wanted = match probe.kind {
            ProbeKind::After(Operand::Immediate(value)) => self.home.is_none() && value == self.wanted,
            kind => matches!(kind, ProbeKind::After(_)),
        };
        may_be_wanted && (self.shows_corelib || !code.source.is_corelib())
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        if self.listening().counts {
            self.counted.add_current(machine);
        }
        let value = machine.probe_value().filter(|_| self.is_interested(code, probe));
        if let Some(value) = value.filter(|&value| self.is_wanted(machine, value)) {
            self.sink.add(|| Finding::Value {
                step: machine.steps(),
                location: Location::new(&code.source, probe.span),
                compiled: probe.span,
                value: machine.language().print(machine, value, self.style, VALUE_BYTES),
                transfer: None,
            });
        }
        false
    }
}

struct Search {
    pass: Pass,
    finder: Finder,
    when_empty: String,
}

impl Replay for Search {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        self.pass.advance(debugger, &mut self.finder);
        let (finder, mut counted) = (&mut self.finder, 0);
        finder.counted.take(|code, index, passes| {
            counted += passes * u64::from(finder.is_interested(code, &code.probes[index]));
        });
        finder.sink.omitted += counted;
        if self.pass.is_over() {
            finder.sink.finish(debugger, &self.when_empty);
            return None;
        }
        finder.sink.flush(debugger);
        Some(self)
    }

    fn progress(&self) -> Progress {
        self.pass.progress("searching")
    }
}

impl Debugger {
    /// Lists where the run had a value equal to that of an expression, which is evaluated as a watch is.
    pub fn find(&mut self, expression: &str, limit: Option<usize>) -> Result<(), Refusal> {
        self.prepare_replay()?;
        let keep = |machine: &Machine, value: Value| {
            value.pin();
            (value, (!value.is_immediate()).then(|| machine.clone()), machine.brief(value))
        };
        let (wanted, home, text) =
            try_expression(&mut self.present.machine, expression, self.selection.depth, keep)
                .map_err(Refusal::Other)?;
        let finder = Finder {
            wanted,
            home,
            shows_corelib: self.stops.enters_corelib,
            style: self.style,
            counted: CountedCode::default(),
            sink: RowSink::new(format!("find {text}"), limit),
        };
        let pass = Pass::new(self, 0, self.extent().last)?;
        self.replay =
            Some(Box::new(Search { pass, finder, when_empty: format!("no expression gave {text}") }));
        Ok(())
    }
}
