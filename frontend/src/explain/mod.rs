//! What the compiler has concluded about each predicate, in words and in kernel form.

mod prolog;

pub(crate) use prolog::determinism as prolog_determinism;

use crate::analyse::{Analysed, Plan, Row, Test, exclusive};
use crate::kernel::{Callee, Clause, Goal, Mode, Origin, Predicate, PredicateId, Program, Step};
use parlog_syntax::source::Sources;
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// Beyond this many clauses, each is compared only with those just before it.
const CLAUSES_COMPARED: usize = 500;

/// What is concluded about one predicate.
pub(crate) struct Conclusions {
    pub determinism: String,
    /// Nothing if it has no arguments, or is the library's, whose types depend on the call.
    pub types: Option<String>,
}

pub(crate) fn conclusions(analysed: &Analysed) -> Vec<Conclusions> {
    let of = |((predicate, plan), can_fail): ((&Predicate, &Plan), bool)| {
        let failure = if can_fail { "can fail" } else { "cannot fail" };
        let depth = if predicate.has_deep_guard() { "deep" } else { "flat" };
        let (name, types) = (Term::atom(&predicate.name, predicate.span), &plan.types.arguments);
        Conclusions {
            determinism: format!("{}; {failure}; {depth}", choice(predicate, plan)),
            types: (!types.is_empty()).then(|| format!("{name}({})", types.join(", "))),
        }
    };
    analysed.program.predicates.iter().zip(&analysed.plans).zip(can_fail(analysed)).map(of).collect()
}

pub fn explain(analysed: &Analysed, sources: &Sources) -> String {
    let (program, mut text) = (&analysed.program, String::new());
    let conclusions = conclusions(analysed);
    let mut ids: Vec<_> = program.own_ids().collect();
    ids.sort_by_key(|&id| (program[id].span.file, program[id].span.start));
    let is_copy = |id: &PredicateId| analysed.compiled[*id].copy_of.is_some() && !analysed.plans[id.0].is_absorbed;
    let copies: Vec<_> = analysed.compiled.ids().filter(is_copy).collect();
    for id in ids {
        let (predicate, plan) = (&program[id], &analysed.plans[id.0]);
        let marks: Vec<_> = predicate.modes.iter().map(|mode| mode.mark()).collect();
        let modes = if marks.is_empty() { String::new() } else { format!("({})", marks.join(", ")) };
        let origin = match predicate.origin {
            Origin::Written if predicate.declaration.is_some() => "declared",
            Origin::Written if predicate.dialect.infers_modes() => "inferred",
            Origin::Written => "not declared",
            _ => "made by the compiler",
        };
        let name = Term::atom(&name(program, id), predicate.span);
        _ = writeln!(text, "{name}/{} at {}", marks.len(), sources.place(predicate.span));
        _ = writeln!(text, "  mode: {name}{modes}, {origin}");
        _ = writeln!(text, "  determinism: {}", conclusions[id.0].determinism);
        if !plan.is_absorbed && !marks.is_empty() && analysed.is_optimised {
            _ = writeln!(text, "  types: {name}({})", types(plan));
        }
        for copy in copies.iter().filter(|&&copy| analysed.compiled[copy].copy_of == Some(id)) {
            _ = writeln!(text, "  copy: {name}({})", types(&analysed.plans[copy.0]));
        }
        text.push_str("  kernel:\n");
        for (index, clause) in predicate.clauses.iter().enumerate() {
            let end = if predicate.clauses.get(index + 1).is_some_and(|next| next.group != clause.group) {
                " ;"
            } else {
                "."
            };
            _ = writeln!(text, "    {}{end}", kernel(program, id, clause));
        }
        text.push('\n');
    }
    let of_library = |copy: &&PredicateId| {
        analysed.compiled[**copy].origin == Origin::Written && !analysed.compiled.is_users(**copy)
    };
    for copy in copies.iter().filter(of_library) {
        let predicate = &analysed.compiled[*copy];
        let name = Term::atom(&predicate.name, predicate.span);
        _ = writeln!(
            text,
            "{} of the library\n  copy: {name}({})\n",
            predicate.indicator(),
            types(&analysed.plans[copy.0])
        );
    }
    if let Some(program) = &analysed.prolog {
        prolog::explain(program, sources, &mut text);
    }
    text
}

fn types(plan: &Plan) -> String {
    let shown =
        |(text, is_unboxed): (&String, &bool)| if *is_unboxed { format!("unboxed {text}") } else { text.clone() };
    plan.types.arguments.iter().zip(&plan.unboxed).map(shown).collect::<Vec<_>>().join(", ")
}

fn name(program: &Program, id: PredicateId) -> String {
    let role = match program[id].origin {
        Origin::Auxiliary(role, _) => role.word(),
        _ => return program[id].name.to_string(),
    };
    let number = program.ids().take(id.0 + 1).filter(|&other| program[other].origin == program[id].origin).count();
    format!("{}_{role}{number}", program[id].name)
}

