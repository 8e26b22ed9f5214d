//! The predicates in Rust. `library(clpfd)` declares each, and finds it by its name and arity.

use super::expression::{Comparison, MAX_DEPTH, QUICK_DEPTH, quick};
use super::{Bridge, failing};
use crate::domain::Domain;
use crate::search::{Branching, Choice, Search, degree};
use parlog_builtins::context::{Arguments, Context, Outcome, Stop, require};
use parlog_heap::{Allocate, Term};
use parlog_prolog::generated::{Engine, Value};

/// The comparison is given by its name, such as `#=`.
pub fn fd_relate_3(e: &mut Engine, [name, left, right]: [Term; 3]) -> Outcome {
    let Some(comparison) = Comparison::named(e.atom_name(name)?) else {
        return Bridge::look(e, |bridge| Err(bridge.domain_error("clpfd_relation", name)));
    };
    match (quick(left, QUICK_DEPTH), quick(right, QUICK_DEPTH), comparison) {
        (Some(left), Some(right), _) => require(comparison.holds(left, right)),
        (Some(value), None, Comparison::Equal) | (None, Some(value), Comparison::Equal)
            if left.is_var() || right.is_var() =>
        {
            let value = e.new_int(value);
            e.give(if left.is_var() { left } else { right }, value)
        }
        _ => Bridge::change(e, |bridge| bridge.relate(comparison, [left, right])),
    }
}

pub fn fd_assume_1(e: &mut Engine, [formula]: [Term; 1]) -> Outcome {
    Bridge::change(e, |bridge| bridge.assume(formula))
}

pub fn fd_ins_2(e: &mut Engine, [list, domain]: [Term; 2]) -> Outcome {
    Bridge::change(e, |bridge| {
        let domain = bridge.domain(domain, MAX_DEPTH)?;
        for item in bridge.e.items(list)?.into_iter().map(Term::value) {
            if item.is_var() {
                let var = bridge.var(item)?;
                failing(match domain.intervals() {
                    [(low, high)] => bridge.solver.store.set_bounds(var, low, high),
                    _ => bridge.solver.store.intersect(var, &domain),
                })?;
            } else {
                require(domain.contains(&bridge.integer(item)?))?;
            }
        }
        Ok(())
    })
}

pub fn fd_global_1(e: &mut Engine, [constraint]: [Term; 1]) -> Outcome {
    Bridge::change(e, |bridge| bridge.post_global(constraint))
}

/// The hook: the variable with this number has been bound to the term.
pub fn fd_unify_2(e: &mut Engine, [number, other]: [Term; 2]) -> Outcome {
    Bridge::change(e, |bridge| {
        let var = bridge.solver.store.var(bridge.e.integer(number)?).ok_or(Stop::Fail)?;
        match (bridge.known(other), bridge.solver.store.value(var)) {
            (Some(same), _) if same == var => Ok(()),
            (Some(other), _) => failing(bridge.solver.post_alias(var, other)),
            (None, None) if other.is_var() => bridge.attach(other, var),
            (None, Some(value)) if other.is_var() => {
                let value = bridge.int_term(&value);
                bridge.e.give(other, value)
            }
            _ => bridge.integer(other).and_then(|value| failing(bridge.solver.store.set_bounds(var, &value, &value))),
        }
    })
}

/// Goes on with a long propagation.
pub fn fd_resume_1(e: &mut Engine, [number]: [Term; 1]) -> Outcome {
    let number = e.natural(number)?;
    Bridge::look(e, |bridge| {
        bridge.solver.resume(number);
        bridge.settle()
    })
}

/// The `dom`, `inf`, `sup`, `size` or `degree` of a variable or an integer.
pub fn fd_about_3(e: &mut Engine, [what, term, answer]: [Term; 3]) -> Outcome {
    Bridge::look(e, |bridge| {
        let (what, var) = (bridge.e.atom_name(what)?, bridge.known(term));
        let domain = match var {
            Some(var) => bridge.solver.store.domain(var),
            None if term.is_var() => Domain::default().complement(),
            None => Domain::single(bridge.integer(term)?),
        };
        let (low, high) = domain.bounds().ok_or(Stop::Fail)?;
        let found = match what {
            "inf" => bridge.int_term(low),
            "sup" => bridge.int_term(high),
            "size" => bridge.int_term(&domain.size()),
            "degree" => Term::int(var.map_or(0, |var| degree(&bridge.solver.store, var)) as i64),
            _ => bridge.domain_term(&domain),
        };
        bridge.e.give(answer, found)
    })
}

