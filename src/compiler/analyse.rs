//! What must be known about a tree before code is written for it.

use super::{Call, CalleeTime, ExprId, Intrinsic, Linker, Node, Role, Tree, VarId};
use crate::source::with_more_stack;
use crate::value::{Symbol, Value};

/// What happens in an expression or anywhere inside it.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// It assigns a local variable.
    pub assigns: bool,
    /// It may run unknown code or change a global.
    pub has_effects: bool,
    /// It holds a function that the user wrote.
    pub has_function: bool,
    /// It holds a step, outside any function.
    pub has_step: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// How many functions lie around the declaration.
    depth: u32,
    pub is_captured: bool,
    pub assignments: u32,
}

pub struct Analysis {
    traits: Vec<Traits>,
    usage: Vec<Usage>,
}

impl Analysis {
    pub fn of(tree: &Tree, root: ExprId, linker: &dyn Linker) -> Analysis {
        let (traits, usage) =
            (vec![Traits::default(); tree.exprs.len()], vec![Usage::default(); tree.variables.len()]);
        let mut analysis = Analysis { traits, usage };
        analysis.visit(tree, root, 0, linker);
        analysis
    }

    pub fn traits(&self, expr: ExprId) -> Traits {
        self.traits[expr.0 as usize]
    }

    pub fn usage(&self, variable: VarId) -> Usage {
        self.usage[variable.0 as usize]
    }

    fn visit(&mut self, tree: &Tree, id: ExprId, mut depth: u32, linker: &dyn Linker) -> Traits {
        let (node, mut traits) = (&tree[id].node, Traits::default());
        let mut declare = |variable: &VarId, depth: u32| self.usage[variable.0 as usize].depth = depth;
        match node {
            Node::Let { bindings, .. } | Node::Loop { bindings, .. } => {
                bindings.iter().for_each(|(variable, _)| declare(variable, depth));
            }
            Node::Ensure { found, .. } => declare(found, depth),
            Node::Lambda(lambda) => {
                depth += 1;
                lambda.parameters.iter().chain(&lambda.rest).for_each(|variable| declare(variable, depth));
            }
            Node::Local(variable) | Node::Force(variable) | Node::SetLocal(variable, _) => {
                traits.has_effects = matches!(node, Node::Force(_));
                let usage = &mut self.usage[variable.0 as usize];
                traits.assigns = matches!(node, Node::SetLocal(..));
                usage.is_captured |= usage.depth != depth;
                usage.assignments += u32::from(traits.assigns);
            }
            Node::Call(call) => {
                if let CalleeTime::Held(holder) = &call.callee_time {
                    declare(holder, depth);
                }
                traits.has_effects = intrinsic_of(tree, call, linker).is_none();
            }
            Node::SetGlobal(..) | Node::DefineGlobal(..) | Node::Bind(..) => traits.has_effects = true,
            _ => {}
        }
        node.for_each_child(|child| {
            let inner = with_more_stack(|| self.visit(tree, child, depth, linker));
            traits.assigns |= inner.assigns;
            traits.has_effects |= inner.has_effects;
            traits.has_function |= inner.has_function;
            traits.has_step |= inner.has_step;
        });
        if let Node::Lambda(lambda) = node {
            let has_function = traits.has_function || lambda.role == Role::Function;
            traits = Traits { has_function, ..Traits::default() };
        }
        traits.has_step |= tree[id].is_step;
        self.traits[id.0 as usize] = traits;
        traits
    }
}

/// What a call would call now, and the global that holds it, if any.
pub fn known_callee(tree: &Tree, call: &Call, linker: &dyn Linker) -> Option<(Value, Option<Symbol>)> {
    match tree[call.callee].node {
        _ if matches!(call.callee_time, CalleeTime::Held(_)) => None,
        Node::Constant(callee) => Some((callee, None)),
        Node::Global(name) if !linker.dialect().dynamic_scope => {
            Some((linker.global_value(name), Some(name)))
        }
        _ => None,
    }
}

/// The intrinsic that can stand for a call, and the global that it relies on, if any.
pub fn intrinsic_of(tree: &Tree, call: &Call, linker: &dyn Linker) -> Option<(Intrinsic, Option<Symbol>)> {
    let (callee, guard) = known_callee(tree, call, linker)?;
    let intrinsic = linker.intrinsic(callee, call.arguments.len())?;
    let has_position = || matches!(tree[call.arguments[1]].node, Node::Constant(k) if k.as_count().is_some());
    (intrinsic != Intrinsic::Wants || has_position()).then_some((intrinsic, guard))
}

/// Whether an expression may use a variable. It gives up, with yes, on a large one.
pub fn may_mention(tree: &Tree, expr: ExprId, variable: VarId) -> bool {
    let mut pending = vec![expr];
    for _ in 0..200 {
        let Some(next) = pending.pop() else { return false };
        match tree[next].node {
            Node::Local(used) | Node::Force(used) | Node::SetLocal(used, _) if used == variable => {
                return true;
            }
            // What a jump leads to could use it.
            Node::Exit { .. } | Node::Repeat { .. } => return true,
            ref node => node.for_each_child(|child| pending.push(child)),
        }
    }
    true
}
