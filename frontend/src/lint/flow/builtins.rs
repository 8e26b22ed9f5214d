//! What primitives do with values, and those of the library's predicates that have a signature.

use super::graph::{Event, Node, ValueId};
use super::instances::{FrameId, InstanceId, Setting};
use super::producers::is_output;
use super::shapes::Shape;
use super::{Action, Flow, Use};
use crate::analyse::signature;
use crate::kernel::{Callee, Goal, Key, Mode, ModuleId, Origin};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Class, Function, Operation, Primitive};
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashMap;

/// A goal that is data, and is called.
#[derive(Clone)]
pub struct Call<'a> {
    goal: &'a Goal,
    caller: InstanceId,
    setting: Setting,
    module: Option<ModuleId>,
    added: Vec<Node>,
    success: Event,
}

/// A built-in goal's wish for the values of a node.
pub struct Need {
    pub node: Node,
    /// `Number`, `Cons` for any list, a structure, a collection, or `Unknown` for anything that is bound.
    pub shape: Shape,
    /// An expression will do for a number.
    pub evaluates: bool,
    pub is_arithmetic: bool,
    pub by: InstanceId,
    pub setting: Setting,
    pub goal: Key,
    pub span: Span,
}

/// One call of a built-in goal.
struct BuiltIn<'s> {
    by: InstanceId,
    setting: Setting,
    goal: Key,
    span: Span,
    /// The nodes of its signature's variables.
    variables: FxHashMap<&'s Name, Node>,
}

impl BuiltIn<'_> {
    fn new(by: InstanceId, setting: Setting, goal: Key, span: Span) -> Self {
        BuiltIn { by, setting, goal, span, variables: FxHashMap::default() }
    }
}

/// For a goal `Result is Operation`.
pub fn operation(goal: &Goal) -> Option<(Operation, &[Term])> {
    let term = goal.args.get(1).filter(|_| goal.is(Primitive::Is))?;
    Some((Operation::of_term(term)?, term.as_callable()?.1))
}

impl<'a> Flow<'a> {
    /// False if the goal is an operation instead.
    pub(super) fn arithmetic(&mut self, frame: FrameId, goal: &'a Goal, setting: Setting) -> bool {
        let (Callee::Primitive(primitive), None) = (goal.callee, operation(goal)) else { return false };
        let (by, mut waits) = (self.instances[frame].instance, Vec::new());
        let evaluates = !self.program[self.instances[by].predicate].in_guard;
        for side in &goal.args[usize::from(primitive == Primitive::Is)..] {
            if primitive == Primitive::Different && Function::of_term(side).is_none() {
                let node = self.term(frame, side);
                self.observed.push(node);
                continue;
            }
            for operand in side.subterms().filter(|part| part.as_variable().is_some()) {
                let (node, goal) = (self.term(frame, operand), (primitive.name().into(), 2));
                self.needs.push(Need {
                    node,
                    shape: Shape::Number,
                    evaluates,
                    is_arithmetic: true,
                    by,
                    setting,
                    goal,
                    span: operand.span,
                });
                waits.push(self.graph.event());
                self.graph.watch(node, Use::Await(waits[waits.len() - 1]));
            }
        }
        if primitive == Primitive::Is {
            let (result, number) =
                (self.result(frame, &goal.args[0]), self.make(Shape::Number, [].into(), goal.span, by));
            self.graph.after(&waits, Action::Add(result, number));
        }
        true
    }

    pub(super) fn format(&mut self, frame: FrameId, goal: &'a Goal, setting: Setting) {
        let by = self.instances[frame].instance;
        for (operand, evaluates) in crate::lint::output::numeric_arguments(goal) {
            let (node, goal) = (self.term(frame, operand), ("format".into(), goal.args.len()));
            self.needs.push(Need {
                node,
                shape: Shape::Number,
                evaluates,
                is_arithmetic: false,
                by,
                setting,
                goal,
                span: operand.span,
            });
        }
    }

