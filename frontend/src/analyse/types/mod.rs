//! Infers the type of every argument and variable, from the calls that the program itself makes.
//!
//! Values that can meet in a variable have one type, as in ML, except that a type is a union and nothing is an error.
//! Each call of the library is analysed apart. A query can still pass anything, so a type only chooses which code is in
//! line, and a value of another takes the slow path.

mod graph;
mod kinds;

pub use kinds::Kinds;

use crate::kernel::{Callee, Clause, Goal, PredicateId, Program};
use graph::{ARRAY, Graph, LIST, Type};
use parlog_syntax::source::FileId;
use parlog_syntax::vocabulary::{Operation, Primitive};
use parlog_syntax::{Kind, Lexer, Name, Ops, Term, parse, vector};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::sync::LazyLock;

/// A chain of expressions that takes more rounds than this keeps the types found so far.
const MAX_ROUNDS: usize = 64;

static SIGNATURES: LazyLock<FxHashMap<(Name, usize), Vec<Term>>> = LazyLock::new(|| {
    let ops = Ops::default();
    let read = Lexer::new(include_str!("signatures.txt"), FileId::default()).filter_map(|sentence| {
        let signature = parse(&sentence.tokens, sentence.end, &ops).expect("the signatures parse");
        signature.as_callable().map(|(name, args)| ((name.into(), args.len()), args.to_vec()))
    });
    read.collect()
});

/// The types of a built-in's arguments, as `signatures.txt` writes them.
pub(crate) fn signature(name: &str, arity: usize) -> Option<&'static [Term]> {
    SIGNATURES.get(&(name.into(), arity)).map(Vec::as_slice)
}

/// What is known of one predicate.
#[derive(Clone, Debug, Default)]
pub struct Types {
    /// Each argument's type, in words.
    pub arguments: Vec<String>,
    /// For each argument, whether it is never anything but a float.
    pub are_floats: Vec<bool>,
    /// For each clause, the variables that can hold numbers.
    pub numbers: Vec<FxHashMap<Name, Kinds>>,
}

type Variables = FxHashMap<Name, Type>;
/// The types of the arguments of the library's predicates, in one call from the program.
type Instance = FxHashMap<PredicateId, Vec<Type>>;

struct Inference<'a> {
    program: &'a Program,
    graph: Graph,
    arguments: Vec<Vec<Type>>,
    /// Each expression, with the types of its variables, and that of its result if it has one.
    expressions: Vec<(&'a Term, Variables, Option<Type>)>,
    /// The types of the arguments of each `call/N`.
    calls: Vec<Vec<Type>>,
}

/// One for each predicate. Those of the library are empty.
pub(super) fn infer(program: &Program) -> Vec<Types> {
    let mut graph = Graph::default();
    let arguments = program.ids().map(|id| program[id].modes.iter().map(|_| graph.fresh()).collect()).collect();
    let mut inference = Inference { program, graph, arguments, expressions: Vec::new(), calls: Vec::new() };
    let mut variables = vec![Vec::new(); program.predicates.len()];
    for id in program.own_ids() {
        let arguments = inference.arguments[id.0].clone();
        variables[id.0] = program[id].clauses.iter().map(|clause| inference.clause(clause, &arguments, None)).collect();
    }
    inference.link_calls();
    inference.solve();
    let Inference { mut graph, arguments, .. } = inference;
    let mut types = vec![Types::default(); program.predicates.len()];
    for id in program.own_ids() {
        let mut numbers = |variables: &Variables| {
            let kinds = variables.iter().map(|(name, &of)| (name.clone(), graph.numbers(of)));
            kinds.filter(|(_, kinds)| *kinds != Kinds::NONE).collect()
        };
        types[id.0] = Types {
            numbers: variables[id.0].iter().map(&mut numbers).collect(),
            arguments: arguments[id.0].iter().map(|&of| graph.text(of)).collect(),
            are_floats: arguments[id.0].iter().map(|&of| graph.is_only_float(of)).collect(),
        };
    }
    types
}

