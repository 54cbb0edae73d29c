//! Code as text, one operation a line, for reports of invalid code and for whoever works on the compiler.

use std::fmt::{self, Display, Formatter};

use super::code::Code;
use super::role::{Field, Flow};

impl Display for Code {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "{}: {} registers", self.title(), self.frame_size)?;
        for (index, op) in self.ops.iter().enumerate() {
            let mut line = format!("{index:>4}  {}", op.name());
            op.for_each_operand(|name, field| {
                if let Some(text) = operand_text(index, &field) {
                    line += &format!(" {name}={text}");
                }
            });
            if op.flow() == Flow::NextOrSlowPath {
                line += &format!(" else @{}", self.sites[index].slow_path);
            }
            writeln!(out, "{line}")?;
        }
        Ok(())
    }
}

/// An operand of the operation at `index`, unless it would only show an address or a passing state.
fn operand_text(index: usize, field: &Field) -> Option<String> {
    Some(match field {
        Field::Read(register)
        | Field::Write(register)
        | Field::Callee(register)
        | Field::Row(register)
        | Field::Extent(register) => format!("r{register}"),
        Field::Jump(jump) => format!("@{}", index as i64 + 1 + i64::from(*jump)),
        Field::Immediate(value) => value.as_int().map_or_else(|| format!("{value:?}"), |int| int.to_string()),
        Field::Constant(number) | Field::Global(number) | Field::Probe(number) | Field::Number(number) => {
            number.to_string()
        }
        Field::Count(number) | Field::Slot(number) => number.to_string(),
        Field::ProbeCount(number) | Field::Steps(number) => number.to_string(),
        Field::Code(code) => code.0.to_string(),
        Field::Flag(flag) => flag.to_string(),
        Field::Kind(kind) => format!("{kind:?}"),
        Field::Interest(_) | Field::Filter(_) | Field::Passes(_) => return None,
        Field::Computation(_) | Field::Gathering(_) | Field::Storing(_) => return None,
    })
}

#[cfg(test)]
mod tests {
    use crate::compiler::{Code, Op};
    use crate::value::Value;

    #[test]
    fn a_listing_names_operands_and_resolves_jumps() {
        let mut code = Code::internal(vec![
            Op::JumpLessK { when: false, left: 1, jump: 1, constant: Value::int(2) },
            Op::Return { source: 1 },
            Op::Repeat { jump: -3 },
        ]);
        code.sites[0].slow_path = 2;
        let expected = "(delayed): 4 registers
   0  JumpLessK when=false left=r1 jump=@2 constant=2 else @2
   1  Return source=r1
   2  Repeat jump=@0
";
        assert_eq!(code.to_string(), expected);
    }
}
