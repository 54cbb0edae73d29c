//! Adds contexts to a diagram: the global one, those of the calls on the stack, and those that closures keep.
//!
//! A language lists the scopes that a frame or a closure sees. Two such lists name the same context
//! where their variables lie in the same place.

use super::objects::Builder;
use super::{Content, Node, NodeId, Shape, Slot, printable};
use crate::compiler::Role;
use crate::debugger::Debugger;
use crate::machine::{Binding, FrameView, Place, Prominence, ScopeKind, ScopeView};
use crate::value::{Kind, Symbol, Value};

/// How many frames are drawn at each end of a deep stack.
const INNER_FRAMES: usize = 5;
const OUTER_FRAMES: usize = 3;
/// The most contexts that one frame or closure adds.
const LONGEST_CHAIN: usize = 8;
const MOST_VARIABLES: usize = 40;

/// What a variable lies in. All the variables of one heap object have the same home.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Home {
    Object(Value),
    Register(usize),
    Global(Symbol),
    Shadowed(usize),
}

impl Home {
    pub fn of(binding: &Binding) -> Option<Home> {
        match binding.place {
            Place::Field(object, _) | Place::Entry(object, _) => Some(Home::Object(object)),
            Place::Register(index) => Some(Home::Register(index)),
            Place::Global(name) => Some(Home::Global(name)),
            Place::Shadowed(index) => Some(Home::Shadowed(index)),
            Place::Car(_) | Place::Cdr(_) | Place::Item(..) | Place::Computed(_) => None,
        }
    }
}

/// Whether a scope is made of dynamic bindings, and so belongs to a call on the stack.
fn is_dynamic(scope: &ScopeView) -> bool {
    scope.bindings.iter().all(|binding| matches!(binding.place, Place::Global(_) | Place::Shadowed(_)))
}

