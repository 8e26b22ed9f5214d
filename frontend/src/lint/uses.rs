//! What each goal of a clause does with each variable.

use super::summary::Summary;
use crate::kernel::{Callee, Clause, Goal, Mode, Predicate};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Class, Operation, Primitive};
use parlog_syntax::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a goal does with a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effect {
    /// The goal may bind the term, or pass it to a goal that may.
    pub may_bind: bool,
    /// Some clause is seen to bind it.
    pub binds: bool,
    /// Some clause is seen to bind a variable inside it.
    pub binds_inside: bool,
    /// The goal builds a value for it, as an output that is not left unbound.
    pub produces: bool,
    /// Some clause looks at it.
    pub reads: bool,
    /// The goal cannot succeed while it is unbound.
    pub waits: bool,
}

pub(super) struct Occurrence {
    pub effect: Effect,
    /// An index into [`Uses::goals`].
    pub goal: usize,
    /// The position of the goal's argument, if the variable is all of that.
    pub position: Option<usize>,
    pub span: Span,
}

pub(super) struct Uses<'a> {
    summaries: &'a [Summary],
    pub predicate: &'a Predicate,
    pub clause: &'a Clause,
    /// The goals of the guard, then those of the body.
    pub goals: Vec<&'a Goal>,
    pub first_in_body: usize,
    /// The clause's variables, in the order of their first occurrences.
    pub names: Vec<&'a Name>,
    occurrences: FxHashMap<&'a Name, Vec<Occurrence>>,
    /// How often each variable stands in the head's inputs, and in its outputs.
    in_head: FxHashMap<&'a Name, [usize; 2]>,
}

/// The effect of a primitive on one argument, and on the variables inside that.
fn primitive_effects(primitive: Primitive, args: &[Term], position: usize) -> [Effect; 2] {
    use Primitive as P;
    let none = Effect::default();
    let (reads, hands_on) = (Effect { reads: true, ..none }, Effect { may_bind: true, ..none });
    let (waits, binds) = (Effect { waits: true, ..reads }, Effect { binds: true, ..hands_on });
    let other_is_open = args.len() == 2 && args[1 - position].as_variable().is_some();
    match (primitive, primitive.mode(position)) {
        (P::Is, '?') if let Some(operation) = Operation::of_term(&args[1]) => {
            [if operation.hands_on() { hands_on } else { reads }; 2]
        }
        // A view is only another name for its variable.
        (P::Is, '^') if Operation::of_term(&args[1]) == Some(Operation::View) => [binds, hands_on],
        (P::Unify, _) if other_is_open => [hands_on; 2],
        // `R = [H|T]` may only take apart what another goal makes.
        (P::Unify, _) => [Effect { produces: args[1 - position].is_ground(), ..binds }, hands_on],
        (P::Match, '^') => [hands_on; 2],
        (P::Match, _) => [if other_is_open { hands_on } else { waits }, hands_on],
        (P::Identical | P::NotIdentical | P::Different, _) if other_is_open => [reads; 2],
        (P::Identical | P::NotIdentical | P::Different, _) => [waits, reads],
        (_, '?') if primitive.accepts().is_some() || matches!(primitive, P::Is | P::Ground | P::Print) => [waits; 2],
        (_, '?') if matches!(primitive.class(), Class::Test | Class::Effect) => [waits, reads],
        (_, '?' | ':') => [waits, hands_on],
        (_, '^') => [Effect { produces: true, ..binds }, hands_on],
        (P::Var | P::Nonvar | P::CopyTerm, _) => [none; 2],
        (_, '.') => [reads, none],
        _ => [hands_on; 2],
    }
}

