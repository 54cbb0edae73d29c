//! The links that values have come by. Each link points to the one before it, so they form a forest.

use crate::source::Location;

/// A chain that grows to this length loses its older half, apart from the link at its start.
const LONGEST_CHAIN: u32 = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkId(u32);

impl LinkId {
    /// Marks a write stamp that stands for a link, and not for a step.
    const STAMP: u64 = 1 << 62;

    pub fn stamp(link: Option<LinkId>) -> u64 {
        link.map_or(0, |link| LinkId::STAMP | u64::from(link.0))
    }

    pub fn of_stamp(stamp: u64) -> Option<LinkId> {
        (stamp >> 32 == LinkId::STAMP >> 32).then_some(LinkId(stamp as u32))
    }
}

/// What happened to a value at one link of its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// It was written in the program, or a built-in made it.
    Made,
    /// Arithmetic or a built-in made it of operands, which can be traced in turn.
    Computed,
    /// It was read from a variable, or passed on.
    Read,
    /// It was taken out of a pair, a list, a table or a record.
    Selected,
    Returned,
    Assigned,
    /// It was put into a pair, a list, a table or a record.
    Stored,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub step: u64,
    pub location: Location,
    pub transfer: Transfer,
    /// Links between this one and the one before it have been left out.
    pub follows_gap: bool,
}

#[derive(Clone)]
struct Node {
    link: Link,
    previous: Option<LinkId>,
    first: LinkId,
    length: u32,
}

#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    free: Vec<LinkId>,
    /// How many nodes may be in use before those that nothing reaches are freed.
    sweep_at: usize,
}

impl Graph {
    fn node(&self, id: LinkId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub fn link(&self, id: LinkId) -> &Link {
        &self.node(id).link
    }

    /// The start of a link's chain.
    pub fn first(&self, id: LinkId) -> LinkId {
        self.node(id).first
    }

    pub fn add(&mut self, link: Link, previous: Option<LinkId>) -> LinkId {
        if let Some(previous) = previous.filter(|&previous| self.node(previous).length >= LONGEST_CHAIN) {
            self.shorten(previous);
        }
        let id = self.free.pop().unwrap_or(LinkId(self.nodes.len() as u32));
        let (first, length) = previous.map_or((id, 1), |it| (self.first(it), self.node(it).length + 1));
        let node = Node { link, previous, first, length };
        match self.nodes.get_mut(id.0 as usize) {
            Some(free) => *free = node,
            None => self.nodes.push(node),
        }
        id
    }

    fn shorten(&mut self, last: LinkId) {
        let kept: Vec<_> = self.ids(Some(last)).take(LONGEST_CHAIN as usize / 2).collect();
        for (&id, length) in kept.iter().rev().zip(2..) {
            let node = &mut self.nodes[id.0 as usize];
            node.length = length;
            if length == 2 && node.previous.is_some_and(|previous| previous != node.first) {
                node.previous = Some(node.first);
                node.link.follows_gap = true;
            }
        }
    }

    fn ids(&self, last: Option<LinkId>) -> impl Iterator<Item = LinkId> + '_ {
        std::iter::successors(last, |&id| self.node(id).previous)
    }

    /// The links of a chain, latest first.
    pub fn chain(&self, last: Option<LinkId>) -> Vec<Link> {
        self.ids(last).map(|id| self.link(id).clone()).collect()
    }

    pub fn is_sweep_due(&self) -> bool {
        self.free.is_empty() && self.nodes.len() > self.sweep_at.max(1 << 16)
    }

    /// Frees the links that no chain from `roots` reaches.
    pub fn sweep(&mut self, roots: impl Iterator<Item = Option<LinkId>>) {
        let (mut is_live, mut root_count) = (vec![false; self.nodes.len()], 0);
        for root in roots {
            root_count += 1;
            for id in self.ids(root) {
                if std::mem::replace(&mut is_live[id.0 as usize], true) {
                    break;
                }
            }
        }
        self.free =
            (0..self.nodes.len() as u32).filter(|&index| !is_live[index as usize]).map(LinkId).collect();
        // The next sweep waits for as many new links as this one had work.
        self.sweep_at = 2 * (self.nodes.len() - self.free.len()) + root_count / 4;
    }
}
