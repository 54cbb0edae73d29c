//! Specialises a tree for a run with or without probes.
//!
//! A language builds one tree for both. This pass resolves what the tree marks as being for the
//! debugger, so later passes meet no [`Node::Debug`].

use std::borrow::Cow;

use super::{DebugNode, Expr, Node, Tree};
use crate::value::Value;

pub fn specialise(tree: &Tree, has_probes: bool) -> Cow<'_, Tree> {
    let mut tree = Cow::Borrowed(tree);
    // An expression comes after those inside it, so they are specialised first.
    for index in 0..tree.exprs.len() {
        let expr = &tree.exprs[index];
        let replacement = if has_probes { with_probes(&tree, expr) } else { without_probes(&tree, expr) };
        if let Some(replacement) = replacement {
            tree.to_mut().exprs[index] = replacement;
        }
    }
    tree
}

/// What an expression becomes with probes, unless it stays as it is.
fn with_probes(tree: &Tree, expr: &Expr) -> Option<Expr> {
    let node = match expr.node {
        Node::Arbitrary => Node::Constant(Value::UNBOUND),
        Node::Debug(DebugNode::Only(inner)) => Node::Sequence(vec![inner]),
        Node::Debug(DebugNode::PromotedExtent(body)) => Node::Extent(body),
        Node::Debug(DebugNode::Promoted(name, _)) => Node::Global(name),
        Node::Debug(DebugNode::SetPromoted(name, _, value)) => Node::SetGlobal(name, value),
        Node::Debug(DebugNode::Shortcut { call, .. }) => tree[call].node.clone(),
        _ => return None,
    };
    Some(Expr { node, ..*expr })
}

/// What an expression becomes without probes, unless it stays as it is.
fn without_probes(tree: &Tree, expr: &Expr) -> Option<Expr> {
    let node = match expr.node {
        Node::Debug(DebugNode::Only(_)) => Node::Constant(Value::VOID),
        Node::Debug(DebugNode::PromotedExtent(body)) => Node::Sequence(vec![body]),
        Node::Debug(DebugNode::Promoted(_, variable)) => Node::Local(variable),
        Node::Debug(DebugNode::SetPromoted(_, variable, value)) => Node::SetLocal(variable, value),
        Node::Debug(DebugNode::Shortcut { faster, .. }) => {
            return Some(Expr { is_step: expr.is_step, ..tree[faster].clone() });
        }
        Node::Local(variable) if tree[variable].is_debug_only => Node::Constant(Value::VOID),
        Node::SetLocal(variable, value) if tree[variable].is_debug_only => Node::Sequence(vec![value]),
        Node::Let { ref bindings, body } if bindings.iter().any(|&(it, _)| tree[it].is_debug_only) => {
            let needed = bindings.iter().filter(|&&(variable, _)| !tree[variable].is_debug_only);
            Node::Let { bindings: needed.copied().collect(), body }
        }
        _ => return None,
    };
    Some(Expr { node, ..*expr })
}
