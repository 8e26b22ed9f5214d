//! Finds the values that reach a pattern or a built-in goal which does not take them.

use super::super::builtins::Need;
use super::super::graph::{Node, ValueId};
use super::super::heads::{Head, PatternId};
use super::super::instances::InstanceId;
use super::super::shapes::{Kinds, Shape};
use super::super::{Flow, Site};
use crate::kernel::{Callee, Clause, Goal, Step};
use parlog_syntax::Term;
use parlog_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone)]
pub enum Receiver<'f> {
    /// The patterns that an instance's clauses have at one place.
    Clauses(Rc<[PatternId]>),
    BuiltIn(&'f Need),
}

#[derive(Clone)]
pub struct Refusal<'f> {
    pub value: ValueId,
    /// Where the receiver has it.
    pub node: Node,
    pub by: InstanceId,
    pub receiver: Receiver<'f>,
    /// A clause takes it all the same, since it takes anything there.
    pub has_default: bool,
}

/// The place in the text that makes a value, in whichever instance.
pub type Origin = (Span, Shape);

/// How a call stands to a clause, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Fails,
    /// Nothing binds this cell.
    Waits(ValueId),
    May,
}

pub struct Survey<'f> {
    pub flow: &'f Flow<'f>,
    pub refusals: Vec<Refusal<'f>>,
    /// The origins of the values that some pattern or built-in goal asks for.
    pub taken: FxHashSet<Origin>,
    /// Those of the values that are compared, tested, stored or lost from sight. They may be sorted out in a way that the
    /// analysis does not follow.
    pub sifted: FxHashSet<Origin>,
    pub dropped: FxHashSet<Origin>,
    pub printed: FxHashSet<Origin>,
    /// The shapes that the program's patterns have, and those of the values that it makes.
    pub asked: FxHashSet<Shape>,
    pub made: FxHashSet<Shape>,
    visited: FxHashSet<(InstanceId, Node, PatternId, bool)>,
    fits: FxHashMap<(Node, PatternId), Fit>,
}

