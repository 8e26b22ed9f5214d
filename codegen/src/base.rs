//! Base cases in line. Half the calls in a tree of recursion are leaves, and a call costs more than a leaf does.

use crate::Context;
use crate::arithmetic::{order, small_order};
use crate::predicate::Function;
use crate::terms::immediate;
use crate::tokens::{Uses, tuple};
use parlog_frontend::analyse::{Comparison, Shape, Test};
use parlog_frontend::kernel::{Origin, PredicateId, Step};
use parlog_syntax::{Kind, Term};
use proc_macro2::TokenStream;
use quote::quote;

const MAX_TESTS: usize = 3;

/// Whether the predicate calls itself other than by a jump, and its first clause only tests arguments and gives one of
/// them or a constant.
pub fn has_base(context: &Context, id: PredicateId) -> bool {
    let (predicate, plan) = (&context.program[id], &context.plans[id.0]);
    let calls = |body: &parlog_frontend::analyse::Body| {
        Step::goals(&body.steps).iter().filter(|goal| goal.predicate() == Some(id)).count() > usize::from(body.loops)
    };
    if context.counts_reductions
        || context.is_library
        || plan.unboxed.contains(&true)
        || plan.selection.is_wide()
        || predicate.origin != Origin::Written
        || predicate.has_deep_guard()
        || !plan.bodies.iter().any(calls)
    {
        return false;
    }
    let is_simple = |test: &Test| match test {
        Test::Shape { shape, .. } => matches!(shape, Shape::Atom(_) | Shape::Small(_)),
        Test::Compare { how: Comparison::Arithmetic, sides, .. } => {
            small_order(sides, &mut |_| TokenStream::new()).is_some()
        }
        _ => false,
    };
    let (row, body) = (&plan.selection.rows[0], &plan.bodies[0]);
    let is_at_hand = |term: &Term| match &term.kind {
        Kind::Variable(name) => row.bindings.iter().any(|binding| binding.0 == *name),
        Kind::Atom(_) => true,
        _ => term.as_i64().is_some_and(|value| i32::try_from(value).is_ok()),
    };
    (1..=MAX_TESTS).contains(&row.tests.len())
        && row.tests.iter().all(is_simple)
        && body.steps.is_empty()
        && body.results.iter().all(is_at_hand)
}

impl Function<'_> {
    /// The function that tries the base case, if one of the `callers` calls it.
    pub fn base(&mut self, callers: &[&TokenStream]) -> TokenStream {
        let name = self.name("base");
        if !self.has_base || !callers.iter().any(|code| Uses::of(code).has(&name)) {
            return TokenStream::new();
        }
        let row = &self.plan.selection.rows[0];
        let mut tests = Vec::new();
        for test in &row.tests {
            tests.push(match test {
                Test::Compare { sides, accept, .. } => {
                    let (sides, accept) = (small_order(sides, &mut |place| self.places.value(place)), order(*accept));
                    quote! { #sides.is_some_and(|order| order.is(#accept)) }
                }
                _ => self.holds(test),
            });
        }
        let result = |term: &Term| {
            let binding = row.bindings.iter().find(|binding| Some(&binding.0) == term.as_variable());
            binding.map(|(_, place)| self.places.value(place)).or_else(|| immediate(self.tables, term))
        };
        let results: Vec<_> = self.plan.bodies[0].results.iter().filter_map(result).collect();
        let results = (!results.is_empty()).then(|| tuple(&results));
        let (function, parameters, return_type) = (&self.signature.function, self.parameters(), self.return_type());
        let visibility = self.context.inner_visibility();
        quote! {
            #[inline(always)]
            #visibility fn #name(w: &mut Worker, #(#parameters: Term),*) #return_type {
                if #(#tests &&)* w.spend_if_able() {
                    return #results;
                }
                #function(w, #(#parameters),*)
            }
        }
    }
}
