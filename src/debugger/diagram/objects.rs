//! Adds values to a diagram, breadth first, until it is full. A heap object becomes one node, however often it is reached.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::contexts::Home;
use super::{Content, Diagram, Node, NodeId, Shape, Slot, printable, rest};
use crate::debugger::inspect::parts;
use crate::machine::{Machine, ScopeKind, ScopeView, Style};
use crate::value::{Kind, Value};

const MOST_OBJECTS: usize = 120;
const MOST_KEPT_CONTEXTS: usize = 16;
/// The most parts of one object, and the most pairs of one chain.
const MOST_PARTS: usize = 12;
/// Counting a chain takes a walk along it, so only this many are counted to their ends.
const EXACT_CHAINS: usize = 4;
const TEXT_BYTES: usize = 60;

/// Whether what is left out is counted, which can take longer than all else.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counts {
    Exact,
    Skipped,
}

pub(super) struct Builder<'m> {
    pub machine: &'m Machine,
    pub diagram: Diagram,
    /// The node of each object and each variable that is drawn.
    pub homes: FxHashMap<Home, NodeId>,
    /// The node for the latest run of calls that is left out.
    pub stack_gap: Option<NodeId>,
    counts: Counts,
    /// The slots that wait for their contents, each by its node and its index.
    pending: VecDeque<(NodeId, usize, Value)>,
    /// For each chain that is cut short: its last node, its first pair, and the first pair that is left out.
    cut_chains: Vec<(NodeId, Value, Value)>,
    /// The objects that there was no room for.
    omitted: Vec<Value>,
}

/// The scopes that a function of the program's own has captured, if there are any but the global one.
pub(super) fn captured_scopes(machine: &Machine, closure: Value) -> Option<Vec<ScopeView>> {
    machine.code_of(closure).filter(|code| !code.source.is_corelib())?;
    let scopes = machine.language().captured_scopes(machine, closure);
    scopes.iter().any(|scope| scope.kind != ScopeKind::Global).then_some(scopes)
}

/// Whether a value is drawn as a box of its own. All others are written where they are held.
pub(in crate::debugger) fn is_object(machine: &Machine, value: Value) -> bool {
    match value.kind() {
        Kind::Pair | Kind::List | Kind::Table | Kind::Vector => true,
        Kind::Record | Kind::Error => !parts::parts(machine, value, 0, 1).is_empty(),
        Kind::Closure => captured_scopes(machine, value).is_some(),
        _ => false,
    }
}

/// An argument that has been evaluated stands for its result.
pub(in crate::debugger) fn forced(machine: &Machine, value: Value) -> Value {
    if value.is(Kind::Thunk) { machine.heap.thunk_result(value).unwrap_or(value) } else { value }
}

/// The first parts of an object, with their labels.
pub(super) fn first_parts(machine: &Machine, object: Value, count: usize) -> Vec<(String, Value)> {
    let read = |(label, content)| match content {
        parts::Content::Place(place) => Some((label, machine.read_place(place))),
        parts::Content::Text(_) => None,
    };
    parts::parts(machine, object, 0, count).into_iter().filter_map(read).collect()
}

