//! Checks code before the machine may run it.
//!
//! The machine's loop reads operations and registers without bounds checks. That is sound for code
//! that passes here, whatever mistake a lowering or the generator has made.

use super::code::{Code, Operand, ProbeKind, Storage};
use super::op::{Op, Register};
use super::role::{Field, Flow};

/// The sizes of the tables outside a function that its operands index.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tables {
    pub constants: usize,
    pub globals: usize,
    pub codes: usize,
}

/// What is wrong with a function's code. Each is a fault in stepl, not in the user's program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("control can run past the last operation")]
    FallsThrough,
    #[error("the parameters do not fit the frame")]
    Parameters,
    #[error("operation {index} has its operand '{operand}' out of range")]
    Operand { index: usize, operand: &'static str },
    #[error("operation {0} has no slow path")]
    SlowPath(usize),
    #[error("a probe or a variable names a register out of range")]
    DebugRegister,
}

impl Code {
    /// Checks that control stays within the code, that every register lies in the frame, that
    /// register 0 is never written, and that every index lies in its table.
    pub fn verify(&self, tables: Tables) -> Result<(), Invalid> {
        if !self.ops.last().is_some_and(Op::ends_flow) {
            return Err(Invalid::FallsThrough);
        }
        if self.parameters + usize::from(self.has_rest) >= self.frame_size {
            return Err(Invalid::Parameters);
        }
        for (index, op) in self.ops.iter().enumerate() {
            self.verify_operands(index, op, tables)?;
            if op.flow() == Flow::NextOrSlowPath {
                self.verify_slow_path(index)?;
            }
        }
        // A redefinition turns each guarded operation into a jump to its slow path.
        self.guards.iter().try_for_each(|&(index, _)| self.verify_slow_path(index as usize))?;
        self.verify_debug_registers()
    }

    fn verify_operands(&self, index: usize, op: &Op, tables: Tables) -> Result<(), Invalid> {
        // Where the run of registers starts that a `Count` gives the length of, and the length of a run of probes.
        let (mut row_start, mut probe_count) = (0, 0);
        let mut result = Ok(());
        op.for_each_operand(|operand, field| {
            let is_valid = match field {
                Field::Read(register) | Field::Extent(register) => self.is_readable(register),
                Field::Write(register) => self.is_writable(register),
                Field::Callee(register) => {
                    row_start = usize::from(register) + 1;
                    // The machine's own frames have no closure to keep, and call what is in register 0.
                    self.is_writable(register) || self.is_internal && register == 0
                }
                Field::Row(register) => {
                    row_start = usize::from(register);
                    true
                }
                Field::Count(count) => row_start + usize::from(count) <= self.frame_size,
                Field::Jump(jump) => {
                    (index + 1).checked_add_signed(jump as isize).is_some_and(|to| to < self.ops.len())
                }
                Field::Immediate(value) => value.is_immediate(),
                Field::Constant(constant) => (constant as usize) < tables.constants,
                Field::Global(cell) => (cell as usize) < tables.globals,
                Field::Code(code) => (code.0 as usize) < tables.codes,
                Field::ProbeCount(count) => {
                    probe_count = usize::from(count);
                    true
                }
                Field::Steps(steps) => usize::from(steps) <= probe_count,
                Field::Probe(first) => first as usize + probe_count <= self.probes.len(),
                // The heap checks these as it uses them.
                Field::Slot(_) | Field::Number(_) => true,
                Field::Interest(_)
                | Field::Filter(_)
                | Field::Passes(_)
                | Field::Flag(_)
                | Field::Kind(_) => true,
                Field::Computation(_) | Field::Gathering(_) | Field::Storing(_) => true,
            };
            if !is_valid && result.is_ok() {
                result = Err(Invalid::Operand { index, operand });
            }
        });
        result
    }

