//! Collects one function's operations, and resolves their jumps.
//!
//! Operations go into sections. Section 0 is the common path; the others hold what seldom runs,
//! and are laid out after it. Code that nothing can reach is dropped as it is written.

use super::code::Site;
use super::{Code, Op, Probe};

/// A place in the code that may not be known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(u32);

impl Mark {
    /// What an operation holds as its `jump` until the function is finished.
    pub fn jump(self) -> i32 {
        self.0 as i32
    }
}

/// A section and an index in it.
type Position = (usize, usize);

#[derive(Default)]
struct Section {
    ops: Vec<(Op, Site)>,
    is_reachable: bool,
    /// Something jumps to the next operation, so it cannot be merged into the last.
    is_at_mark: bool,
}

pub struct Assembler {
    sections: Vec<Section>,
    /// The sections being written, innermost last.
    open: Vec<usize>,
    /// For each mark, where it is and whether anything jumps to it.
    marks: Vec<(Position, bool)>,
    guards: Vec<(Position, u32)>,
    probes: Vec<Probe>,
}

impl Assembler {
    pub fn new() -> Assembler {
        let main = Section { is_reachable: true, ..Section::default() };
        // Mark 0 is the function's start, which is the slow path of an operation that has none.
        let marks = vec![((0, 0), false)];
        Assembler { sections: vec![main], open: vec![0], marks, guards: Vec::new(), probes: Vec::new() }
    }

    fn position(&self) -> Position {
        let section = self.open.last().copied().unwrap_or(0);
        (section, self.sections[section].ops.len())
    }

    fn section(&mut self) -> &mut Section {
        let (section, _) = self.position();
        &mut self.sections[section]
    }

    pub fn mark(&mut self) -> Mark {
        self.marks.push(((0, 0), false));
        Mark(self.marks.len() as u32 - 1)
    }

    /// Puts a mark here. Every jump to it must have been written.
    pub fn place(&mut self, mark: Mark) {
        // A jump to the very next operation is left out.
        let section = self.section();
        if !section.is_at_mark
            && section.ops.pop_if(|(op, _)| *op == Op::Jump { jump: mark.jump() }).is_some()
        {
            section.is_reachable = true;
        }
        self.marks[mark.0 as usize].0 = self.position();
        if self.marks[mark.0 as usize].1 {
            self.section().is_reachable = true;
            self.section().is_at_mark = true;
        }
    }

    /// A mark here, for jumps that are written later.
    pub fn loop_head(&mut self) -> Mark {
        let mark = self.mark();
        self.place(mark);
        self.section().is_at_mark = true;
        mark
    }

    /// Starts a section for code that seldom runs and is entered at `mark`.
    pub fn open_section(&mut self, mark: Mark) {
        self.open.push(self.sections.len());
        self.sections.push(Section::default());
        self.place(mark);
    }

    /// Ends the section, whose last operation must not fall through.
    pub fn close_section(&mut self) {
        debug_assert!(!self.section().is_reachable);
        self.open.pop();
    }

    /// Adds an operation. Its jump, and the slow path of its site, are marks.
    pub fn emit(&mut self, mut op: Op, site: Site) {
        if !self.section().is_reachable {
            return;
        }
        for mark in [site.slow_path as usize].into_iter().chain(op.jump_mut().map(|jump| *jump as usize)) {
            self.marks[mark].1 = true;
        }
        // With probes each move keeps its own site, which tells the debugger what it moves.
        let may_merge = self.probes.is_empty();
        let section = self.section();
        if may_merge
            && !section.is_at_mark
            && let Op::Move { dest: second_dest, source: second_source } = op
            && let Some((last, _)) = section.ops.last_mut()
            && let Op::Move { dest, source } = *last
        {
            *last = Op::MoveTwo { dest, source, second_dest, second_source };
            return;
        }
        section.is_reachable = !op.ends_flow();
        section.is_at_mark = false;
        section.ops.push((op, site));
    }

    /// Notes that the next operation stands for a call of the global in `cell`.
    pub fn guard(&mut self, cell: u32) {
        if self.section().is_reachable {
            self.guards.push((self.position(), cell));
        }
    }

    /// Adds a probe. Probes in a row share one operation, so passing them costs one dispatch.
    pub fn probe(&mut self, probe: Probe) {
        let (index, is_step) = (self.probes.len() as u32, u8::from(probe.kind.is_step()));
        let section = self.section();
        match section.ops.last_mut() {
            _ if !section.is_reachable => return,
            Some((Op::Probe { count, steps, first, .. }, _))
                if !section.is_at_mark && *count < u8::MAX && *first + u32::from(*count) == index =>
            {
                *count += 1;
                *steps += is_step;
            }
            _ => {
                let op = Op::probe(index, probe.kind.is_step());
                self.emit(op, Site { span: probe.span, scope: probe.scope, ..Site::default() });
            }
        }
        self.probes.push(probe);
    }

    /// Lays the sections out in `code`.
    pub fn finish(self, code: &mut Code) {
        let mut starts = Vec::with_capacity(self.sections.len());
        let mut length = 0;
        for section in &self.sections {
            assert!(!section.is_reachable, "source section falls through its end");
            starts.push(length);
            length += section.ops.len();
        }
        let index_of = |(section, index): Position| (starts[section] + index) as u32;
        code.ops.reserve_exact(length);
        code.sites.reserve_exact(length);
        for (mut op, mut site) in self.sections.into_iter().flat_map(|section| section.ops) {
            if let Some(jump) = op.jump_mut() {
                *jump = index_of(self.marks[*jump as usize].0) as i32 - code.ops.len() as i32 - 1;
            }
            site.slow_path = index_of(self.marks[site.slow_path as usize].0);
            code.ops.push(op);
            code.sites.push(site);
        }
        shorten_jumps(&mut code.ops);
        code.guards = self.guards.into_iter().map(|(position, cell)| (index_of(position), cell)).collect();
        code.probes = self.probes;
    }
}

/// Lets a jump to an operation that ends the flow do what that operation does.
fn shorten_jumps(ops: &mut [Op]) {
    for index in (0..ops.len()).rev() {
        let Op::Jump { jump } = ops[index] else { continue };
        let mut target = ops[index.wrapping_add_signed(jump as isize + 1)].clone();
        if target.ends_flow() {
            target.jump_mut().into_iter().for_each(|onward| *onward += jump + 1);
            ops[index] = target;
        }
    }
}
