//! Infers the modes of GHC and KL1 predicates.
//!
//! An argument that the heads and guards never look at may be treated as an output whoever binds it: the body gets a
//! new variable, which is then unified with the caller's. So a wrong guess costs only speed. An argument is taken
//! for an output if a clause gives it a value, and for an input if it is read, or a caller has a value for it.

use crate::kernel::{Callee, Clause, Goal, Mode, Origin, Predicate, Program, Role, Step};
use parlog_syntax::vocabulary::{Operation, Primitive};
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;

/// Each round carries what is known through any number of calls, so few programs need more than three.
const MAX_ROUNDS: usize = 16;

type Modes = Vec<Vec<Option<Mode>>>;

pub fn infer_modes(program: &mut Program) {
    if !program.predicates.iter().any(|predicate| predicate.dialect.infers_modes()) {
        return;
    }
    let is_open = |predicate: &Predicate| {
        predicate.dialect.infers_modes()
            && matches!(predicate.origin, Origin::Written | Origin::Auxiliary(Role::Branch | Role::Rest, _))
    };
    let modes = modes(program, is_open, |predicate| predicate.dialect.infers_modes());
    for (predicate, modes) in program.predicates.iter_mut().zip(modes) {
        predicate.modes = modes;
    }
}

/// Each predicate's modes, if those that are open may have more outputs. Only the calls of witnesses show inputs.
pub fn modes(
    program: &Program,
    is_open: impl Fn(&Predicate) -> bool,
    is_witness: impl Fn(&Predicate) -> bool,
) -> Vec<Vec<Mode>> {
    let mut modes: Modes = program.predicates.iter().map(|predicate| certain(predicate, is_open(predicate))).collect();
    for _ in 0..MAX_ROUNDS {
        let before = modes.clone();
        program.until_stable(|id| {
            let (predicate, mut has_changed) = (&program[id], false);
            for clause in predicate.clauses.iter().filter(|_| modes[id.0].contains(&None)).collect::<Vec<_>>() {
                let produced = produced(&modes, &modes[id.0], clause);
                for (mode, arg) in modes[id.0].iter_mut().zip(&clause.head).filter(|(mode, _)| mode.is_none()) {
                    *mode = arg.as_variable().filter(|name| produced.contains(name)).map(|_| Mode::Output);
                    has_changed |= mode.is_some();
                }
            }
            has_changed
        });
        for id in program.own_ids().filter(|&id| is_witness(&program[id])) {
            for clause in &program[id].clauses {
                find_inputs(&mut modes, id.0, clause);
            }
        }
        if modes == before {
            break;
        }
    }
    modes.into_iter().map(|modes| modes.into_iter().map(|mode| mode.unwrap_or(Mode::Input)).collect()).collect()
}

/// The modes that need no inference, and `None` for the rest.
fn certain(predicate: &Predicate, is_open: bool) -> Vec<Option<Mode>> {
    let mut modes: Vec<_> =
        predicate.modes.iter().map(|&mode| Some(mode).filter(|_| !is_open || mode == Mode::Output)).collect();
    for clause in predicate.clauses.iter().filter(|_| is_open) {
        let (mut seen, goals) = (FxHashSet::default(), Step::goals(&clause.body));
        let mut tested: FxHashSet<_> =
            clause.head.iter().flat_map(Term::variables).filter(|name| !seen.insert(*name)).collect();
        tested.extend(
            clause
                .tests
                .iter()
                .chain(&clause.deep_guard)
                .chain(goals.iter().copied().filter(|goal| peeks(goal)))
                .flat_map(Goal::variables),
        );
        tested.extend(only_computed_with(&goals));
        let used: FxHashSet<_> = goals.iter().flat_map(|goal| goal.variables()).collect();
        // What a clause leaves alone on purpose, another process may bind.
        let is_left =
            |name: &Name| !used.contains(name) && (name.starts_with('_') || predicate.origin != Origin::Written);
        for (mode, arg) in modes.iter_mut().zip(&clause.head) {
            if arg.as_variable().is_none_or(|name| tested.contains(name) || is_left(name)) {
                mode.get_or_insert(Mode::Input);
            }
        }
    }
    modes
}

fn is_arithmetic(goal: &Goal) -> bool {
    goal.is(Primitive::Is) && Operation::of_term(&goal.args[1]).is_none()
}

