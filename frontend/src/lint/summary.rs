//! What each predicate does with its arguments, through all that it calls.

use super::uses::{Effect, Occurrence, Uses};
use crate::kernel::{Clause, Mode, Origin, Predicate, Program, Role};
use parlog_syntax::vocabulary::Primitive;
use rustc_hash::FxHashSet;

/// One bit for each of the first arguments.
type Positions = u64;

fn bit(position: usize) -> Positions {
    u32::try_from(position).ok().and_then(|shift| (1 as Positions).checked_shl(shift)).unwrap_or(0)
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Summary {
    pub effects: Vec<Effect>,
    /// For each argument, the inputs that must be bound before the predicate binds it.
    after: Vec<Positions>,
}

impl Summary {
    /// The start of the fixed-point iteration: the predicate binds no input, and waits for them all. Each clause can only disprove that.
    fn optimistic(predicate: &Predicate) -> Summary {
        let effect = |&mode: &Mode| {
            let is_output = mode == Mode::Output;
            Effect {
                may_bind: is_output,
                binds: is_output,
                waits: !is_output && !predicate.clauses.is_empty(),
                ..Effect::default()
            }
        };
        let inputs = predicate.positions(Mode::Input).map(bit).sum::<Positions>();
        let after = (0..predicate.modes.len()).map(|position| inputs & !bit(position)).collect();
        Summary { effects: predicate.modes.iter().map(effect).collect(), after }
    }

    pub fn follows(&self, position: usize, input: usize) -> bool {
        self.after[position] & bit(input) != 0
    }

    /// Takes one clause into account. `needed` are the inputs without which it is not chosen.
    fn learn(&mut self, uses: &Uses, needed: Positions) {
        let head = &uses.clause.head;
        for (position, term) in head.iter().enumerate() {
            let (name, effect) = (term.as_variable(), &mut self.effects[position]);
            let all = name.map_or(&[][..], |name| uses.all(name));
            let is_input = uses.predicate.modes[position] == Mode::Input;
            let is_needed = needed & bit(position) != 0;
            let may_bind = !is_needed
                && name.is_some_and(|name| uses.times_in_outputs(name) > 0 || uses.producers(name).next().is_some());
            if !is_input || matches!(uses.predicate.origin, Origin::Auxiliary(Role::Rest, _)) {
                let is_passed_on = !is_input && name.is_none_or(|name| uses.is_input(name));
                let builds =
                    |found: &Occurrence| !is_input && found.effect.binds && uses.goals[found.goal].is(Primitive::Unify);
                effect.produces |= is_passed_on || all.iter().any(|found| found.effect.produces || builds(found));
            }
            if is_input {
                let binds = |name| !uses.guard_needs(name) && uses.in_body(name).any(|found| found.effect.binds);
                effect.may_bind |= may_bind;
                effect.binds |= name.is_some_and(binds);
                effect.binds_inside |= term.variables().any(|inner| {
                    (name.is_none() && binds(inner)) || uses.in_body(inner).any(|found| found.effect.binds_inside)
                });
                effect.reads |= name.is_none() || all.iter().any(|found| found.effect.reads);
                effect.waits &= is_needed || (!may_bind && all.iter().any(|found| found.effect.waits));
            }
            if (may_bind || !is_input) && self.after[position] & !needed != 0 {
                let is_alone = |name: &&_| uses.times_in_outputs(name) + usize::from(uses.is_input(name)) == 1;
                let sources = name.filter(is_alone).map(|name| uses.all_sources(name)).unwrap_or_default();
                let is_source = |at: &usize| head[*at].as_variable().is_some_and(|name| sources.contains(name));
                self.after[position] &= needed | (0..head.len()).filter(is_source).map(bit).sum::<Positions>();
            }
        }
    }
}

/// The inputs that the clause's own match and guard wait for.
fn needs(uses: &Uses) -> Positions {
    let is_needed =
        |position: &usize| uses.clause.head[*position].as_variable().is_none_or(|name| uses.guard_needs(name));
    uses.predicate.positions(Mode::Input).filter(is_needed).map(bit).sum()
}

/// A clause that looks at one input alone cannot fail while that is unbound, so it holds up those after a `;`.
fn holds_up(uses: &Uses, clause: &Clause, needed: Positions) -> bool {
    let input = clause.head.get(needed.trailing_zeros() as usize);
    let is_inside = |name| input.is_some_and(|input| input.variables().any(|other| other == name));
    let tests_only_it =
        clause.tests.iter().all(|test| test.variables().next().is_some() && test.variables().all(is_inside));
    let peeks =
        uses.goals[..uses.first_in_body].iter().any(|test| test.is(Primitive::Nonvar) || test.is(Primitive::Var));
    let inputs: Vec<_> = uses.predicate.positions(Mode::Input).flat_map(|at| clause.head[at].variables()).collect();
    let repeats = inputs.iter().collect::<FxHashSet<_>>().len() < inputs.len();
    needed.count_ones() == 1 && clause.deep_guard.is_none() && tests_only_it && !peeks && !repeats
}

pub(super) fn all(program: &Program) -> Vec<Summary> {
    let mut summaries: Vec<_> = program.predicates.iter().map(Summary::optimistic).collect();
    program.until_stable(|id| {
        let (predicate, mut summary, mut blocking) = (&program[id], summaries[id.0].clone(), 0);
        for group in predicate.clauses.chunk_by(|a, b| a.group == b.group) {
            // The clauses after a `;` also wait for the inputs that keep those before it from failing.
            let earlier = blocking;
            for clause in group {
                let uses = Uses::of(&summaries, predicate, clause);
                let needed = needs(&uses);
                summary.learn(&uses, needed | earlier);
                let is_last = predicate.clauses.last().is_some_and(|last| last.group == clause.group);
                if !is_last && holds_up(&uses, clause, needed) {
                    blocking |= needed;
                }
            }
        }
        let has_changed = summary != summaries[id.0];
        summaries[id.0] = summary;
        has_changed
    });
    summaries
}