    /// Runs `callee` for `goal`, which names it or calls it as data. What it gives at an output flows into that node. An
    /// operation has its result last. Gives the event of its success, unless that is taken for granted.
    pub(super) fn run(
        &mut self,
        by: InstanceId,
        goal: &'a Goal,
        callee: Callee,
        args: Vec<Node>,
        setting: Setting,
    ) -> Option<Event> {
        let id = match callee {
            Callee::Predicate(id) => id,
            Callee::Primitive(primitive) => return self.primitive(by, goal, primitive, &args, setting),
        };
        let predicate = &self.program[id];
        let modes =
            || predicate.modes.iter().map(|&mode| if mode == Mode::Input { '+' } else { '^' }).collect::<Vec<_>>();
        let is_listed = predicate.is_library() && predicate.origin == Origin::Written;
        let types = is_listed.then(|| signature(&predicate.name, args.len())).flatten();
        if types.is_none()
            && let Some(callee) = self.call(by, goal, id, setting, args.clone())
        {
            for at in predicate.positions(Mode::Output) {
                self.graph.watch(self.instances[callee].args[at], Use::Flow(args[at]));
            }
            return Some(self.instances[callee].success);
        }
        let call = BuiltIn::new(by, setting, (predicate.name.clone(), args.len()), goal.span);
        self.by_signature(call, types, &modes(), &args);
        None
    }

    fn primitive(
        &mut self,
        by: InstanceId,
        goal: &'a Goal,
        primitive: Primitive,
        args: &[Node],
        setting: Setting,
    ) -> Option<Event> {
        use Primitive as P;
        let handled = Setting { may_fail: true, may_throw: true, ..setting };
        let (mut name, mut modes): (_, Vec<_>) =
            (primitive.name(), (0..args.len()).map(|at| primitive.mode(at)).collect());
        match (primitive, args) {
            (P::Fail | P::False, _) => return Some(self.graph.event()),
            (P::Settle, _) => return None,
            (P::Unify, &[one, other]) => {
                self.unify(one, other, by);
                self.unified.push((one, other));
                return None;
            }
            (P::Match | P::Assign, &[result, value]) => {
                self.graph.watch(value, if primitive == P::Match { Use::Read(result) } else { Use::Flow(result) });
                return None;
            }
            (P::Call | P::Supervise, [called, added @ ..]) => {
                return Some(self.call_data(by, goal, *called, added, setting));
            }
            (P::Prioritise, [called, _]) => return Some(self.call_data(by, goal, *called, &[], setting)),
            (P::Try | P::Start, [called, ..]) => {
                let setting = if primitive == P::Try { Setting { may_throw: true, ..setting } } else { handled };
                self.call_data(by, goal, *called, &[], setting);
                modes[0] = '.';
            }
            (P::Port, &[stream, port]) => {
                let (items, symbol) = (self.graph.node(), self.names.symbol(&"port".into(), 2));
                let (rest, shape) = (self.graph.node(), Shape::Collection(symbol));
                let [cons, own] =
                    [Shape::Cons, shape].map(|shape| self.make(shape, [items, rest].into(), goal.span, by));
                self.graph.add(rest, cons);
                self.graph.watch(rest, Use::Flow(stream));
                self.graph.add(port, own);
                return None;
            }
            (P::Send | P::Shut, [port, message @ ..]) => {
                let (nothing, nil) = (self.graph.node(), self.make(Shape::Nil, [].into(), goal.span, by));
                let fields =
                    message.first().map_or_else(|| [nothing, self.graph.node_of(nil)], |&item| [item, nothing]);
                let shape = Shape::Collection(self.names.symbol(&"port".into(), 2));
                let sent = self.make(shape, fields.into(), goal.span, by);
                self.graph.watch(*port, Use::Put(sent));
                return None;
            }
            (P::Is, _) if let Some((operation, operands)) = operation(goal) => {
                if matches!(operation, Operation::View | Operation::Plain) {
                    self.graph.watch(args[0], Use::Read(args[1]));
                    return None;
                }
                // The signatures of these two leave out that they work on strings.
                if matches!(operation, Operation::Element | Operation::WithElement) {
                    args[..operands.len()].iter().for_each(|&arg| self.graph.watch(arg, Use::Escape));
                    self.graph.add(args[operands.len()], ValueId::UNKNOWN);
                    return None;
                }
                let own = goal.args[1].as_callable().map_or(name, |(name, _)| name);
                let reported = operation.reported_as().filter(|_| signature(own, args.len()).is_none());
                // What these give may hold their operands' variables.
                use Operation::{Arg, Items, Join, Slice, Unwrap, Wrap};
                let hands_on = operation.hands_on() || matches!(operation, Arg | Items | Join | Slice | Unwrap | Wrap);
                name = reported.map_or(own, |reported| reported.0);
                modes = operands.iter().map(|_| if hands_on { '+' } else { '.' }).chain(['^']).collect();
            }
            // These may bind a variable that lies inside an argument.
            (P::Arg | P::Univ | P::Subset | P::Serve | P::Throw | P::FormatTo, _) => {
                modes.iter_mut().filter(|mode| **mode == '?').for_each(|mode| *mode = '+')
            }
            _ => {}
        }
        // Two terms may be seen to be the same though neither is bound.
        if primitive.class() == Class::Test && args.len() == 2 {
            modes.fill('.');
        }
        let call = BuiltIn::new(by, setting, (name.into(), args.len()), goal.span);
        self.by_signature(call, signature(name, args.len()), &modes, args);
        None
    }