/// The operands of a body's arithmetic to which it cannot give a value itself, other than that of another variable.
fn only_computed_with<'a>(goals: &[&'a Goal]) -> Vec<&'a Name> {
    let is_alias = |goal: &Goal| goal.is(Primitive::Unify) && goal.args.iter().all(|arg| arg.as_variable().is_some());
    let may_give = |goal: &&'a Goal| if is_arithmetic(goal) { &goal.args[..1] } else { &goal.args[..] };
    let given: FxHashSet<_> =
        goals.iter().filter(|goal| !is_alias(goal)).flat_map(may_give).filter_map(Term::as_variable).collect();
    let operands = goals.iter().filter(|goal| is_arithmetic(goal)).flat_map(|goal| goal.args[1].variables());
    operands.filter(|name| !given.contains(name)).collect()
}

/// Whether the goal would notice that a variable is not yet unified with the caller's.
fn peeks(goal: &Goal) -> bool {
    matches!(goal.callee, Callee::Primitive(primitive) if primitive.modes().contains('.') && primitive != Primitive::PrintSoon)
        || goal.args.iter().any(|arg| Operation::of_term(arg) == Some(Operation::Unbound))
}

fn mode_of(modes: &Modes, goal: &Goal, position: usize) -> Option<Mode> {
    match goal.callee {
        Callee::Predicate(id) => modes[id.0][position],
        Callee::Primitive(Primitive::Unify) => goal.args[1 - position].as_variable().is_none().then_some(Mode::Output),
        Callee::Primitive(primitive) => match primitive.mode(position) {
            '^' => Some(Mode::Output),
            '*' => None,
            _ => Some(Mode::Input),
        },
    }
}

/// The variables that stand as whole arguments in the body, with the modes there.
fn whole<'a>(modes: &Modes, clause: &'a Clause) -> Vec<(&'a Name, Option<Mode>)> {
    let args =
        Step::goals(&clause.body).into_iter().flat_map(|goal| goal.args.iter().enumerate().map(move |arg| (goal, arg)));
    args.filter_map(|(goal, (at, arg))| Some((arg.as_variable()?, mode_of(modes, goal, at)))).collect()
}

fn given<'a>(own: &[Option<Mode>], clause: &'a Clause) -> FxHashSet<&'a Name> {
    let inputs = clause
        .head
        .iter()
        .zip(own)
        .filter(|(_, mode)| **mode == Some(Mode::Input))
        .flat_map(|(arg, _)| arg.variables());
    inputs.chain(clause.tests.iter().chain(&clause.deep_guard).flat_map(Goal::variables)).collect()
}

/// The variables that the body gives a value.
fn produced<'a>(modes: &Modes, own: &[Option<Mode>], clause: &'a Clause) -> FxHashSet<&'a Name> {
    let mut produced: FxHashSet<_> = whole(modes, clause)
        .into_iter()
        .filter(|(_, mode)| *mode == Some(Mode::Output))
        .map(|(name, _)| name)
        .collect();
    let given = given(own, clause);
    let is_result = |name: &Name| {
        clause.head.iter().zip(own).any(|(arg, mode)| *mode == Some(Mode::Output) && arg.as_variable() == Some(name))
    };
    for goal in Step::goals(&clause.body).into_iter().filter(|goal| goal.is(Primitive::Unify)) {
        if let (Some(left), Some(right)) = (goal.args[0].as_variable(), goal.args[1].as_variable()) {
            for (target, source) in [(left, right), (right, left)] {
                if given.contains(source) || (produced.contains(source) && !is_result(source)) {
                    produced.insert(target);
                    break;
                }
            }
        }
    }
    produced
}

/// Settles as inputs the open arguments that this clause only reads, and those for which its calls have a value.
fn find_inputs(modes: &mut Modes, own: usize, clause: &Clause) {
    let mut has_value = given(&modes[own], clause);
    has_value.extend(produced(modes, &modes[own], clause));
    let undecided: FxHashSet<_> =
        whole(modes, clause).into_iter().filter(|(_, mode)| mode.is_none()).map(|(name, _)| name).collect();
    let operands: FxHashSet<_> = Step::goals(&clause.body)
        .into_iter()
        .filter(|goal| is_arithmetic(goal))
        .flat_map(|goal| goal.args[1].variables())
        .collect();
    for (mode, name) in
        modes[own].iter_mut().zip(&clause.head).filter_map(|(mode, arg)| Some((mode, arg.as_variable()?)))
    {
        if !has_value.contains(name) && (!undecided.contains(name) || operands.contains(name)) {
            mode.get_or_insert(Mode::Input);
        }
    }
    for goal in clause.goals() {
        let Some(callee) = goal.predicate() else { continue };
        for (mode, arg) in modes[callee.0].iter_mut().zip(&goal.args) {
            if arg.as_variable().is_none_or(|name| has_value.contains(name)) {
                mode.get_or_insert(Mode::Input);
            }
        }
    }
}
