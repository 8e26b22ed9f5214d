//! Decides which findings are mistakes.
//!
//! The analysis lets a value go wherever it might, so a refusal alone proves little: `[]` reaches every `last/2`. It counts
//! only with more evidence, such as that nothing else in the program has a use for the value.

mod dead;
mod refusals;
mod waits;
mod wording;

use super::Flow;
use super::graph::ValueId;
use super::heads::PatternId;
use super::shapes::{Kinds, Shape};
use crate::kernel::Goal;
use crate::lint::is_slip;
use parlog_syntax::diagnostic::Diagnostic;
use refusals::{Fit, Receiver, Refusal, Survey, origin};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn report(flow: &Flow, diagnostics: &mut Vec<Diagnostic>) {
    let mut survey = Survey::of(flow);
    let (mut found, mut failing) = certain(&mut survey);
    let trusts_ends = !has_doubtful_end(flow);
    found.extend(survey.refusals.iter().filter(|refusal| survey.is_mistake(refusal, trusts_ends)).cloned());
    // One slip shows at each goal that the value reaches, and one missing clause with each value that needs it.
    let (mut origins, mut receivers) = (FxHashSet::default(), FxHashSet::default());
    found.retain(|refusal| {
        let (span, shape) = origin(flow, refusal.value);
        origins.insert((span, shape)) && receivers.insert((survey.receiver_place(refusal), shape))
    });
    let mut new: Vec<_> = found.iter().map(|refusal| survey.describe(refusal)).collect();
    // A call that is wrong as it is written has been reported, with less to say.
    diagnostics.retain(|old| old.code != "no_match" || !new.iter().any(|own| old.span().contains(own.span())));
    failing.retain(|own| !diagnostics.iter().any(|old| old.code == "no_match" && old.span() == own.span()));
    new.append(&mut failing);
    new.extend(waits::stuck_guards(flow));
    new.extend(dead::clauses(&survey, diagnostics.iter().chain(&new).filter(|old| old.code != "singleton")));
    // Any of these mistakes leaves other goals waiting.
    let explains = |old: &Diagnostic| {
        ["no_producer", "unbound_output", "circular_wait", "consumer_first", "no_match", "missing_clause"]
            .contains(&old.code)
    };
    if new.is_empty() && !diagnostics.iter().any(explains) {
        new.extend(waits::starved(&mut survey));
    }
    diagnostics.append(&mut new);
}

/// The calls that fail whenever they are made: those for which one value is to blame, and the rest.
fn certain<'f>(survey: &mut Survey<'f>) -> (Vec<Refusal<'f>>, Vec<Diagnostic>) {
    let flow = survey.flow;
    let key =
        |site: &super::Site| (std::ptr::from_ref::<Goal>(site.goal), flow.instances.place(site.caller, site.goal.span));
    let (mut can_succeed, mut failing) = (FxHashMap::<_, bool>::default(), Vec::new());
    for site in flow.sites.iter().filter(|site| !flow.instances[site.callee].setting.may_fail) {
        let fails = survey.call_fit(site) == Fit::Fails;
        *can_succeed.entry(key(site)).or_default() |= !fails;
        failing.extend(fails.then_some(site));
    }
    let (mut refusals, mut others) = (Vec::new(), Vec::new());
    for site in failing {
        // Where other copies of the call succeed, this one may stand in a clause that is never chosen.
        match survey.culprit(site) {
            Some(refusal) if !can_succeed[&key(site)] || survey.is_of_other_kind(&refusal) => refusals.push(refusal),
            None if !can_succeed[&key(site)] => others.push(survey.describe_call(site)),
            _ => {}
        }
    }
    (refusals, others)
}

/// Whether a stream that ends is merged with one that does not. The analysis then takes the result to end.
fn has_doubtful_end(flow: &Flow) -> bool {
    let succeeds = |id: super::InstanceId| flow.graph.has_happened(flow.instances[id].success);
    let is_endless = |&value: &ValueId| flow.graph[value].shape == Shape::Cons && !succeeds(flow.graph[value].maker);
    flow.instances.ids().filter(|&id| succeeds(id)).any(|id| {
        let instance = &flow.instances[id];
        let inputs = instance.heads.iter().flat_map(|head| &head.inputs);
        let streams: FxHashSet<_> =
            inputs.filter(|input| flow.patterns[input.1].shape == Some(Shape::Cons)).map(|input| input.0).collect();
        // The library's `merge/2` reads one stream in each of many goals.
        (streams.len() > 1 || instance.entry.is_some())
            && streams.into_iter().map(|at| instance.args[at]).any(|node| {
                flow.graph.shapes(node).any(|shape| shape == Shape::Nil) && flow.graph.ids(node).iter().any(is_endless)
            })
    })
}