    fn by_signature<'s>(&mut self, mut call: BuiltIn<'s>, types: Option<&'s [Term]>, modes: &[char], args: &[Node]) {
        for (at, (&arg, &mode)) in args.iter().zip(modes).enumerate() {
            let is_told = |term: &&Term| term.as_variable().is_none_or(|name| !name.starts_with('_'));
            match (types.map(|types| &types[at]).filter(is_told), mode) {
                (Some(of), '^') => {
                    let node = self.made(&mut call, of);
                    self.graph.watch(node, Use::Flow(arg));
                }
                (Some(of), '*') => {
                    let node = self.made(&mut call, of);
                    self.unify(arg, node, call.by);
                    self.observed.push(arg);
                }
                (Some(of), _) => self.taken(&mut call, of, arg),
                (None, '^') => self.graph.add(arg, ValueId::UNKNOWN),
                (None, '?') => {
                    self.need(&call, arg, Shape::Unknown);
                    if call.setting.may_fail { self.observed.push(arg) } else { self.printed.push(arg) }
                }
                (None, '.') => self.observed.push(arg),
                (None, '+') if types.is_some() => self.observed.push(arg),
                (None, _) => self.graph.watch(arg, Use::Escape),
            }
        }
    }

    fn need(&mut self, call: &BuiltIn, node: Node, shape: Shape) {
        let BuiltIn { by, setting, span, .. } = *call;
        self.needs.push(Need {
            node,
            shape,
            evaluates: false,
            is_arithmetic: false,
            by,
            setting,
            goal: call.goal.clone(),
            span,
        });
    }

    fn type_shape(&mut self, name: &str, arity: usize) -> Shape {
        match name {
            "integer" | "float" | "number" => Shape::Number,
            "string" | "line" => Shape::String,
            "text" => Shape::Text,
            "list" => Shape::Cons,
            "-" => Shape::Structure(self.names.symbol(&name.into(), arity)),
            _ => Shape::Collection(self.names.symbol(&name.into(), arity)),
        }
    }

    /// A node with the values of a type in a signature.
    fn made<'s>(&mut self, call: &mut BuiltIn<'s>, of: &'s Term) -> Node {
        let Some((name, parts)) = of.as_callable() else { return self.type_variable(call, of) };
        let (shape, node) = (self.type_shape(name, parts.len()), self.graph.node());
        let mut fields: Vec<_> = parts.iter().map(|part| self.made(call, part)).collect();
        if shape == Shape::Cons {
            fields.push(node);
            let nil = self.make(Shape::Nil, [].into(), call.span, call.by);
            self.graph.add(node, nil);
        }
        if name == "line" {
            let end = Shape::Atom(self.names.symbol(&"end_of_file".into(), 0));
            let end = self.make(end, [].into(), call.span, call.by);
            self.graph.add(node, end);
            // A program that expects more input need not provide for it.
            self.compared.insert(end);
            self.escaped.insert(end);
        }
        let value = self.make(shape, fields.into(), call.span, call.by);
        self.graph.add(node, value);
        node
    }

    fn type_variable<'s>(&mut self, call: &mut BuiltIn<'s>, variable: &'s Term) -> Node {
        let Some(name) = variable.as_variable() else { return self.unknown() };
        *call.variables.entry(name).or_insert_with(|| {
            self.observed.push(self.graph.node());
            self.observed[self.observed.len() - 1]
        })
    }

    /// Takes the values of a node for those of a type in a signature.
    fn taken<'s>(&mut self, call: &mut BuiltIn<'s>, of: &'s Term, node: Node) {
        let Some((name, parts)) = of.as_callable() else {
            let variable = self.type_variable(call, of);
            return self.graph.watch(node, Use::Flow(variable));
        };
        let (shape, whole) = (self.type_shape(name, parts.len()), self.graph.node());
        self.graph.watch(node, Use::Flow(whole));
        let mut fields: Vec<_> = parts.iter().map(|_| self.graph.node()).collect();
        for (part, &field) in parts.iter().zip(&fields) {
            self.taken(call, part, field);
        }
        fields.extend((shape == Shape::Cons).then_some(whole));
        self.need(call, whole, shape);
        let like = self.make(shape, fields.into(), call.span, call.by);
        self.graph.watch(whole, Use::Take(like));
    }

    pub(super) fn take(&mut self, value: ValueId, into: ValueId) {
        let (shape, wanted) = (self.graph[value].shape, self.graph[into].shape);
        for at in (0..self.graph[into].fields.len()).filter(|_| shape.may_be(wanted)) {
            let field = self.graph[into].fields[at];
            if shape == wanted {
                self.graph.watch(self.graph[value].fields[at], Use::Flow(field));
            } else {
                self.graph.add(field, ValueId::UNKNOWN);
                self.escape_value(value);
            }
        }
    }

    pub(super) fn put(&mut self, value: ValueId, from: ValueId) {
        if self.graph[value].shape == self.graph[from].shape { self.take(from, value) } else { self.escape_value(from) }
    }

    /// Gives `main/1` its list of atoms.
    pub(super) fn program_arguments(&mut self, arg: Node, main: InstanceId) {
        let span = self.program[self.instances[main].predicate].span;
        let call = BuiltIn::new(main, Setting::default(), ("argv".into(), 1), span);
        self.by_signature(call, signature("argv", 1), &['^'], &[arg]);
    }

    fn call_data(
        &mut self,
        caller: InstanceId,
        goal: &'a Goal,
        called: Node,
        added: &[Node],
        setting: Setting,
    ) -> Event {
        let success = self.graph.event();
        self.graph.watch(called, Use::Call(self.calls.len() as u32));
        self.calls.push(Call { goal, caller, setting, module: None, added: added.to_vec(), success });
        success
    }

    pub(super) fn call_value(&mut self, number: u32, value: ValueId) {
        let call = self.calls[number as usize].clone();
        let (shape, fields) = (self.graph[value].shape, self.graph[value].fields.to_vec());
        let name = self.names.of(shape).map(|(name, _)| name);
        self.compared.insert(value);
        if let (Some(":"), &[module, inner], &[only]) =
            (name, &fields[..], fields.first().map_or(&[][..], |&node| self.graph.ids(node)))
            && let Some((name, 0)) = self.names.of(self.graph[only].shape)
            && let Some(at) = self.program.modules.iter().rposition(|own| *own.name == *name)
        {
            self.observed.push(module);
            // The module of a goal that is passed on may be named again and again.
            let next = *self.modules.entry((call.success, at)).or_insert(self.calls.len() as u32);
            if next == self.calls.len() as u32 {
                self.calls.push(Call { module: Some(ModuleId(at)), ..call });
            }
            return self.graph.watch(inner, Use::Call(next));
        }
        let find = |arity: usize| {
            let (name, module) = (name?, call.module.map(|module| &self.program.modules[module.0].name));
            let primitive = || Primitive::named(name, arity).filter(|own| !own.is_hidden()).map(Callee::Primitive);
            self.program.lookup(module, name, arity).map(Callee::Predicate).or_else(primitive)
        };
        let (mut args, mut setting) = ([&fields[..], &call.added].concat(), call.setting);
        let mut callee = find(args.len());
        if let Some(supervised) = find(fields.len()).filter(|_| call.goal.is(Primitive::Supervise)) {
            call.added.iter().for_each(|&stream| self.graph.watch(stream, Use::Escape));
            self.graph.fire(call.success);
            (callee, args, setting) =
                (Some(supervised), fields, Setting { may_fail: true, may_throw: true, ..setting });
        }
        // What these do depends on how they are written.
        let is_plain = |callee: &Callee| !matches!(callee, Callee::Primitive(own) if own.class() == Class::Control);
        let Some(callee) = callee.filter(is_plain) else {
            self.escape_value(value);
            call.added.iter().for_each(|&arg| self.graph.watch(arg, Use::Escape));
            return self.graph.fire(call.success);
        };
        for (at, arg) in args.iter_mut().enumerate() {
            if is_output(self.program, callee, at) {
                let given = std::mem::replace(arg, self.graph.node());
                self.unify(given, *arg, call.caller);
                self.unified.push((given, *arg));
            }
        }
        let success = self.run(call.caller, call.goal, callee, args, setting);
        self.graph.after(success.as_slice(), Action::Fire(call.success));
    }
}