/// The goals for a variable, as a list with this tail. The caller backtracks over it.
pub fn fd_goals_3(e: &mut Engine, [variable, goals, tail]: [Term; 3]) -> Outcome {
    Bridge::look(e, |bridge| {
        let found = bridge.residue(bridge.known(variable).ok_or(Stop::Fail)?)?;
        let list = bridge.e.new_list(&found, tail);
        bridge.keep().and_then(|()| bridge.e.give(goals, list))
    })
}

/// Starts a search on some variables, with a list of its three settings, and `[]` or a list of what to make least.
pub fn fd_search_4(e: &mut Engine, [list, settings, objective, number]: [Term; 4]) -> Outcome {
    Bridge::look(e, |bridge| {
        let mut vars = Vec::new();
        for item in bridge.e.items(list)?.into_iter().map(Term::value) {
            if !item.is_var() {
                bridge.integer(item)?;
                continue;
            }
            let var = *vars.push_mut(bridge.known(item).ok_or(Stop::Wait)?);
            let (low, high) = bridge.solver.store.bounds(var);
            if !low.is_finite() || !high.is_finite() {
                return Err(Stop::Wait);
            }
        }
        let objective = bridge.vars(objective)?.first().copied();
        let mut search = Search {
            vars,
            choice: Choice::Leftmost,
            descends: false,
            branching: Branching::Step,
            objective,
            best: None,
        };
        for setting in bridge.e.items(settings)? {
            match bridge.e.atom_name(setting)? {
                "ff" => search.choice = Choice::Smallest,
                "ffc" => search.choice = Choice::Constrained,
                "min" => search.choice = Choice::LowestMin,
                "max" => search.choice = Choice::HighestMax,
                "down" => search.descends = true,
                "enum" => search.branching = Branching::Each,
                "bisect" => search.branching = Branching::Bisect,
                _ => {}
            }
        }
        let bookmark = bridge.solver.store.note_other();
        bridge.solver.searches.push((bookmark, search));
        bridge.keep()?;
        bridge.e.give(number, Term::int(bridge.solver.searches.len() as i64 - 1))
    })
}

/// Finds the variable to branch on, and how many come before the first that has no value. It is given that count so
/// far, and `[]` or the variable whose second branch has just been taken. The variable is `[]` if all have values.
pub fn fd_choose_5(e: &mut Engine, [number, from, last, first, chosen]: [Term; 5]) -> Outcome {
    let (position, var) = Bridge::look(e, |Bridge { solver, .. }| {
        let (search, store) = (&solver.searches.get(number.small_value() as usize)?.1, &solver.store);
        match last.is_small().then(|| store.var(last.small_value())).flatten() {
            Some(var) if search.stays_with(store, var) => Some((from.small_value() as usize, var)),
            _ => search.choose(store, from.small_value() as usize),
        }
    })
    .map_or((from, Term::NIL), |(position, var)| (Term::int(position as i64), Term::int(var.0.into())));
    require(e.unify(first, position) && e.unify(chosen, var))
}

/// Takes branch 1 or 2 on a variable.
pub fn fd_branch_3(e: &mut Engine, [number, var, branch]: [Term; 3]) -> Outcome {
    Bridge::change(e, |Bridge { solver, .. }| {
        let (search, var) = solver
            .searches
            .get(number.small_value() as usize)
            .zip(solver.store.var(var.small_value()))
            .ok_or(Stop::Fail)?;
        failing(search.1.branch(&mut solver.store, var, branch == Term::int(1)))
    })
}

/// Notes the objective's value in a solution, and fails.
pub fn fd_improve_1(e: &mut Engine, [number]: [Term; 1]) -> Outcome {
    Bridge::look(e, |Bridge { solver, .. }| {
        let search = &mut solver.searches.get_mut(number.small_value() as usize).ok_or(Stop::Fail)?.1;
        search.best = Some(search.objective.and_then(|var| solver.store.value(var)).ok_or(Stop::Wait)?);
        Err(Stop::Fail)
    })
}

/// The least value that has been noted.
pub fn fd_best_2(e: &mut Engine, [number, value]: [Term; 2]) -> Outcome {
    Bridge::look(e, |bridge| {
        let best = bridge.solver.searches.get(number.small_value() as usize).and_then(|search| search.1.best.clone());
        let best = bridge.int_term(&best.ok_or(Stop::Fail)?);
        bridge.e.give(value, best)
    })
}
