//! Clauses that no call fits, though one would if two arguments of the head changed places.

use super::super::graph::Node;
use super::super::shapes::{Kinds, Shape};
use super::refusals::Survey;
use crate::kernel::{Mode, Origin};
use parlog_syntax::diagnostic::Diagnostic;
use rustc_hash::FxHashSet;

/// A predicate at which one of the `known` warnings points gets no more.
pub fn clauses<'d>(survey: &Survey, known: impl Iterator<Item = &'d Diagnostic>) -> Vec<Diagnostic> {
    let known: Vec<_> = known.flat_map(|found| &found.labels).map(|label| label.span).collect();
    let flow = survey.flow;
    let key = |frame: &super::super::instances::Frame| (flow.instances[frame.instance].predicate, frame.clause);
    let live = flow.instances.frames().iter().filter(|frame| flow.graph.has_happened(frame.commitment));
    let mut settled: FxHashSet<_> = live.map(key).collect();
    let has = |node: Node, kinds: Kinds| {
        flow.graph.shapes(node).any(|shape| shape != Shape::Cell && shape.kinds().has(kinds))
    };
    let mut found = Vec::new();
    for frame in flow.instances.frames() {
        let (instance, head) = (&flow.instances[frame.instance], &flow.instances[frame.instance].heads[frame.clause]);
        let predicate = &flow.program[instance.predicate];
        if settled.contains(&key(frame)) || instance.entry.is_some() || predicate.origin != Origin::Written {
            continue;
        }
        let terms = &predicate.clauses[frame.clause].head;
        // What the head asks of each argument, or gives there.
        let kinds = |at: usize| match head.inputs.iter().find(|input| input.0 == at) {
            Some(&(_, pattern)) => flow.patterns[pattern].kinds().family(),
            None => Kinds::of(&terms[at]).family(),
        };
        let is_wrong = |at: usize| {
            let node = instance.args[at];
            flow.graph.shapes(node).any(Shape::is_known) && !has(node, kinds(at))
        };
        let suits = |term: usize, at: usize| {
            let in_others = || {
                predicate
                    .clauses
                    .iter()
                    .any(|other| other.head[at].as_variable().is_none() && Kinds::of(&other.head[at]).has(kinds(term)))
            };
            has(instance.args[at], kinds(term)) || (predicate.modes[at] == Mode::Output && in_others())
        };
        let wrong = head.inputs.iter().map(|input| input.0).find(|&at| is_wrong(at));
        let other =
            wrong.and_then(|wrong| (0..terms.len()).find(|&at| at != wrong && suits(wrong, at) && suits(at, wrong)));
        let is_known = || predicate.clauses.iter().any(|clause| known.iter().any(|&span| clause.span.contains(span)));
        if let (Some(wrong), Some(other)) = (wrong, other)
            && !is_known()
        {
            let example = flow
                .graph
                .ids(instance.args[wrong])
                .iter()
                .map(|&value| &flow.graph[value])
                .find(|value| value.shape.is_known());
            let message = format!("no call of `{}` can match this clause", predicate.indicator());
            let warning =
                Diagnostic::warning("swapped_arguments", message, terms[wrong].span, "never gets such a term")
                    .label(terms[other].span, "but this argument does")
                    .hint(format!(
                        "should arguments {} and {} change places?",
                        wrong.min(other) + 1,
                        wrong.max(other) + 1
                    ));
            found.extend(example.map(|value| {
                warning.label(value.span, format!("it gets {}, made here", flow.names.text(value.shape)))
            }));
            settled.insert(key(frame));
        }
    }
    found
}
