//! Values against patterns, and against each other.

use super::graph::{Event, Node, Value, ValueId};
use super::heads::PatternId;
use super::instances::{FrameId, InstanceId};
use super::shapes::Shape;
use super::{Action, Flow, Use};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QueryId(u32);

/// Asks whether some value of a node fits a pattern of a frame.
#[derive(Clone, Copy)]
struct Query {
    frame: FrameId,
    pattern: PatternId,
    fits: Event,
}

#[derive(Default)]
pub struct Queries {
    all: Vec<Query>,
    events: FxHashMap<(FrameId, PatternId, Node), Event>,
    /// The terms that heads have built from their patterns.
    built: FxHashMap<(FrameId, PatternId), Node>,
    /// A node that holds only the unknown value.
    unknown: Option<Node>,
}

impl Flow<'_> {
    /// The event that some value of the node fits the pattern. The parts of each that does flow into the frame's variables.
    pub(super) fn query(&mut self, frame: FrameId, pattern: PatternId, node: Node) -> Event {
        *self.queries.events.entry((frame, pattern, node)).or_insert_with(|| {
            let fits = self.graph.event();
            self.graph.watch(node, Use::Match(QueryId(self.queries.all.len() as u32)));
            self.queries.all.push(Query { frame, pattern, fits });
            fits
        })
    }

    pub(super) fn unknown(&mut self) -> Node {
        *self.queries.unknown.get_or_insert_with(|| self.graph.node_of(ValueId::UNKNOWN))
    }

    /// The node of a value's field, for a pattern that admits the value.
    fn field(&mut self, value: ValueId, pattern: PatternId, at: usize) -> Node {
        let is_same = self.patterns[pattern].shape == Some(self.graph[value].shape);
        self.graph[value].fields.get(at).copied().filter(|_| is_same).unwrap_or_else(|| self.unknown())
    }

    pub(super) fn try_value(&mut self, id: QueryId, value: ValueId) {
        let (Query { frame, pattern, fits }, shape) = (self.queries.all[id.0 as usize], self.graph[value].shape);
        if shape == Shape::Cell {
            if self.patterns[pattern].unifies && self.patterns[pattern].shape.is_some() {
                self.graph.fire(fits);
                self.bind_to_pattern(frame, pattern, value);
            }
            return;
        }
        if !self.patterns[pattern].admits(shape) {
            return;
        }
        if self.patterns[pattern].shape != Some(shape) && !self.patterns[pattern].fields.is_empty() {
            self.escape_value(value);
        }
        let mut parts = Vec::new();
        for at in 0..self.patterns[pattern].fields.len() {
            let part = self.patterns[pattern].fields[at];
            if !self.patterns[part].is_open() {
                let node = self.field(value, pattern, at);
                parts.push(self.query(frame, part, node));
            }
        }
        if parts.is_empty() { self.matched(id, value) } else { self.graph.after(&parts, Action::Matched(id, value)) }
    }

    pub(super) fn matched(&mut self, id: QueryId, value: ValueId) {
        let Query { frame, pattern, fits } = self.queries.all[id.0 as usize];
        for &number in &self.patterns[pattern].variables {
            self.graph.add(self.instances[frame].variables[number], value);
        }
        for at in 0..self.patterns[pattern].fields.len() {
            let part = self.patterns[pattern].fields[at];
            if self.patterns[part].is_open() {
                let node = self.field(value, pattern, at);
                for &number in &self.patterns[part].variables {
                    self.graph.watch(node, Use::Flow(self.instances[frame].variables[number]));
                }
            }
        }
        self.graph.fire(fits);
    }

    /// Binds a cell to a head's pattern, once its clause can commit.
    pub(super) fn bind_to_pattern(&mut self, frame: FrameId, pattern: PatternId, cell: ValueId) {
        let commitment = self.instances[frame].commitment;
        if !self.graph.has_happened(commitment) {
            return self.graph.after(&[commitment], Action::Bind(frame, pattern, cell));
        }
        let node = self.pattern_node(frame, pattern);
        self.graph.watch(node, Use::Read(self.graph[cell].fields[0]));
    }

    /// The term that a head's pattern stands for, with a cell for each of its variables.
    fn pattern_node(&mut self, frame: FrameId, id: PatternId) -> Node {
        if let Some(&node) = self.queries.built.get(&(frame, id)) {
            return node;
        }
        let (pattern, maker) = (self.patterns[id].clone(), self.instances[frame].instance);
        let variable = pattern.variables.first().map(|&number| self.instances[frame].variables[number]);
        let node = match pattern.shape {
            Some(shape) => {
                let fields = pattern.fields.iter().map(|&field| self.pattern_node(frame, field)).collect();
                let value = self.graph.value(Value { shape, fields, span: pattern.span, maker });
                self.graph.node_of(value)
            }
            None => {
                let node = variable.unwrap_or_else(|| self.graph.node());
                self.add_cell(node, pattern.span, maker);
                node
            }
        };
        self.queries.built.insert((frame, id), node);
        node
    }

    /// Binds the cells of each node to the values of the other.
    pub(super) fn unify(&mut self, one: Node, other: Node, by: InstanceId) {
        if one != other {
            self.graph.watch(one, Use::Unify(other, by));
            self.graph.watch(other, Use::Unify(one, by));
        }
    }

    pub(super) fn unify_value(&mut self, value: ValueId, other: Node, by: InstanceId) {
        match self.graph[value].shape {
            Shape::Unknown => self.graph.watch(other, Use::Escape),
            // One that both sides have has come from this very unification.
            Shape::Cell if !self.graph.ids(other).contains(&value) => {
                self.bindings.push((value, by));
                self.graph.watch(other, Use::Flow(self.graph[value].fields[0]));
            }
            _ => {}
        }
    }

    /// Where neither side of a unification has turned out to be a variable, the terms may still have some inside them. These
    /// are given up, since pairing all the values of two nodes would take far too long.
    pub(super) fn unify_insides(&mut self) {
        for (one, other) in std::mem::take(&mut self.unified) {
            let is_bound = |node| self.graph.shapes(node).all(Shape::is_known);
            if is_bound(one) && is_bound(other) {
                self.graph.watch(one, Use::Escape);
                self.graph.watch(other, Use::Escape);
            }
        }
    }

    pub(super) fn escape_value(&mut self, value: ValueId) {
        if !self.escaped.insert(value) {
            return;
        }
        for at in 0..self.graph[value].fields.len() {
            let field = self.graph[value].fields[at];
            if matches!(self.graph[value].shape, Shape::Cell | Shape::Collection(_)) {
                self.graph.add(field, ValueId::UNKNOWN);
            }
            self.graph.watch(field, Use::Escape);
        }
    }
}