impl Survey<'_> {
    fn is_mistake(&self, refusal: &Refusal, trusts_ends: bool) -> bool {
        let (flow, instance) = (self.flow, &self.flow.instances[refusal.by]);
        let origin @ (_, shape) = origin(flow, refusal.value);
        let is_handled = match refusal.receiver {
            Receiver::Clauses(_) => instance.setting.may_fail || refusal.has_default,
            Receiver::BuiltIn(need) => need.setting.may_fail || need.setting.may_throw,
        };
        let is_clear = flow.graph.shapes(refusal.node).all(|shape| shape != Shape::Unknown);
        let has_company = || {
            flow.graph
                .shapes(refusal.node)
                .any(|other| other.is_known() && other.kinds().family().has(self.wanted_kinds(refusal)))
        };
        let may_be_left_out = || (self.sifted.contains(&origin) || self.dropped.contains(&origin)) && has_company();
        match shape {
            _ if self.is_misspelt(refusal, is_handled, is_clear) => true,
            _ if is_handled => false,
            _ if self.is_of_other_kind(refusal) && may_be_left_out() => false,
            _ if self.is_of_other_kind(refusal) && is_clear && flow.is_fine => true,
            Shape::Nil => {
                flow.recursion.is_endless[instance.predicate.0]
                    && trusts_ends
                    && self.is_argument(refusal)
                    && self.wanted_kinds(refusal) == Kinds::CONS
            }
            Shape::Cons if self.wanted_kinds(refusal) == Kinds::NIL && self.is_argument(refusal) => {
                flow.graph
                    .ids(flow.graph[refusal.value].fields[0])
                    .iter()
                    .any(|&item| self.is_useless(item) && flow.graph[item].shape.is_known())
                    || self.is_useless(refusal.value)
            }
            _ => self.is_useless(refusal.value),
        }
    }

    /// Whether the value is a near miss for a pattern, and one of the two has no partner anywhere.
    fn is_misspelt(&self, refusal: &Refusal, is_handled: bool, is_clear: bool) -> bool {
        let (flow, origin @ (_, shape)) = (self.flow, origin(self.flow, refusal.value));
        let Some(wanted) = self.nearest(refusal).and_then(|pattern| flow.patterns[pattern].shape) else { return false };
        let is_unwanted = !self.taken.contains(&origin);
        let (is_unasked, is_unmade) =
            (!self.asked.contains(&shape), !self.made.contains(&wanted) && (is_unwanted || is_clear));
        let is_renamed = flow.names.of(shape).map(|own| own.0) != flow.names.of(wanted).map(|own| own.0);
        match shape {
            _ if !is_handled => is_unasked || is_unmade || is_unwanted,
            // Words that differ by a letter are common, and so is one name with two arities. A clause that takes anything
            // may be meant for the other.
            Shape::Atom(_) if is_renamed => is_unmade,
            _ => (is_unasked || is_unmade) && (is_renamed || self.is_useless(refusal.value)),
        }
    }

    fn is_useless(&self, value: ValueId) -> bool {
        let origin = origin(self.flow, value);
        !self.taken.contains(&origin) && !self.sifted.contains(&origin) && !self.printed.contains(&origin)
    }

    /// Whether the value is refused as a whole argument, and not as a part of one.
    fn is_argument(&self, refusal: &Refusal) -> bool {
        self.flow.instances[refusal.by].args.contains(&refusal.node)
    }

    fn patterns(&self, refusal: &Refusal) -> impl Iterator<Item = PatternId> {
        match &refusal.receiver {
            Receiver::Clauses(patterns) => patterns.iter().copied(),
            Receiver::BuiltIn(_) => [].iter().copied(),
        }
    }

    fn wanted_kinds(&self, refusal: &Refusal) -> Kinds {
        match refusal.receiver {
            Receiver::BuiltIn(need) => need.shape.kinds(),
            Receiver::Clauses(_) => {
                self.patterns(refusal).fold(Kinds::NONE, |all, id| all.or(self.flow.patterns[id].kinds()))
            }
        }
    }

    /// Whether numbers, strings, lists and other terms have been confused.
    fn is_of_other_kind(&self, refusal: &Refusal) -> bool {
        !self.flow.graph[refusal.value].shape.kinds().family().has(self.wanted_kinds(refusal))
    }

    /// The receiver's pattern that the value was most likely meant for.
    fn nearest(&self, refusal: &Refusal) -> Option<PatternId> {
        let (flow, shape) = (self.flow, self.flow.graph[refusal.value].shape);
        let (name, arity) = flow.names.of(shape)?;
        let distance = |id: PatternId| {
            let (other, count) = flow.names.of(flow.patterns[id].shape?)?;
            let is_near =
                if other == name { count.abs_diff(arity) == 1 } else { count == arity && is_slip(name, other, arity) };
            is_near.then(|| (strsim::osa_distance(name, other), id))
        };
        self.patterns(refusal).filter_map(distance).min_by_key(|found| found.0).map(|found| found.1)
    }
}