    /// Slow paths lie after the common path, so none starts at 0.
    fn verify_slow_path(&self, index: usize) -> Result<(), Invalid> {
        match self.sites.get(index) {
            Some(site) if (1..self.ops.len()).contains(&(site.slow_path as usize)) => Ok(()),
            _ => Err(Invalid::SlowPath(index)),
        }
    }

    /// The debugger reads the registers that probes name, and can write those of variables.
    fn verify_debug_registers(&self) -> Result<(), Invalid> {
        let are_probes_valid = self.probes.iter().all(|probe| match probe.kind {
            ProbeKind::After(Operand::Register(register))
            | ProbeKind::Return(Operand::Register(register))
            | ProbeKind::Wrote(register) => self.is_readable(register),
            ProbeKind::After(Operand::Immediate(_))
            | ProbeKind::Return(Operand::Immediate(_))
            | ProbeKind::Before
            | ProbeKind::Enter => true,
        });
        let mut variables = self.scopes.iter().flat_map(|scope| &scope.variables);
        let are_variables_valid = variables.all(|&(_, storage)| match storage {
            Storage::Register(register) => self.is_writable(register),
            Storage::Field(environment, _) => self.is_readable(environment),
        });
        if are_probes_valid && are_variables_valid { Ok(()) } else { Err(Invalid::DebugRegister) }
    }

    fn is_readable(&self, register: Register) -> bool {
        usize::from(register) < self.frame_size
    }

    fn is_writable(&self, register: Register) -> bool {
        register != 0 && self.is_readable(register)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{CodeId, Value};

    const RETURN: Op = Op::Return { source: 1 };

    /// Verifies an operation and a return, in a frame of four registers.
    fn verdict(op: Op) -> Result<(), Invalid> {
        let code = Code { is_internal: false, ..Code::internal(vec![op, RETURN]) };
        code.verify(Tables { constants: 1, globals: 1, codes: 1 })
    }

    #[test]
    fn operands_at_the_edge_of_their_range_pass() {
        for op in [
            Op::Move { dest: 3, source: 0 },
            Op::Call { base: 1, count: 2 },
            Op::MakeList { dest: 1, first: 0, count: 4 },
            Op::Jump { jump: 0 },
            Op::Repeat { jump: -1 },
            Op::LoadGlobal { dest: 1, cell: 0 },
        ] {
            assert_eq!(verdict(op.clone()), Ok(()), "{op:?}");
        }
    }

    #[test]
    fn each_operand_out_of_range_is_named() {
        for (op, operand) in [
            (Op::Move { dest: 4, source: 1 }, "dest"),
            (Op::Move { dest: 0, source: 1 }, "dest"),
            (Op::Move { dest: 1, source: 4 }, "source"),
            (Op::Call { base: 0, count: 0 }, "base"),
            (Op::Call { base: 1, count: 3 }, "count"),
            (Op::MakeList { dest: 1, first: 2, count: 3 }, "count"),
            (Op::Jump { jump: 1 }, "jump"),
            (Op::Repeat { jump: -2 }, "jump"),
            (Op::JumpSame { when: true, left: 1, right: 1, jump: 7 }, "jump"),
            (Op::LoadConstant { dest: 1, index: 1 }, "index"),
            (Op::LoadGlobal { dest: 1, cell: 1 }, "cell"),
            (Op::NewClosure { dest: 1, environment: 0, code: CodeId(1) }, "code"),
            (Op::probe(0, true), "first"),
        ] {
            assert_eq!(verdict(op.clone()), Err(Invalid::Operand { index: 0, operand }), "{op:?}");
        }
    }

    #[test]
    fn control_cannot_leave_the_code() {
        let load = Op::Load { dest: 1, constant: Value::NULL };
        assert_eq!(Code::internal(vec![RETURN, load]).verify(Tables::default()), Err(Invalid::FallsThrough));
        assert_eq!(Code::internal(Vec::new()).verify(Tables::default()), Err(Invalid::FallsThrough));
        assert_eq!(verdict(Op::Car { dest: 1, source: 1 }), Err(Invalid::SlowPath(0)));
    }
}
