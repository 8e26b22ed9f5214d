//! Base cases in line. Half the calls in a tree of recursion are leaves, and a call costs more than a leaf does.

use crate::Context;
use crate::arithmetic::{order, small_order};
use crate::names::{ident, tuple};
use crate::predicate::Function;
use crate::terms::immediate;
use parlog_frontend::analysis::{Comparison, Shape, Test};
use parlog_frontend::kernel::{Origin, PredicateId, Step};
use parlog_syntax::{Kind, Term};
use proc_macro2::TokenStream;
use quote::quote;

const MAX_TESTS: usize = 3;

/// Whether the predicate calls itself other than by a jump, and its first clause only tests arguments and gives one of
/// them or a constant.
pub fn has_base(context: &Context, id: PredicateId) -> bool {
    let (predicate, plan) = (&context.program[id], &context.plans[id.0]);
    let calls = |body: &parlog_frontend::analysis::Body| {
        Step::goals(&body.steps).iter().filter(|goal| goal.predicate() == Some(id)).count() > usize::from(body.loops)
    };
    if context.counts_reductions
        || context.is_library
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
    pub fn base(&mut self) -> TokenStream {
        if !self.has_base {
            return TokenStream::new();
        }
        let (row, place) = (&self.plan.selection.rows[0], |place: &str| {
            let place = ident(place);
            quote! { #place }
        });
        let tests: Vec<_> = row
            .tests
            .iter()
            .map(|test| match test {
                Test::Compare { sides, accept, .. } => {
                    let (sides, accept) = (small_order(sides, &mut |name| place(name)), order(*accept));
                    quote! { #sides.is_some_and(|order| order.is(#accept)) }
                }
                _ => self.holds(test),
            })
            .collect();
        let result = |term: &Term| {
            immediate(self.tables, term)
                .or_else(|| Some(place(&row.bindings.iter().find(|binding| Some(&binding.0) == term.as_variable())?.1)))
        };
        let results = tuple(&self.plan.bodies[0].results.iter().filter_map(result).collect::<Vec<_>>());
        let (name, function, parameters, return_type) =
            (self.name("base"), &self.signature.function, self.signature.parameters(), self.return_type());
        let visibility = self.context.inner_visibility();
        quote! {
         #[inline(always)]
         #visibility fn #name(w: &mut Worker, #(#parameters: Term),*) #return_type {
          if #(#tests &&)* w.spend_if_able() { #results } else { #function(w, #(#parameters),*) }
         }
        }
    }
}