impl Builder<'_> {
    /// Adds the global context and the stack, of which only the ends and the selected frame are drawn.
    pub fn add_present(&mut self, debugger: &Debugger) {
        let global = self.global();
        self.add_globals(global);
        let height = if debugger.pause().is_some() { debugger.stack_height() } else { 0 };
        let selected = debugger.selection.number;
        let mut numbers: Vec<usize> = (0..INNER_FRAMES).chain([selected]).collect();
        numbers.extend(height.saturating_sub(OUTER_FRAMES + 1)..height);
        numbers.retain(|&number| number < height);
        numbers.sort_unstable();
        numbers.dedup();
        let (mut current, mut above) = (global, height);
        for number in numbers.into_iter().rev() {
            if above > number + 1 {
                self.stack_gap = Some(self.add_gap(above - number - 1, "call"));
            }
            above = number;
            let innermost = debugger.frames_from(number).next().and_then(|frame| self.add_frame(&frame));
            if number == selected {
                current = innermost.unwrap_or(global);
            }
        }
        self.diagram.nodes[current].is_current = true;
    }

    /// The global context. The diagram of one value leaves its variables out.
    fn global(&mut self) -> NodeId {
        let known = self.diagram.nodes.iter().position(|node| node.shape == Shape::Global);
        let slots = vec![Slot::note("…")];
        known.unwrap_or_else(|| self.add_node(Node { slots, ..Node::new(Shape::Global, "global") }))
    }

    /// Functions that have captured nothing share one row, or they would bury the data.
    fn add_globals(&mut self, global: NodeId) {
        let (machine, language) = (self.machine, self.machine.language());
        let scopes = language.scopes(machine, None).into_iter();
        let bindings = scopes.filter(|scope| scope.kind == ScopeKind::Global).flat_map(|it| it.bindings);
        let (mut variables, mut functions) = (Vec::new(), Vec::new());
        for binding in bindings.filter(|it| !it.source.as_ref().is_some_and(|source| source.is_corelib())) {
            let value = machine.read_place(binding.place);
            match language.prominence(value) {
                _ if value == Value::UNBOUND => {}
                Prominence::Generated => {}
                Prominence::Function if !super::is_object(machine, value) => {
                    functions.push(language.spelling(&binding.name).to_owned());
                }
                Prominence::Function | Prominence::Data => variables.push(binding),
            }
        }
        self.diagram.nodes[global].slots.clear();
        if functions.is_empty() && variables.is_empty() {
            self.diagram.nodes[global].slots.push(Slot::note("no variables yet"));
        }
        if !functions.is_empty() {
            let more = if functions.len() > MOST_VARIABLES { " …" } else { "" };
            functions.truncate(MOST_VARIABLES);
            let names = printable(&format!("λ {}{more}", functions.join(", ")));
            self.diagram.nodes[global].slots.push(Slot::new("", Content::Functions(names)));
        }
        // Closures come last, next to the contexts that they keep.
        variables.sort_by_key(|binding| machine.read_place(binding.place).is(Kind::Closure));
        self.add_variables(global, &variables);
    }

    /// Gives the frame's innermost context. A call without variables gets an empty one.
    fn add_frame(&mut self, frame: &FrameView) -> Option<NodeId> {
        let scopes = self.machine.language().scopes(self.machine, Some(frame));
        let has_own = scopes.iter().any(|scope| scope.kind == ScopeKind::Local);
        let link = self.add_chain(&scopes, Some(frame.depth));
        if has_own || frame.code.role != Role::Function {
            return link;
        }
        Some(self.add_node(Node { link, ..Node::new(Shape::Call(frame.depth), frame.code.title()) }))
    }

    fn context_of(&self, binding: &Binding) -> Option<NodeId> {
        self.homes.get(&Home::of(binding)?).copied()
    }

    /// The node of a scope whose variables are all drawn already.
    pub fn known_context(&self, scope: &ScopeView) -> Option<NodeId> {
        let mut contexts = scope.bindings.iter().map(|binding| self.context_of(binding));
        contexts.try_fold(None, |newest, context| Some(newest.max(Some(context?))))?
    }

    /// Adds those of some scopes, innermost first, that are not drawn yet, and gives the innermost.
    /// `depth` is that of the frame that sees them.
    pub fn add_chain(&mut self, scopes: &[ScopeView], depth: Option<usize>) -> Option<NodeId> {
        let (mut parent, mut count) = (None, 0);
        for scope in scopes {
            parent = match scope.kind {
                ScopeKind::Global => Some(self.global()),
                _ if let Some(known) = self.known_context(scope) => Some(known),
                ScopeKind::Outer if is_dynamic(scope) && self.stack_gap.is_some() => self.stack_gap,
                _ if count == LONGEST_CHAIN => {
                    let rest = scopes[count..].iter().filter(|scope| scope.kind != ScopeKind::Global);
                    Some(self.add_gap(rest.count(), "context"))
                }
                _ => None,
            };
            if parent.is_some() {
                break;
            }
            count += 1;
        }
        for (index, scope) in scopes[..count].iter().enumerate().rev() {
            let is_on_stack = scope.kind == ScopeKind::Local || is_dynamic(scope);
            let shape = depth.filter(|_| is_on_stack).map_or(Shape::Kept, Shape::Call);
            // All scopes of one call bear its function's name, which only the outermost should keep.
            let is_block =
                scopes.get(index + 1).is_some_and(|it| (&it.title, it.kind) == (&scope.title, scope.kind));
            let title = if is_block { format!("block in {}", scope.title) } else { scope.title.clone() };
            parent = Some(self.add_context(Node { link: parent, ..Node::new(shape, &title) }, scope));
        }
        parent
    }

    /// A closure that was made halfway through a scope has shown its first variables. The rest become their child.
    fn add_context(&mut self, node: Node, scope: &ScopeView) -> NodeId {
        let first_part = scope.bindings.iter().filter_map(|binding| self.context_of(binding)).max();
        let mut bindings = scope.bindings.clone();
        bindings.retain(|binding| self.context_of(binding).is_none());
        let context = self.add_node(Node { link: first_part.or(node.link), ..node });
        self.homes.extend(bindings.iter().filter_map(Home::of).map(|home| (home, context)));
        self.add_variables(context, &bindings);
        context
    }

    fn add_variables(&mut self, context: NodeId, bindings: &[Binding]) {
        for binding in bindings.iter().take(MOST_VARIABLES) {
            self.add_slot(context, &binding.name, self.machine.read_place(binding.place));
        }
        self.add_count(context, bindings.len().saturating_sub(MOST_VARIABLES));
    }

    fn add_gap(&mut self, count: usize, noun: &str) -> NodeId {
        self.add_node(Node::new(Shape::Gap, &super::rest::more(count, noun)))
    }
}
