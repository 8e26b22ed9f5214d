//! Sets of values that only grow, and events that happen once, with a queue of the work that each change leaves.

use super::shapes::Shape;
use super::{Action, InstanceId, Use};
use parlog_syntax::source::Span;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// Stands for a variable or a field, and holds the values that can be there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueId(u32);

impl ValueId {
    pub const UNKNOWN: ValueId = ValueId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// All the terms that one place in a clause makes, in one instance of its predicate.
pub struct Value {
    pub shape: Shape,
    pub fields: Box<[Node]>,
    /// For one that the library makes, the program's call of it.
    pub span: Span,
    pub maker: InstanceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Event(u32);

pub enum Task {
    /// A value has reached a node that has this use.
    Meet(Use, ValueId),
    Act(Action),
}

#[derive(Default)]
struct Set {
    values: Vec<ValueId>,
    uses: Vec<Use>,
}

#[derive(Default)]
pub struct Graph {
    sets: Vec<Set>,
    values: Vec<Value>,
    known_uses: FxHashSet<(Node, Use)>,
    /// For each event that has not happened, the plans that wait for it.
    events: Vec<Option<Vec<usize>>>,
    /// Each action, with the number of events that it still waits for.
    plans: Vec<(usize, Action)>,
    tasks: VecDeque<Task>,
    /// A node with more values than this may hold anything.
    width: usize,
}

impl std::ops::Index<ValueId> for Graph {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.index()]
    }
}

impl Graph {
    pub fn new(width: usize) -> Graph {
        let unknown = Value { shape: Shape::Unknown, fields: [].into(), span: Span::default(), maker: InstanceId(0) };
        Graph { values: vec![unknown], width, ..Graph::default() }
    }

    pub fn node(&mut self) -> Node {
        self.sets.push(Set::default());
        Node(self.sets.len() as u32 - 1)
    }

    pub fn node_of(&mut self, value: ValueId) -> Node {
        let node = self.node();
        self.add(node, value);
        node
    }

    pub fn value(&mut self, value: Value) -> ValueId {
        self.values.push(value);
        ValueId(self.values.len() as u32 - 1)
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn all_shapes(&self) -> impl Iterator<Item = Shape> {
        self.values.iter().map(|value| value.shape)
    }

    pub fn ids(&self, node: Node) -> &[ValueId] {
        &self.sets[node.0 as usize].values
    }

    pub fn shapes(&self, node: Node) -> impl Iterator<Item = Shape> {
        self.ids(node).iter().map(|&id| self[id].shape)
    }

    pub fn add(&mut self, node: Node, value: ValueId) {
        let set = &mut self.sets[node.0 as usize];
        if set.values.contains(&value) {
            return;
        }
        if set.values.len() >= self.width && value != ValueId::UNKNOWN {
            self.tasks.push_back(Task::Meet(Use::Escape, value));
            return self.add(node, ValueId::UNKNOWN);
        }
        set.values.push(value);
        self.tasks.extend(set.uses.iter().map(|&own| Task::Meet(own, value)));
    }

    /// Applies a use to each value that the node has or gets.
    pub fn watch(&mut self, node: Node, new: Use) {
        if new != Use::Flow(node) && self.known_uses.insert((node, new)) {
            let set = &mut self.sets[node.0 as usize];
            set.uses.push(new);
            self.tasks.extend(set.values.iter().map(|&value| Task::Meet(new, value)));
        }
    }

    pub fn event(&mut self) -> Event {
        self.events.push(Some(Vec::new()));
        Event(self.events.len() as u32 - 1)
    }

    pub fn has_happened(&self, event: Event) -> bool {
        self.events[event.0 as usize].is_none()
    }

    pub fn fire(&mut self, event: Event) {
        for plan in self.events[event.0 as usize].take().into_iter().flatten() {
            self.plans[plan].0 -= 1;
            if let (0, action) = self.plans[plan] {
                self.tasks.push_back(Task::Act(action));
            }
        }
    }

    /// Takes the action once all the events have happened.
    pub fn after(&mut self, events: &[Event], action: Action) {
        let mut missing = 0;
        for event in events {
            if let Some(plans) = &mut self.events[event.0 as usize] {
                plans.push(self.plans.len());
                missing += 1;
            }
        }
        if missing == 0 { self.tasks.push_back(Task::Act(action)) } else { self.plans.push((missing, action)) }
    }

    pub fn next_task(&mut self) -> Option<Task> {
        self.tasks.pop_front()
    }
}