impl<'a> Inference<'a> {
    fn clause(&mut self, clause: &'a Clause, arguments: &[Type], mut instance: Option<&mut Instance>) -> Variables {
        let mut variables = Variables::default();
        for (term, &of) in clause.head.iter().zip(arguments) {
            self.term(term, of, &mut variables);
        }
        for goal in clause.goals() {
            match goal.callee {
                Callee::Predicate(id) => {
                    let arguments = self.callee(id, instance.as_deref_mut().unwrap_or(&mut Instance::default()));
                    goal.args.iter().zip(arguments).for_each(|(arg, of)| self.term(arg, of, &mut variables));
                }
                Callee::Primitive(primitive) => self.primitive(primitive, goal, &mut variables),
            }
        }
        variables
    }

    /// The types of a predicate's arguments, for one call.
    fn callee(&mut self, id: PredicateId, instance: &mut Instance) -> Vec<Type> {
        let predicate = &self.program[id];
        if !predicate.is_library() {
            return self.arguments[id.0].clone();
        }
        let is_written = predicate.origin == crate::kernel::Origin::Written;
        if let Some(signature) = is_written.then(|| self.signature(&predicate.name, predicate.modes.len())).flatten() {
            return signature;
        }
        if let Entry::Vacant(entry) = instance.entry(id) {
            let arguments: Vec<_> = predicate.modes.iter().map(|_| self.graph.fresh()).collect();
            entry.insert(arguments.clone());
            for clause in &predicate.clauses {
                self.clause(clause, &arguments, Some(instance));
            }
        }
        instance[&id].clone()
    }

    fn primitive(&mut self, primitive: Primitive, goal: &'a Goal, variables: &mut Variables) {
        let (name, args): (_, Vec<_>) = match (primitive, &goal.args[..]) {
            (Primitive::Unify | Primitive::Match | Primitive::Assign, [left, right]) => {
                let of = self.type_of(left, variables);
                return self.term(right, of, variables);
            }
            (Primitive::Is, [result, operation]) if Operation::of_term(operation).is_some() => {
                let Some((name, args)) = operation.as_callable() else { return };
                let reported = Operation::of_term(operation).and_then(Operation::reported_as);
                let is_listed = signature(name, args.len() + 1).is_some();
                (
                    reported.filter(|_| !is_listed).map_or(name, |reported| reported.0),
                    args.iter().chain([result]).collect(),
                )
            }
            (Primitive::Is, [result, expression]) => {
                let result = self.type_of(result, variables);
                return self.expression(expression, Some(result), variables);
            }
            (Primitive::Call | Primitive::Supervise, args) => {
                let types = args.iter().map(|arg| self.type_of(arg, variables)).collect();
                return self.calls.push(types);
            }
            (_, sides) if primitive.accepts().is_some() => {
                return sides.iter().for_each(|side| self.expression(side, None, variables));
            }
            (_, args) => (primitive.name(), args.iter().collect()),
        };
        let Some(signature) = self.signature(name, args.len()) else { return };
        for (arg, of) in args.into_iter().zip(signature) {
            self.term(arg, of, variables);
        }
    }

    fn expression(&mut self, expression: &'a Term, result: Option<Type>, variables: &mut Variables) {
        let own = expression.variables().map(|name| (name.clone(), self.variable(name, variables))).collect();
        self.expressions.push((expression, own, result));
    }

    fn variable(&mut self, name: &Name, variables: &mut Variables) -> Type {
        *variables.entry(name.clone()).or_insert_with(|| self.graph.fresh())
    }

    fn type_of(&mut self, term: &Term, variables: &mut Variables) -> Type {
        let of = self.graph.fresh();
        self.term(term, of, variables);
        of
    }