impl<'m> Builder<'m> {
    pub fn new(machine: &'m Machine, counts: Counts) -> Builder<'m> {
        let (diagram, homes, pending, cut_chains, omitted) = Default::default();
        Builder { machine, diagram, homes, stack_gap: None, counts, pending, cut_chains, omitted }
    }

    pub fn add_expression(&mut self, expression: &str, value: Value) {
        let node = self.add_node(Node::new(Shape::Expression, ""));
        self.add_slot(node, expression, value);
    }

    pub fn add_node(&mut self, node: Node) -> NodeId {
        self.diagram.nodes.push(node);
        self.diagram.nodes.len() - 1
    }

    pub fn add_slot(&mut self, node: NodeId, label: &str, value: Value) {
        let slots = &mut self.diagram.nodes[node].slots;
        self.pending.push_back((node, slots.len(), value));
        slots.push(Slot::new(label, Content::End));
    }

    /// Notes how many slots are left out, if any are.
    pub fn add_count(&mut self, node: NodeId, count: usize) {
        if count > 0 {
            self.diagram.nodes[node].slots.push(Slot::note(&format!("… {} more", rest::grouped(count))));
        }
    }

    /// Gives the diagram, and the node of each object in it.
    pub fn finish(mut self) -> (Diagram, FxHashMap<Home, NodeId>) {
        while let Some((node, index, value)) = self.pending.pop_front() {
            self.diagram.nodes[node].slots[index].content = self.content(forced(self.machine, value));
        }
        for (index, (node, first, next)) in std::mem::take(&mut self.cut_chains).into_iter().enumerate() {
            let content = match self.homes.get(&Home::Object(next)) {
                Some(&known) => Content::Pointer(known),
                None if self.counts == Counts::Skipped => Content::Note(String::new()),
                None => Content::Note(rest::of_chain(self.machine, first, MOST_PARTS, index < EXACT_CHAINS)),
            };
            self.diagram.nodes[node].slots.push(Slot::new("", content));
        }
        if self.counts == Counts::Exact {
            self.diagram.rest = rest::of_objects(self.machine, self.omitted, &self.homes);
        }
        self.diagram.put_in_order();
        (self.diagram, self.homes)
    }

    fn content(&mut self, value: Value) -> Content {
        let machine = self.machine;
        if let Some(&known) = self.homes.get(&Home::Object(value)) {
            return Content::Pointer(known);
        }
        if is_object(machine, value) {
            match self.add_object(value) {
                Some(node) => return Content::Pointer(node),
                None => self.omitted.push(value),
            }
        }
        Content::Text(printable(&machine.language().print(machine, value, Style::Written, TEXT_BYTES)))
    }

    fn count_nodes(&self, is_counted: impl Fn(Shape) -> bool) -> usize {
        self.diagram.nodes.iter().filter(|node| is_counted(node.shape)).count()
    }

    /// Gives nothing if the diagram is full.
    fn add_object(&mut self, object: Value) -> Option<NodeId> {
        match object.kind() {
            _ if self.count_nodes(Shape::is_object) >= MOST_OBJECTS => None,
            Kind::Pair => Some(self.add_pairs(object)),
            Kind::Closure => self.add_closure(object),
            _ => match self.machine.language().context_scopes(self.machine, object) {
                Some(_) if self.is_full_of_contexts() => None,
                Some(scopes) => self.add_chain(&scopes, None),
                None => Some(self.add_container(object)),
            },
        }
    }

    fn is_full_of_contexts(&self) -> bool {
        self.count_nodes(|shape| shape == Shape::Kept) >= MOST_KEPT_CONTEXTS
    }

    fn add_known(&mut self, object: Value, node: Node) -> NodeId {
        let node = self.add_node(node);
        self.homes.insert(Home::Object(object), node);
        node
    }

    fn add_container(&mut self, object: Value) -> NodeId {
        let machine = self.machine;
        let (shape, usual_name) = match object.kind() {
            Kind::List => (Shape::Sequence, "list"),
            Kind::Vector => (Shape::Sequence, "vector"),
            Kind::Table => (Shape::Fields, "table"),
            Kind::Error => (Shape::Fields, "error"),
            _ => (Shape::Fields, "record"),
        };
        let name = machine.language().type_name(machine, object).unwrap_or(usual_name);
        let node = self.add_known(object, Node::new(shape, name));
        let parts = first_parts(machine, object, MOST_PARTS);
        parts.iter().for_each(|(label, value)| self.add_slot(node, label, *value));
        if parts.is_empty() {
            self.diagram.nodes[node].slots.push(Slot::note("empty"));
        } else if parts.len() == MOST_PARTS && self.counts == Counts::Exact {
            self.add_count(node, parts::size(machine, object, true).count.saturating_sub(MOST_PARTS));
        }
        node
    }

    /// Adds a chain of pairs up to its end, a pair that is drawn already, or the limit.
    fn add_pairs(&mut self, first: Value) -> NodeId {
        let (heap, start) = (&self.machine.heap, self.diagram.nodes.len());
        let mut pair = first;
        for count in 1..=MOST_PARTS {
            let node = self.add_known(pair, Node::new(Shape::Pair, ""));
            self.add_slot(node, "", heap.car(pair));
            pair = heap.cdr(pair);
            if pair == Value::NULL {
                self.diagram.nodes[node].slots.push(Slot::new("", Content::End));
                break;
            }
            if !pair.is(Kind::Pair) || self.homes.contains_key(&Home::Object(pair)) {
                self.add_slot(node, "", pair);
                break;
            }
            if count == MOST_PARTS {
                self.cut_chains.push((node, first, pair));
            } else {
                self.diagram.nodes[node].slots.push(Slot::new("", Content::Pointer(node + 1)));
            }
        }
        start
    }

    fn add_closure(&mut self, closure: Value) -> Option<NodeId> {
        let (code, scopes) = (self.machine.code_of(closure)?, captured_scopes(self.machine, closure)?);
        if self.is_full_of_contexts() && self.known_context(scopes.first()?).is_none() {
            return None;
        }
        let title = format!("λ {}", code.name.map_or("", |name| name.name()));
        let node = self.add_known(closure, Node::new(Shape::Closure, title.trim_end()));
        let location = code.location();
        let words: Vec<&str> = location.text().split_whitespace().take(TEXT_BYTES).collect();
        let mut text = words.join(" ");
        if text.len() > TEXT_BYTES {
            text.replace_range(text.floor_char_boundary(TEXT_BYTES).., "…");
        }
        self.diagram.nodes[node].slots.push(Slot::new("", Content::Text(printable(&text))));
        self.diagram.nodes[node].link = self.add_chain(&scopes, None);
        Some(node)
    }
}
