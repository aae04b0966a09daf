//! Branch and bound in bounded memory: dives from the most promising open node while there is room
//! to keep open nodes, and plain depth-first search when there is not.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::iter::successors;
use std::rc::Rc;

use super::branching::{PseudoCosts, Split};
use super::relaxation::Relaxation;
use crate::program::Interval;
use crate::run::budget::Budget;

/// No more nodes are set aside while this many decisions are held: about 50 MB.
const MAX_DECISIONS: usize = 300_000;
/// A dive that meets a dead end backtracks until it has visited this many nodes.
const DIVE_NODES: u64 = 12;

/// The last decision on the way to a node. Nodes share the decisions that they have in common.
struct Decision {
    earlier: Option<Rc<Decision>>,
    variable: usize,
    interval: Interval,
    /// Its count of owners is the number of decisions held.
    _census: Rc<()>,
}

impl Drop for Decision {
    /// A long path must not be dropped by recursion.
    fn drop(&mut self) {
        let mut next = self.earlier.take();
        while let Some(mut decision) = next.and_then(Rc::into_inner) {
            next = decision.earlier.take();
        }
    }
}

struct Node {
    bound: i128,
    /// Among equal bounds the latest node comes first.
    number: u64,
    path: Option<Rc<Decision>>,
}

impl Node {
    fn decisions(&self) -> impl Iterator<Item = &Decision> {
        successors(self.path.as_deref(), |decision| decision.earlier.as_deref())
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.bound, self.number).cmp(&(other.bound, other.number))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Node {}

/// A node that the dive in hand may come back to.
struct Fork {
    node: Node,
    /// The domains' mark before the node's last decision.
    mark: usize,
    /// The split that made it, its side, and its parent's value.
    origin: Option<(Split, bool, f64)>,
}

pub(super) struct Tree {
    open: BinaryHeap<Node>,
    pseudo_costs: PseudoCosts,
    census: Rc<()>,
    numbered: u64,
    pub visited: u64,
}

impl Tree {
    pub fn new(columns: usize, bound: i128) -> Self {
        let open = BinaryHeap::from([Node { bound, number: 0, path: None }]);
        Self {
            open,
            pseudo_costs: PseudoCosts::new(columns),
            census: Rc::new(()),
            numbered: 0,
            visited: 0,
        }
    }

    /// The highest bound of an open node.
    pub fn bound(&self) -> Option<i128> {
        self.open.peek().map(|node| node.bound)
    }

    /// Searches below the most promising open node, and leaves the domains as they were.
    pub fn dive(&mut self, relaxation: &mut Relaxation<'_>, budget: &mut Budget<'_>) {
        let (root, enough) = (relaxation.domains.mark(), self.visited + DIVE_NODES);
        let Some(node) = self.open.pop() else { return };
        let Relaxation { program, domains, .. } = relaxation;
        let is_possible = node
            .decisions()
            .all(|step| domains.decide(program, step.variable, step.interval).is_some());
        let mut forks = Vec::new();
        forks.extend(is_possible.then_some(Fork { node, mark: domains.mark(), origin: None }));
        while !budget.is_spent() {
            let Some(fork) = forks.pop() else { break };
            let children = self.visit(fork, relaxation, budget);
            let has_room = Rc::strong_count(&self.census) < MAX_DECISIONS;
            if children.is_none() && self.visited >= enough && has_room {
                break;
            }
            forks.extend(children.into_iter().flatten());
        }
        let promising = forks.into_iter().filter(|fork| fork.node.bound > relaxation.best_value);
        self.open.extend(promising.map(|fork| fork.node));
        relaxation.domains.undo(root);
    }

    /// A node's two children, the first to visit last, unless it can be closed.
    fn visit(
        &mut self,
        Fork { node, mark, origin }: Fork,
        relaxation: &mut Relaxation<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<[Fork; 2]> {
        (node.bound > relaxation.best_value).then_some(())?;
        self.visited += 1;
        relaxation.domains.undo(mark);
        if let Some(last) = &node.path {
            relaxation.domains.decide(&relaxation.program, last.variable, last.interval)?;
        }
        let bound = relaxation.examine(budget);
        let value = relaxation.simplex.objective();
        if let Some((split, is_up, parent_value)) = origin {
            let floor = relaxation.best_value as f64;
            let reached = if bound.is_some() { value.max(floor) } else { floor };
            self.pseudo_costs.record(split, is_up, parent_value - reached);
        }
        let bound = bound?.min(node.bound);
        let splits_of =
            |variable| node.decisions().filter(|step| step.variable == variable).count();
        let split = self.pseudo_costs.choose(relaxation, splits_of, budget)?;
        Some([!split.is_up_first, split.is_up_first].map(|is_up| {
            let decision = Decision {
                earlier: node.path.clone(),
                variable: split.variable,
                interval: split.side(is_up),
                _census: Rc::clone(&self.census),
            };
            self.numbered += 1;
            let node = Node { bound, number: self.numbered, path: Some(Rc::new(decision)) };
            Fork { node, mark: relaxation.domains.mark(), origin: Some((split, is_up, value)) }
        }))
    }
}
