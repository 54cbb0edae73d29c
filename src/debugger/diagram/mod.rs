//! The present as a graph: contexts with their parent links, and the objects that they hold.
//!
//! A diagram holds only text and numbers, so it outlives the moment that it is of. Its size is bounded,
//! whatever the program does: what is left out is counted.
//!
//! - `contexts` and `objects` build it from a machine, and `rest` counts what they leave out.
//! - `order` numbers the shared objects, and compares two diagrams.
//! - `picture` draws it in characters, and `dot` writes it for Graphviz.

mod contexts;
mod dot;
mod objects;
mod order;
mod picture;
mod rest;
#[cfg(test)]
mod tests;

pub(super) use objects::{forced, is_object};
pub(super) use order::Sharing;
pub use picture::{Ink, Picture};

use super::Debugger;
use super::inspect::watches::try_expression;
use objects::{Builder, Counts};

/// An index of [`Diagram::nodes`].
type NodeId = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagram {
    nodes: Vec<Node>,
    /// The contexts from top to bottom: the global one, those that closures keep, and then the stack.
    column: Vec<NodeId>,
    /// Says how much was left out for lack of room, if anything was.
    rest: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
struct Node {
    shape: Shape,
    title: String,
    slots: Vec<Slot>,
    /// The parent of a context, or the context of a closure.
    link: Option<NodeId>,
    /// The number of an object that is reached twice.
    mark: Option<usize>,
    is_current: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Global,
    /// A context of a call on the stack, by the depth of its frame.
    Call(usize),
    /// A context that only closures or variables keep alive.
    Kept,
    /// Stands for calls or contexts that are left out. The title counts them.
    Gap,
    /// Holds the value of the expression that was asked for.
    Expression,
    Closure,
    /// It has two slots, without labels.
    Pair,
    /// Its labels are indexes.
    Sequence,
    /// A table or a record.
    Fields,
}

/// A variable, an item or a field.
#[derive(Clone, Debug, PartialEq)]
struct Slot {
    label: String,
    content: Content,
    is_changed: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Content {
    /// The start of a value's written form.
    Text(String),
    Pointer(NodeId),
    /// The end of a chain of pairs.
    End,
    /// No value, but a remark such as a count of the parts that are left out.
    Note(String),
    /// The names of the global functions that have captured nothing.
    Functions(String),
}

impl Node {
    fn new(shape: Shape, title: &str) -> Node {
        Node { shape, title: printable(title), slots: Vec::new(), link: None, mark: None, is_current: false }
    }

    fn pointers(&self) -> impl DoubleEndedIterator<Item = NodeId> + '_ {
        self.slots.iter().filter_map(Slot::target)
    }

    /// What the link is called.
    fn link_name(&self) -> &'static str {
        if self.shape == Shape::Closure { "context" } else { "parent" }
    }

    /// The title, with the mark of a shared object before it.
    fn heading(&self) -> String {
        let mark = self.mark.map(|mark| format!("#{mark} ")).unwrap_or_default();
        format!("{mark}{}", self.title).trim_end().to_owned()
    }
}

impl Shape {
    fn is_object(self) -> bool {
        matches!(self, Shape::Closure | Shape::Pair | Shape::Sequence | Shape::Fields)
    }
}

impl Slot {
    fn new(label: &str, content: Content) -> Slot {
        Slot { label: printable(label), content, is_changed: false }
    }

    fn note(text: &str) -> Slot {
        Slot::new("", Content::Note(printable(text)))
    }

    fn target(&self) -> Option<NodeId> {
        if let Content::Pointer(target) = self.content { Some(target) } else { None }
    }
}

/// The text on one line, with a visible sign for each character that would steer a terminal or break XML.
fn printable(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let sign = |character: char| match character {
        '\n' => '↵',
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('�'),
        '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '�',
        '\u{fffe}' | '\u{ffff}' => '�',
        _ => character,
    };
    text.chars().map(sign).collect()
}

impl Debugger {
    /// The contexts of the present, and what they hold.
    pub fn diagram(&self) -> Diagram {
        let mut builder = Builder::new(self.machine(), Counts::Exact);
        builder.add_present(self);
        builder.finish().0
    }

    /// The value of an expression in the selected frame, or its error. Like a watch, it changes nothing.
    pub fn diagram_of(&mut self, expression: &str) -> Result<Diagram, String> {
        let depth = self.selection.depth;
        let diagram = try_expression(self.machine_mut(), expression, depth, |machine, value| {
            let mut builder = Builder::new(machine, Counts::Exact);
            builder.add_expression(expression, value);
            builder.finish().0
        });
        self.rearm();
        diagram
    }

    /// The objects that [`Debugger::diagram`] marks.
    pub(super) fn sharing(&self) -> Sharing {
        let mut builder = Builder::new(self.machine(), Counts::Skipped);
        builder.add_present(self);
        let (diagram, objects) = builder.finish();
        Sharing::new(diagram, objects)
    }
}