impl<'f> Survey<'f> {
    pub fn of(flow: &'f Flow<'f>) -> Survey<'f> {
        let mut survey = Survey {
            flow,
            refusals: Vec::new(),
            taken: Default::default(),
            sifted: Default::default(),
            dropped: Default::default(),
            printed: Default::default(),
            asked: flow.patterns.shapes().collect(),
            made: flow.graph.all_shapes().collect(),
            visited: Default::default(),
            fits: Default::default(),
        };
        for id in flow.instances.ids() {
            let instance = &flow.instances[id];
            for (input, &(at, _)) in instance.heads.first().iter().flat_map(|head| head.inputs.iter().enumerate()) {
                let patterns = survey.patterns_of(id, input);
                survey.descend(id, instance.args[at], &patterns, false);
            }
        }
        flow.needs.iter().for_each(|need| survey.need(need));
        survey.taken.extend(flow.compared.iter().map(|&value| origin(flow, value)));
        survey.sifted.extend(flow.escaped.iter().map(|&value| origin(flow, value)));
        survey.sifted.extend(inside(flow, &flow.observed, true));
        survey.printed = inside(flow, &flow.printed, true).collect();
        // A server that stops drops the rest of its stream, which says nothing about the messages before that.
        survey.dropped = inside(flow, &flow.dropped, false).collect();
        survey
    }

    /// The clauses' patterns for an input. A clause that only hands a stream to the next round does not take its messages.
    fn patterns_of(&self, id: InstanceId, input: usize) -> Vec<PatternId> {
        let (flow, instance) = (self.flow, &self.flow.instances[id]);
        let (own, all) = (instance.predicate, instance.heads.iter().map(|head| head.inputs[input]));
        let is_stream = all.clone().any(|(_, pattern)| flow.patterns[pattern].shape == Some(Shape::Cons));
        let takes = |((at, pattern), clause): &((usize, PatternId), &Clause)| {
            let hands_on = |goal: &&Goal| goal.predicate() == Some(own) && goal.args.contains(&clause.head[*at]);
            !(is_stream && flow.patterns[*pattern].is_open() && Step::goals(&clause.body).iter().any(hands_on))
        };
        all.zip(&flow.program[own].clauses).filter(takes).map(|((_, pattern), _)| pattern).collect()
    }

    fn descend(&mut self, by: InstanceId, node: Node, patterns: &[PatternId], has_default: bool) {
        let flow = self.flow;
        let has_default = has_default || patterns.iter().any(|&id| flow.patterns[id].is_open());
        let tests: Rc<[_]> = patterns.iter().copied().filter(|&id| !flow.patterns[id].is_open()).collect();
        if tests.first().is_none_or(|&first| !self.visited.insert((by, node, first, has_default))) {
            return;
        }
        for &value in flow.graph.ids(node).iter().filter(|&&value| flow.graph[value].shape != Shape::Cell) {
            let (shape, fields) = (flow.graph[value].shape, &flow.graph[value].fields);
            let (mut alike, mut is_taken, mut is_let_in) = (Vec::new(), false, has_default);
            for pattern in tests.iter().map(|&id| &flow.patterns[id]).filter(|own| own.admits(shape)) {
                is_taken |= pattern.kinds() != Kinds::ALL;
                if pattern.shape == Some(shape) { alike.push(pattern) } else { is_let_in = true }
            }
            if flow.instances[by].setting.in_guard {
                self.sifted.insert(origin(flow, value));
            }
            if is_taken {
                self.taken.insert(origin(flow, value));
            } else if shape.is_known() {
                let receiver = Receiver::Clauses(Rc::clone(&tests));
                self.refusals.push(Refusal { value, node, by, receiver, has_default: is_let_in });
            }
            for (at, &field) in fields.iter().enumerate().filter(|_| !alike.is_empty()) {
                let parts: Vec<_> = alike.iter().filter_map(|pattern| pattern.fields.get(at).copied()).collect();
                self.descend(by, field, &parts, is_let_in);
            }
        }
    }

    fn need(&mut self, need: &'f Need) {
        let flow = self.flow;
        for &value in flow.graph.ids(need.node).iter().filter(|_| need.shape != Shape::Unknown) {
            let shape = flow.graph[value].shape;
            let is_taken = shape.may_be(need.shape)
                || (shape, need.shape) == (Shape::Nil, Shape::Cons)
                || (need.evaluates && (flow.names.is_evaluable(shape)));
            let is_other =
                matches!((shape, need.shape), (Shape::Collection(own), Shape::Collection(other)) if own != other);
            if need.setting.in_guard {
                self.sifted.insert(origin(flow, value));
            }
            if is_taken && !is_other {
                self.taken.insert(origin(flow, value));
            } else {
                let receiver = Receiver::BuiltIn(need);
                self.refusals.push(Refusal { value, node: need.node, by: need.by, receiver, has_default: false });
            }
        }
    }

    /// How a call stands to the clause that suits it best.
    pub fn call_fit(&mut self, site: &Site) -> Fit {
        let mut best = Fit::Fails;
        for head in self.flow.instances[site.callee].heads.iter() {
            let fits = head.inputs.iter().map(|&(at, pattern)| self.fit(site.args[at], pattern));
            let fit = fits.min().unwrap_or(Fit::May);
            best =
                best.max(if head.tests.iter().any(|test| self.is_false(site, head, test)) { Fit::Fails } else { fit });
            if best == Fit::May {
                break;
            }
        }
        best
    }

    /// Whether a test compares two arguments, and fails for all the integers that the call has for them.
    fn is_false(&self, site: &Site, head: &Head, test: &Goal) -> bool {
        let flow = self.flow;
        let integers = |side: &Term| {
            let number = head.numbers[side.as_variable()?];
            let &(at, _) = head.inputs.iter().find(|input| flow.patterns[input.1].variables.contains(&number))?;
            let integer = |shape| if let Shape::Integer(value) = shape { Some(value) } else { None };
            flow.graph.shapes(site.args[at]).map(integer).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
        };
        let Callee::Primitive(primitive) = test.callee else { return false };
        let compared =
            primitive.accepts().and_then(|accepts| Some((accepts, integers(&test.args[0])?, integers(&test.args[1])?)));
        compared.is_some_and(|(accepts, left, right)| {
            !left.iter().any(|a| right.iter().any(|b| accepts.is(a.cmp(b).into())))
        })
    }

    /// A node with no values at all waits for a goal that is stuck itself, and that one is reported.
    pub fn fit(&mut self, node: Node, id: PatternId) -> Fit {
        let (graph, pattern) = (&self.flow.graph, &self.flow.patterns[id]);
        if pattern.is_open() || graph.ids(node).is_empty() {
            return Fit::May;
        }
        if let Some(&known) = self.fits.get(&(node, id)) {
            return known;
        }
        let is_unbound = graph.shapes(node).all(|shape| shape == Shape::Cell);
        let mut best = if is_unbound { Fit::Waits(graph.ids(node)[0]) } else { Fit::Fails };
        for value in graph.ids(node).iter().map(|&value| &graph[value]) {
            best = best.max(match value.shape {
                _ if best == Fit::May => break,
                Shape::Cell if pattern.unifies => Fit::May,
                shape if shape == Shape::Cell || !pattern.admits(shape) => continue,
                shape if pattern.shape != Some(shape) => Fit::May,
                _ => value
                    .fields
                    .iter()
                    .zip(&pattern.fields)
                    .map(|(&field, &part)| self.fit(field, part))
                    .min()
                    .unwrap_or(Fit::May),
            });
        }
        self.fits.insert((node, id), best);
        best
    }

    /// A value for which a call fits no clause, if one argument alone is to blame.
    pub fn culprit(&mut self, site: &Site) -> Option<Refusal<'f>> {
        let heads = &self.flow.instances[site.callee].heads;
        heads.first()?.inputs.iter().enumerate().find_map(|(input, &(at, _))| {
            let patterns: Vec<_> = heads.iter().map(|head| head.inputs[input].1).collect();
            self.culprit_in(site.callee, site.args[at], &patterns)
        })
    }

    fn culprit_in(&mut self, by: InstanceId, node: Node, patterns: &[PatternId]) -> Option<Refusal<'f>> {
        let flow = self.flow;
        if patterns.iter().any(|&pattern| self.fit(node, pattern) != Fit::Fails) {
            return None;
        }
        let value = *flow
            .graph
            .ids(node)
            .iter()
            .max_by_key(|&&value| (flow.graph[value].shape.is_known(), flow.graph[value].fields.len()))?;
        let alike: Vec<_> = patterns.iter().filter(|&&id| flow.patterns[id].admits(flow.graph[value].shape)).collect();
        if alike.is_empty() {
            return Some(Refusal { value, node, by, receiver: Receiver::Clauses(patterns.into()), has_default: false });
        }
        flow.graph[value].fields.iter().enumerate().find_map(|(at, &field)| {
            let parts: Vec<_> = alike.iter().filter_map(|&&id| flow.patterns[id].fields.get(at).copied()).collect();
            self.culprit_in(by, field, &parts)
        })
    }
}

/// The origins of the nodes' values, and of their parts.
fn inside(flow: &Flow, nodes: &[Node], enters_lists: bool) -> impl Iterator<Item = Origin> {
    let (mut is_seen, mut pending, mut found) = (vec![false; flow.graph.value_count()], nodes.to_vec(), Vec::new());
    while let Some(node) = pending.pop() {
        for &value in flow.graph.ids(node).iter().filter(|value| !std::mem::replace(&mut is_seen[value.index()], true))
        {
            found.push(origin(flow, value));
            pending.extend(
                flow.graph[value].fields.iter().filter(|_| enters_lists || flow.graph[value].shape != Shape::Cons),
            );
        }
    }
    found.into_iter()
}

pub fn origin(flow: &Flow, value: ValueId) -> Origin {
    (flow.graph[value].span, flow.graph[value].shape)
}
