//! What a clause does once its head has matched.

use super::builtins::operation;
use super::graph::{Event, Node, Value, ValueId};
use super::heads::Head;
use super::instances::{FrameId, InstanceId, Setting};
use super::producers::{Producer, is_output};
use super::shapes::Shape;
use super::{Action, Flow, Use};
use crate::kernel::{Clause, Goal, Mode, Step};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Kind, Term};

/// The items of a longer list share one cell of it.
const MAX_ITEMS: usize = 12;

impl<'a> Flow<'a> {
    fn clause(&self, frame: FrameId) -> &'a Clause {
        let frame = &self.instances[frame];
        &self.program[self.instances[frame.instance].predicate].clauses[frame.clause]
    }

    fn head(&self, frame: FrameId) -> &Head<'a> {
        let frame = &self.instances[frame];
        &self.instances[frame.instance].heads[frame.clause]
    }

    pub(super) fn guard(&mut self, frame: FrameId) {
        let (clause, instance) = (self.clause(frame), self.instances[frame].instance);
        let heads = std::rc::Rc::clone(&self.instances[instance].heads);
        let head = &heads[self.instances[frame].clause];
        for producer in &head.producers[head.given..] {
            let node = self.graph.node();
            self.instances[frame].variables.push(node);
            if let Producer::Anybody(variable) = producer {
                let cell = self.add_cell(node, variable.span, instance);
                self.cell_names.extend(variable.as_variable().map(|name| (cell, name)));
            }
        }
        for &(first, second, unifies) in &head.repeats {
            let [first, second] = [first, second].map(|number| self.instances[frame].variables[number]);
            self.observed.extend([first, second]);
            if unifies {
                self.unify(first, second, instance);
                self.unified.push((first, second));
            }
        }
        self.dropped.extend(head.unused.iter().map(|&number| self.instances[frame].variables[number]));
        for test in &head.tests {
            self.test(frame, test);
        }
        let setting = Setting { in_guard: true, may_fail: true, ..self.instances[instance].setting };
        let success = clause.deep_guard.as_ref().and_then(|goal| self.goal(frame, goal, setting));
        self.graph.after(success.as_slice(), Action::Body(frame));
    }

    pub(super) fn add_cell(&mut self, node: Node, span: Span, maker: InstanceId) -> ValueId {
        let cell = self.make(Shape::Cell, [node].into(), span, maker);
        self.graph.add(node, cell);
        cell
    }

    pub(super) fn make(&mut self, shape: Shape, fields: Box<[Node]>, span: Span, maker: InstanceId) -> ValueId {
        self.graph.value(Value { shape, fields, span: self.instances.place(maker, span), maker })
    }

    pub(super) fn body(&mut self, frame: FrameId) {
        let (clause, instance) = (self.clause(frame), self.instances[frame].instance);
        self.graph.fire(self.instances[frame].commitment);
        for at in self.program[self.instances[instance].predicate].positions(Mode::Output) {
            let node = self.term(frame, &clause.head[at]);
            self.graph.watch(node, Use::Flow(self.instances[instance].args[at]));
        }
        let ends = self.steps(frame, &clause.body);
        self.graph.after(&ends, Action::Fire(self.instances[instance].success));
    }

    /// Gives the events that must happen for all the steps to succeed.
    fn steps(&mut self, frame: FrameId, steps: &'a [Step]) -> Vec<Event> {
        let (setting, mut ends) = (self.instances[self.instances[frame].instance].setting, Vec::new());
        for step in steps {
            match step {
                Step::Goal(goal) => ends.extend(self.goal(frame, goal, setting)),
                Step::Then(first, goal) => {
                    let (first, end) = (self.steps(frame, first), self.graph.event());
                    self.graph.after(&first, Action::Then(self.thens.len() as u32));
                    self.thens.push((frame, goal, end));
                    ends.push(end);
                }
            }
        }
        ends
    }

    pub(super) fn then(&mut self, number: u32) {
        let (frame, goal, end) = self.thens[number as usize];
        let success = self.goal(frame, goal, self.instances[self.instances[frame].instance].setting);
        self.graph.after(success.as_slice(), Action::Fire(end));
    }

    /// Gives the event of the goal's success, unless that is taken for granted.
    fn goal(&mut self, frame: FrameId, goal: &'a Goal, setting: Setting) -> Option<Event> {
        if goal.is(Primitive::Unify) {
            let is_target = |at: usize| (self.defines(frame, &goal.args[at]), goal.args[at].as_variable().is_none());
            let at = usize::from(is_target(1) > is_target(0));
            let (target, value) = (&goal.args[at], self.term(frame, &goal.args[1 - at]));
            if self.defines(frame, target) {
                let target = self.term(frame, target);
                self.graph.watch(value, Use::Flow(target));
            } else {
                self.unify_term(frame, target, value);
            }
            return None;
        }
        if goal.is_arithmetic() && self.arithmetic(frame, goal, setting) {
            return None;
        }
        self.format(frame, goal, setting);
        let (program, operands) = (self.program, operation(goal).map(|(_, operands)| operands));
        let mut args: Vec<_> = operands.iter().copied().flatten().map(|operand| self.term(frame, operand)).collect();
        for (at, arg) in goal.args.iter().enumerate().take(if operands.is_some() { 1 } else { usize::MAX }) {
            args.push(if is_output(program, goal.callee, at) {
                self.result(frame, arg)
            } else {
                self.term(frame, arg)
            });
        }
        self.run(self.instances[frame].instance, goal, goal.callee, args, setting)
    }

    /// A flat test that the head's patterns do not stand for. It binds only the clause's own variables.
    fn test(&mut self, frame: FrameId, test: &'a Goal) {
        let instance = self.instances[frame].instance;
        if test.is(Primitive::Unify) || test.is(Primitive::Match) {
            let (subject, view) = (self.term(frame, &test.args[1]), self.result(frame, &test.args[0]));
            let is_alias = test.args[0].as_variable().is_some();
            self.graph.watch(subject, if is_alias { Use::Flow(view) } else { Use::Read(view) });
            self.observed.push(subject);
        } else {
            let setting = Setting { may_fail: true, may_throw: true, ..self.instances[instance].setting };
            self.goal(frame, test, setting);
        }
    }

    /// Whether the term is the occurrence of a variable that gives it its values.
    fn defines(&self, frame: FrameId, term: &Term) -> bool {
        let head = self.head(frame);
        let producer = term.as_variable().map(|name| head.producers[head.numbers[name]]);
        matches!(producer, Some(Producer::Goal(own)) if std::ptr::eq(own, term))
    }

    /// The node into which a goal puts what it gives for `term`.
    pub(super) fn result(&mut self, frame: FrameId, term: &'a Term) -> Node {
        if self.defines(frame, term) {
            return self.term(frame, term);
        }
        let result = self.graph.node();
        self.unify_term(frame, term, result);
        result
    }

    /// Unifies a written term with a node, and each of its parts with those of the node's values. Gives the term's own node.
    fn unify_term(&mut self, frame: FrameId, term: &'a Term, other: Node) -> Node {
        let by = self.instances[frame].instance;
        let parts: Vec<_> = match &term.kind {
            Kind::List(items, _) if items.len() <= MAX_ITEMS => return self.unify_list(frame, term, 0, other),
            Kind::Variable(_) | Kind::List(..) => {
                let own = self.term(frame, term);
                self.unify(own, other, by);
                self.unified.push((own, other));
                return own;
            }
            _ => term.children().map(|_| self.graph.node()).collect(),
        };
        let fields = term.children().zip(&parts).map(|(field, &part)| self.unify_term(frame, field, part)).collect();
        let shape = self.names.shape(term);
        self.unify_structure(Value { shape, fields, span: term.span, maker: by }, parts.into(), other)
    }

    /// The same for a list's items from the one at `first` on.
    fn unify_list(&mut self, frame: FrameId, list: &'a Term, first: usize, other: Node) -> Node {
        let mut rest = list.children().skip(first).peekable();
        let (Some(item), has_more) = (rest.next(), rest.peek().is_some()) else { return other };
        if !has_more {
            return self.unify_term(frame, item, other);
        }
        let parts = [self.graph.node(), self.graph.node()];
        let fields = [self.unify_term(frame, item, parts[0]), self.unify_list(frame, list, first + 1, parts[1])].into();
        let (span, maker) = (if first == 0 { list.span } else { item.span }, self.instances[frame].instance);
        self.unify_structure(Value { shape: Shape::Cons, fields, span, maker }, parts.into(), other)
    }

    /// `parts` get the fields of those of the other node's values that have this one's shape.
    fn unify_structure(
        &mut self,
        Value { shape, fields, span, maker }: Value,
        parts: Box<[Node]>,
        other: Node,
    ) -> Node {
        let (value, like) = (self.make(shape, fields, span, maker), self.make(shape, parts, span, maker));
        let own = self.graph.node_of(value);
        self.graph.watch(other, Use::Unify(own, maker));
        self.graph.watch(other, Use::Against(like, value));
        if shape == Shape::Unknown {
            self.escape_value(value);
            self.graph.watch(other, Use::Escape);
        }
        own
    }

    pub(super) fn term(&mut self, frame: FrameId, term: &'a Term) -> Node {
        let maker = self.instances[frame].instance;
        match &term.kind {
            Kind::Variable(name) => self.instances[frame].variables[self.head(frame).numbers[name]],
            Kind::List(items, tail) if items.len() <= MAX_ITEMS => {
                let mut rest = self.term(frame, tail);
                for (at, item) in items.iter().enumerate().rev() {
                    let fields = [self.term(frame, item), rest].into();
                    let cons = self.make(Shape::Cons, fields, if at == 0 { term.span } else { item.span }, maker);
                    rest = self.graph.node_of(cons);
                }
                rest
            }
            Kind::List(items, tail) => {
                let (any, rest) = (self.graph.node(), self.graph.node());
                let cons = self.make(Shape::Cons, [any, rest].into(), term.span, maker);
                let number = self.make(Shape::Number, [].into(), term.span, maker);
                for item in items {
                    if item.is_number() {
                        self.graph.add(any, number);
                    } else {
                        let node = self.term(frame, item);
                        self.graph.watch(node, Use::Flow(any));
                    }
                }
                let end = self.term(frame, tail);
                self.graph.watch(end, Use::Flow(rest));
                self.graph.add(rest, cons);
                self.graph.node_of(cons)
            }
            _ => {
                let (shape, fields) =
                    (self.names.shape(term), term.children().map(|field| self.term(frame, field)).collect());
                let value = self.make(shape, fields, term.span, maker);
                if shape == Shape::Unknown {
                    self.escape_value(value);
                    return self.unknown();
                }
                self.graph.node_of(value)
            }
        }
    }
}
