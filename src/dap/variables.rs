//! Scopes and variables. A reference stands for a way to a value, so it stays valid when that is changed.

use std::ops::Range;

use serde::Deserialize;
use serde_json::{Value, json};

use super::client::Message;
use super::console::Evaluation;
use super::stack::FIRST_LABEL;
use super::{Adapter, Error, Reply};
use crate::debugger::{Item, Refusal, Root};
use crate::machine::ScopeKind;
use crate::session::{Request, entry_source};

/// The children that a client gets if it asks for all. A last one, `…`, holds the rest.
const PAGE: usize = 1000;

/// A scope, or a value with parts; see `Debugger::children`.
#[derive(Clone)]
pub(super) struct Node {
    pub frame_id: Option<usize>,
    pub root: Root,
    pub path: Vec<usize>,
    /// The children before this one are left out.
    first: usize,
}

impl Node {
    pub fn new(frame_id: Option<usize>, root: Root) -> Node {
        Node { frame_id, root, path: Vec::new(), first: 0 }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ScopesArguments {
    frame_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct VariablesArguments {
    variables_reference: usize,
    filter: Option<String>,
    start: Option<u32>,
    count: Option<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SetArguments {
    variables_reference: usize,
    name: String,
    value: String,
}

impl Adapter<'_> {
    fn reference(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len()
    }

    pub(super) fn node(&self, number: usize) -> Result<Node, Refusal> {
        self.nodes.get(number.wrapping_sub(1)).cloned().ok_or(Refusal::NoNumber { what: "reference", number })
    }

    fn children(&mut self, node: &Node, page: Range<usize>) -> Result<Vec<Item>, Error> {
        self.select_frame(node.frame_id)?;
        self.session.children(&node.root, &node.path, page).map_err(Error::Other)
    }

    pub(super) fn scopes(&mut self, ScopesArguments { frame_id }: ScopesArguments) -> Reply {
        let mut scopes = Vec::new();
        if frame_id < FIRST_LABEL {
            self.select_frame(Some(frame_id))?;
            for (index, scope) in self.session.debugger().scopes().iter().enumerate() {
                scopes.push(json!({
                    "name": scope.title,
                    "presentationHint": (scope.kind == ScopeKind::Local).then_some("locals"),
                    "namedVariables": self.session.debugger().listed_bindings(scope).len(),
                    "variablesReference": self.reference(Node::new(Some(frame_id), Root::Scope(index))),
                    "expensive": false,
                }));
            }
        }
        Ok(json!({ "scopes": scopes }))
    }

    /// The variables of a scope count as named, and the parts of a value as indexed.
    pub(super) fn variables(&mut self, arguments: VariablesArguments) -> Reply {
        let node = self.node(arguments.variables_reference)?;
        let kind = if node.path.is_empty() { "named" } else { "indexed" };
        if arguments.filter.is_some_and(|filter| filter != kind) {
            return Ok(json!({ "variables": [] }));
        }
        let start = node.first + arguments.start.unwrap_or(0) as usize;
        let count = arguments.count.filter(|&count| count > 0).map(|count| count as usize);
        let end = start + count.unwrap_or(PAGE);
        let items = self.children(&node, start..end)?;
        let mut variables: Vec<_> =
            items.iter().zip(start..).map(|(item, index)| self.variable(&node, index, item)).collect();
        if count.is_none() && items.len() == PAGE && !self.children(&node, end..end + 1)?.is_empty() {
            let rest = self.reference(Node { first: end, ..node });
            variables
                .push(json!({ "name": "…", "value": format!("from {end} on"), "variablesReference": rest }));
        }
        Ok(json!({ "variables": variables }))
    }

    fn variable(&mut self, parent: &Node, index: usize, item: &Item) -> Value {
        let path = [&parent.path[..], &[index]].concat();
        let reference = (item.parts > 0).then(|| self.reference(Node { path, first: 0, ..parent.clone() }));
        json!({
            "name": item.label,
            "value": item.value,
            "variablesReference": reference.unwrap_or(0),
            "indexedVariables": reference.and(Some(item.parts)),
            "presentationHint": item.variable.is_none().then(|| json!({ "attributes": ["readOnly"] })),
        })
    }

    /// One child as it is now, with its value under `key`, as `evaluate` and `setVariable` answer.
    pub(super) fn child(&mut self, parent: &Node, index: usize, key: &str) -> Reply {
        let item = self.children(parent, index..index + 1)?.pop();
        let item = item.ok_or_else(|| Error::Other("the variable is gone".to_owned()))?;
        let variable = self.variable(parent, index, &item);
        Ok(json!({
            key: item.value,
            "variablesReference": variable["variablesReference"],
            "indexedVariables": variable["indexedVariables"],
        }))
    }

    /// The child with a label, and its index.
    fn find_child(&mut self, node: &Node, label: &str) -> Result<(usize, Item), Error> {
        // The label of an item is its index, which saves going through a long sequence.
        let guess = label.parse::<u32>().ok().map(|index| index as usize);
        for start in guess.into_iter().chain((0..).step_by(PAGE)) {
            let items = self.children(node, start..start + PAGE)?;
            if items.is_empty() && Some(start) != guess {
                break;
            }
            if let Some(found) = (start..).zip(items).find(|(_, item)| item.label == label) {
                return Ok(found);
            }
        }
        Err(Refusal::NoVariable { name: label.to_owned(), near: None }.into())
    }

    pub(super) fn set_variable(&mut self, message: &Message) -> Result<(), Error> {
        let SetArguments { variables_reference, name, value } = message.arguments()?;
        let parent = self.node(variables_reference)?;
        let (index, item) = self.find_child(&parent, &name)?;
        let variable = item.variable.ok_or_else(|| Error::Other(format!("{name} cannot be changed")))?;
        self.request(Request::Set { variable, code: entry_source(&value) })?;
        self.evaluation = Some(Evaluation { request: message.clone(), assigns: Some((parent, index)) });
        Ok(())
    }
}
