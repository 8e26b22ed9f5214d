//! Goals that wait for a variable which nothing can bind.

use super::super::Flow;
use super::super::graph::{Node, ValueId};
use super::super::instances::InstanceId;
use super::super::shapes::Shape;
use super::refusals::{Fit, Survey};
use crate::kernel::{Mode, Origin, Role};
use parlog_syntax::Term;
use parlog_syntax::diagnostic::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

fn is_unbound(flow: &Flow, node: Node) -> bool {
    flow.graph.shapes(node).all(|shape| shape == Shape::Cell)
}

/// A guard cannot bind a variable from outside. It waits for somebody else to, and so for ever if there is nobody.
pub fn stuck_guards(flow: &Flow) -> Vec<Diagnostic> {
    let in_guard = |id: InstanceId| flow.instances[id].setting.in_guard;
    let mut binders = FxHashMap::default();
    for &(cell, by) in &flow.bindings {
        let inside = binders.entry(cell).or_insert(Some(by));
        *inside = inside.filter(|_| in_guard(by));
    }
    let warning = |&(cell, by): &(ValueId, InstanceId)| {
        let (name, value) = (flow.cell_names.get(&cell)?, &flow.graph[cell]);
        let is_stuck = binders[&cell] == Some(by) && !in_guard(value.maker) && !flow.escaped.contains(&cell);
        if !is_stuck
            || is_unbound(flow, value.fields[0])
            || flow.program[flow.instances[by].predicate].dialect.has_views()
        {
            return None;
        }
        let mut chain = std::iter::successors(Some(by), |&id| flow.instances[id].caller);
        let guard = chain.find(|&id| {
            matches!(flow.program[flow.instances[id].predicate].origin, Origin::Auxiliary(Role::Guard, _))
        })?;
        let guard = flow.instances.place(guard, flow.program[flow.instances[guard].predicate].span);
        let message = format!("a guard would have to bind `{}`, and so waits for ever", Term::written_name(name));
        let hint = "a guard can bind only its own variables: give it a new one, and pass the value on after the commit; \
                    `call_with_timeout/3` races a goal that has a result against the clock";
        Some(
            Diagnostic::warning("stuck_guard", message, value.span, "made outside the guard")
                .label(guard, "but only this guard binds it")
                .hint(hint),
        )
    };
    flow.bindings.iter().filter_map(warning).collect()
}

/// The variables that goals wait for, though no goal that runs binds them. Failing that, the outputs that never come.
pub fn starved(survey: &mut Survey) -> Vec<Diagnostic> {
    let flow = survey.flow;
    let mut waiting = Vec::new();
    for site in flow.sites.iter().filter(|site| !flow.instances[site.callee].setting.may_fail) {
        if let Fit::Waits(cell) = survey.call_fit(site) {
            waiting.push((cell, flow.instances.place(site.caller, site.goal.span)));
        }
    }
    for need in flow.needs.iter().filter(|need| !need.setting.may_fail && is_unbound(flow, need.node)) {
        waiting.extend(flow.graph.ids(need.node).first().map(|&cell| (cell, flow.instances.place(need.by, need.span))));
    }
    let mut reported = FxHashSet::default();
    let warning = |(cell, waiter)| {
        let (name, span) = (flow.cell_names.get(&cell).filter(|name| !name.starts_with('_'))?, flow.graph[cell].span);
        let message = format!("`{}` is waited for, but nothing binds it", Term::written_name(name));
        let warning =
            Diagnostic::warning("no_producer", message, span, "never bound").label(waiter, "this waits for it");
        reported.insert(span).then(|| warning.hint("check the order of the arguments, and that a clause answers it"))
    };
    let found: Vec<_> = waiting.into_iter().filter_map(warning).collect();
    if found.is_empty() { endless(survey).into_iter().collect() } else { found }
}

/// A predicate with no way out of its recursion, and an output that it gives only on the way out.
fn endless(survey: &Survey) -> Option<Diagnostic> {
    let flow = survey.flow;
    let running = flow
        .instances
        .frames()
        .iter()
        .filter(|frame| flow.graph.has_happened(frame.commitment))
        .map(|frame| frame.instance);
    running.rev().find_map(|id| {
        let (instance, predicate) = (&flow.instances[id], &flow.program[flow.instances[id].predicate]);
        let is_suspect = flow.recursion.is_endless[instance.predicate.0]
            && predicate.origin == Origin::Written
            && instance.entry.is_none();
        let at =
            predicate.positions(Mode::Output).find(|&at| is_suspect && flow.graph.ids(instance.args[at]).is_empty())?;
        let message = format!("{} never gives its argument {} a value", survey.name(id), at + 1);
        Some(
            Diagnostic::warning("missing_clause", message, predicate.span, "every clause goes round again")
                .hint("add a clause that ends the recursion"),
        )
    })
}