impl<'a> Uses<'a> {
    pub fn of(summaries: &'a [Summary], predicate: &'a Predicate, clause: &'a Clause) -> Uses<'a> {
        let goals: Vec<_> = clause.goals().collect();
        let (mut names, mut occurrences, mut in_head) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for (term, &mode) in clause.head.iter().zip(&predicate.modes) {
            for name in term.variables() {
                in_head.entry(name).or_insert([0; 2])[usize::from(mode == Mode::Output)] += 1;
            }
        }
        for (index, goal) in goals.iter().enumerate() {
            for (position, arg) in goal.args.iter().enumerate() {
                let [whole, inside] = match goal.callee {
                    Callee::Predicate(id) => {
                        [summaries[id.0].effects[position], Effect { may_bind: true, ..Effect::default() }]
                    }
                    Callee::Primitive(primitive) => primitive_effects(primitive, &goal.args, position),
                };
                let (effect, position) =
                    if arg.as_variable().is_some() { (whole, Some(position)) } else { (inside, None) };
                for (name, span) in arg.occurrences() {
                    let all = occurrences.entry(name).or_insert_with(|| {
                        names.push(name);
                        Vec::new()
                    });
                    all.push(Occurrence { effect, goal: index, position, span });
                }
            }
        }
        let first_in_body = clause.tests.len() + usize::from(clause.deep_guard.is_some());
        Uses { summaries, predicate, clause, goals, first_in_body, names, occurrences, in_head }
    }

    pub fn all(&self, name: &Name) -> &[Occurrence] {
        self.occurrences.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn in_body(&self, name: &Name) -> impl Iterator<Item = &Occurrence> {
        self.all(name).iter().filter(|occurrence| occurrence.goal >= self.first_in_body)
    }

    pub fn producers(&self, name: &Name) -> impl Iterator<Item = &Occurrence> {
        self.all(name).iter().filter(|occurrence| occurrence.effect.may_bind)
    }

    pub fn is_input(&self, name: &Name) -> bool {
        self.in_head.get(name).is_some_and(|counts| counts[0] > 0)
    }

    pub fn times_in_outputs(&self, name: &Name) -> usize {
        self.in_head.get(name).map_or(0, |counts| counts[1])
    }

    /// Whether only this clause's goals can bind it. The caller may bind one that lies inside an output.
    pub fn is_own(&self, name: &Name) -> bool {
        let is_whole_output = || self.clause.head.iter().any(|term| term.as_variable() == Some(name));
        !self.is_input(name)
            && (self.times_in_outputs(name) == 0 || (self.times_in_outputs(name) == 1 && is_whole_output()))
    }

    /// Whether the clause commits only once the variable is bound.
    pub fn guard_needs(&self, name: &Name) -> bool {
        self.all(name).iter().any(|occurrence| {
            let is_nonvar = occurrence.position.is_some() && self.goals[occurrence.goal].is(Primitive::Nonvar);
            occurrence.goal < self.first_in_body && (occurrence.effect.waits || is_nonvar)
        })
    }

    /// If the variable has one producer: that, and the variables that must be bound before it binds this one.
    pub fn sources(&self, name: &Name) -> Option<(&Occurrence, Vec<&'a Name>)> {
        let mut producers = self.producers(name);
        let only = producers.next().filter(|_| producers.next().is_none())?;
        let (goal, position) = (self.goals[only.goal], only.position?);
        let needed = match goal.callee {
            Callee::Predicate(id) => {
                let inputs = goal.args.iter().enumerate().filter(|(at, _)| self.summaries[id.0].follows(position, *at));
                inputs.filter_map(|(_, arg)| arg.as_variable()).collect()
            }
            Callee::Primitive(_) => {
                let waits =
                    |name: &&Name| self.all(name).iter().any(|other| other.goal == only.goal && other.effect.waits);
                goal.variables().filter(waits).collect()
            }
        };
        Some((only, needed))
    }

    /// The variables that must be bound before this one can be, directly or not.
    pub fn all_sources(&self, name: &'a Name) -> FxHashSet<&'a Name> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![name]);
        while let Some(next) = pending.pop() {
            if next == name || self.is_own(next) {
                pending.extend(
                    self.sources(next).into_iter().flat_map(|(_, needed)| needed).filter(|name| found.insert(*name)),
                );
            }
        }
        found
    }
}