fn choice(predicate: &Predicate, plan: &Plan) -> String {
    let (clauses, rows) = (&predicate.clauses, &plan.selection.rows);
    let mut pairs = (0..rows.len()).flat_map(|b| (b.saturating_sub(CLAUSES_COMPARED)..b).map(move |a| (a, b)));
    match pairs.find(|&(a, b)| clauses[a].group == clauses[b].group && !exclusive(&rows[a], &rows[b])) {
        Some((a, b)) => format!("a real choice, as between clauses {} and {}", a + 1, b + 1),
        None if plan.selection.groups.len() > 1 => "exclusive clauses, by their order".into(),
        None => "exclusive clauses".into(),
    }
}

/// For each predicate, whether a call with unbound outputs can fail. An error is not a failure.
fn can_fail(analysed: &Analysed) -> Vec<bool> {
    let program = &analysed.program;
    let mut can_fail = vec![false; program.predicates.len()];
    program.until_stable(|id| {
        let (predicate, rows) = (&program[id], &analysed.plans[id.0].selection.rows);
        let waits_only =
            |test: &Test| matches!(test, Test::Check { primitive: Primitive::Data, .. } | Test::Build { .. });
        let takes_all =
            |(clause, row): (&Clause, &Row)| clause.deep_guard.is_none() && row.tests.iter().all(waits_only);
        let body_fails = |clause: &Clause| {
            let mut bound: FxHashSet<&Name> = predicate.given(clause).collect();
            Step::goals(&clause.body).into_iter().any(|goal| {
                let mut is_new = |at: usize| goal.args[at].as_variable().is_some_and(|name| bound.insert(name));
                match goal.callee {
                    Callee::Predicate(callee) => {
                        can_fail[callee.0] || !program[callee].positions(Mode::Output).all(is_new)
                    }
                    Callee::Primitive(Primitive::Unify) => !is_new(0) && !is_new(1),
                    Callee::Primitive(Primitive::Is) => !is_new(0),
                    Callee::Primitive(Primitive::Data | Primitive::Ground | Primitive::Throw) => false,
                    Callee::Primitive(Primitive::Getenv | Primitive::ExistsFile) => true,
                    Callee::Primitive(primitive) => {
                        primitive.class() != Class::Effect
                            || !(0..goal.args.len()).filter(|&at| primitive.mode(at) == '^').all(is_new)
                    }
                }
            })
        };
        let fails = !predicate.clauses.iter().zip(rows).any(takes_all) || predicate.clauses.iter().any(body_fails);
        std::mem::replace(&mut can_fail[id.0], fails) != fails
    });
    can_fail
}

fn goal_text(program: &Program, goal: &Goal) -> String {
    let name = match goal.callee {
        Callee::Predicate(id) => name(program, id),
        Callee::Primitive(primitive) => primitive.name().into(),
    };
    Term::apply(&name, goal.args.clone(), goal.span).to_string()
}

fn steps_text(program: &Program, steps: &[Step]) -> Vec<String> {
    let step = |step: &Step| match step {
        Step::Goal(goal) => goal_text(program, goal),
        Step::Then(first, then) => {
            format!("({} & {})", steps_text(program, first).join(", "), goal_text(program, then))
        }
    };
    steps.iter().map(step).collect()
}

/// A clause as text. Its head holds only variables: inputs are matched in the guard, and outputs unified in the body.
fn kernel(program: &Program, id: PredicateId, clause: &Clause) -> String {
    let (mut head, mut guard, mut body) = (Vec::new(), Vec::new(), Vec::new());
    let mut seen: FxHashSet<&Name> = FxHashSet::default();
    for (position, (term, &mode)) in clause.head.iter().zip(&program[id].modes).enumerate() {
        let is_new = term.as_variable().is_some_and(|name| !seen.contains(name));
        let argument =
            if is_new { term.clone() } else { Term::variable(format!("_{}", position + 1).into(), term.span) };
        let relate = |name, left: &Term, right: &Term| {
            Term::apply(name, vec![left.clone(), right.clone()], term.span).to_string()
        };
        match mode {
            _ if is_new => {}
            Mode::Input if term.as_variable().is_some() => guard.push(relate("==", term, &argument)),
            Mode::Input => guard.push(relate("<=", term, &argument)),
            Mode::Output => body.push(relate("=", &argument, term)),
        }
        seen.extend(term.variables());
        head.push(argument);
    }
    guard.extend(clause.tests.iter().chain(&clause.deep_guard).map(|goal| goal_text(program, goal)));
    body.extend(steps_text(program, &clause.body));
    let [guard, body] = [guard, body].map(|goals| if goals.is_empty() { "true".into() } else { goals.join(", ") });
    format!("{} <- {guard} : {body}", Term::apply(&name(program, id), head, clause.span))
}