    /// Notes that the term has the type.
    fn term(&mut self, term: &Term, of: Type, variables: &mut Variables) {
        match &term.kind {
            Kind::Variable(name) => {
                let own = *variables.entry(name.clone()).or_insert(of);
                self.graph.join(own, of);
            }
            Kind::Integer(_) => _ = self.graph.add_numbers(of, Kinds::INTEGER),
            Kind::Float(_) => _ = self.graph.add_numbers(of, Kinds::FLOAT),
            Kind::String(_) => self.graph.add_strings(of),
            Kind::Atom(name) if &**name == "[]" => _ = self.graph.case(of, LIST, 1),
            Kind::Atom(name) => _ = self.graph.case(of, name, 0),
            Kind::List(items, tail) => {
                let item = self.graph.case(of, LIST, 1)[0];
                items.iter().for_each(|term| self.term(term, item, variables));
                self.term(tail, of, variables);
            }
            Kind::Compound(name, items) if &**name == vector::NODE => {
                let item = self.graph.case(of, ARRAY, 1)[0];
                items.iter().for_each(|term| self.term(term, item, variables));
            }
            Kind::Compound(name, args) => {
                let types = self.graph.case(of, name, args.len());
                args.iter().zip(types).for_each(|(arg, of)| self.term(arg, of, variables));
            }
        }
    }

    fn signature(&mut self, name: &str, arity: usize) -> Option<Vec<Type>> {
        let (written, mut variables) = (signature(name, arity)?, Variables::default());
        Some(written.iter().map(|term| self.written_type(term, &mut variables)).collect())
    }

    fn written_type(&mut self, term: &Term, variables: &mut Variables) -> Type {
        let Some((name, args)) = term.as_callable() else { return self.type_of(term, variables) };
        let of = self.graph.fresh();
        match name {
            "integer" => _ = self.graph.add_numbers(of, Kinds::INTEGER),
            "float" => _ = self.graph.add_numbers(of, Kinds::FLOAT),
            "number" => {}
            "string" | "line" => self.graph.add_strings(of),
            "text" => self.graph.add_any(of),
            _ => {
                let name = [LIST, ARRAY].into_iter().find(|own| own[1..] == *name).unwrap_or(name);
                for (arg, part) in args.iter().zip(self.graph.case(of, name, args.len())) {
                    let own = self.written_type(arg, variables);
                    self.graph.join(own, part);
                }
            }
        }
        of
    }

    /// Joins each `call/N` to the predicates that its goal can name.
    fn link_calls(&mut self) {
        let mut linked = FxHashSet::default();
        for _ in 0..MAX_ROUNDS {
            let before = linked.len();
            for (at, call) in self.calls.clone().into_iter().enumerate() {
                let mut cases = self.graph.cases(call[0]);
                if let Some((_, parts)) = cases.iter().find(|(name, args)| (&**name, args.len()) == (":", 2)) {
                    cases.extend(self.graph.cases(parts[1]));
                }
                for (name, own) in cases {
                    let args = [&own[..], &call[1..]].concat();
                    let key = (name, args.len());
                    let found = self.program.modules.iter().rev().find_map(|module| module.names.get(&key));
                    if let Some(&id) = found.filter(|&&id| !self.program[id].is_library() && linked.insert((at, id))) {
                        self.arguments[id.0].iter().zip(args).for_each(|(&own, arg)| self.graph.join(own, arg));
                    }
                }
            }
            if linked.len() == before {
                break;
            }
        }
    }

    /// Finds what each expression gives: first from the numbers that the program makes, and then from the rest.
    fn solve(&mut self) {
        self.propagate();
        for &of in self.expressions.iter().flat_map(|(_, variables, _)| variables.values()) {
            if self.graph.numbers(of) == Kinds::NONE {
                self.graph.add_numbers(of, Kinds::UNKNOWN);
            }
        }
        self.propagate();
    }

    fn propagate(&mut self) {
        for _ in 0..MAX_ROUNDS {
            let mut has_changed = false;
            for (expression, variables, result) in &self.expressions {
                let Some(result) = *result else { continue };
                let kinds = Kinds::of(expression, &mut |name| self.graph.numbers(variables[name]));
                has_changed |= self.graph.add_numbers(result, kinds);
            }
            if !has_changed {
                break;
            }
        }
    }
}
