//! The quick way to suspend.
//!
//! Mostly a call waits for whole arguments, and a few inline tests show which. They give a bit for each such argument,
//! or none, which leaves the matter to the probe.

use crate::arithmetic::{order, small_order};
use crate::names::{ident, number};
use crate::predicate::Function;
use crate::select::type_test;
use parlog_frontend::analysis::{Comparison, Test, argument_place};
use parlog_syntax::Name;
use parlog_syntax::vocabulary::Class;
use proc_macro2::TokenStream;
use quote::quote;

/// Beyond these the code costs rustc more than it saves a run.
const MAX_CLAUSES: usize = 6;
const MAX_TESTS: usize = 6;
const BITS: usize = 32;

impl Function<'_> {
    fn position(&self, place: &Name) -> Option<usize> {
        self.signature.passed.iter().copied().find(|&at| at < BITS && argument_place(at) == *place)
    }

    /// Statements that note a wait in `held`, or leave a clause that has failed.
    fn wait_test(&mut self, test: &Test) -> Option<TokenStream> {
        let (places, positions): (Vec<_>, Vec<_>) = test
            .needs()
            .into_iter()
            .map(|place| Some((ident(place), number(self.position(place)?))))
            .collect::<Option<_>>()?;
        let bits = quote! { #(u32::from(#places.is_var()) << #positions)|* };
        let holds = match test {
            // The tests of the fields are vacuous only while the whole is unbound.
            Test::Shape { fields, .. } if !fields.is_empty() => {
                let holds = self.holds(test);
                return Some(
                    quote! { if #(#places)*.is_var() { held |= #bits; } else if #holds { break 'done 0; } else { break 'clause; } },
                );
            }
            Test::Shape { .. } => self.holds(test),
            Test::Check { primitive, .. } if primitive.class() != Class::Peek => {
                type_test(*primitive, &quote! { #(#places)* })?
            }
            Test::Compare { how: Comparison::Arithmetic, sides, accept }
                if !places.is_empty() && !accept.is(parlog_syntax::vocabulary::Order::UNLIKE) =>
            {
                let (sides, accept) = (
                    small_order(sides, &mut |place| {
                        let place = ident(place);
                        quote! { #place }
                    })?,
                    order(*accept),
                );
                return Some(quote! {
                 match #sides {
                  Some(order) => if !order.is(#accept) { break 'clause; },
                  None if #((#places.is_var() || #places.is_small()))&&* && #bits != 0 => held |= #bits,
                  None => break 'done 0,
                 }
                });
            }
            _ => return None,
        };
        Some(quote! { if #(#places)*.is_var() { held |= #bits; } else if !(#holds) { break 'clause; } })
    }

    fn wait_clause(&mut self, clause: usize) -> Option<TokenStream> {
        let tests = &self.plan.selection.rows[clause].tests;
        let is_inside = |place: &&Name| self.position(place).is_none() && place.contains('_');
        let own: Vec<_> = tests.iter().filter(|test| !test.needs().iter().any(is_inside)).collect();
        let tests: Vec<_> =
            own.iter().map(|test| self.wait_test(test)).collect::<Option<_>>().filter(|_| own.len() <= MAX_TESTS)?;
        Some(quote! { 'clause: { let mut held = 0; #(#tests)* if held == 0 { break 'done 0; } value |= held; } })
    }

    /// An expression for the bits, over resolved arguments.
    pub fn waits(&mut self) -> TokenStream {
        let selection = &self.plan.selection;
        if let Some(key) = selection.key.filter(|&key| key < BITS) {
            let (place, key) = (ident(&argument_place(key)), number(key));
            return quote! { u32::from(#place.is_var()) << #key };
        }
        let first =
            selection.groups.first().filter(|first| first.clauses.len() <= MAX_CLAUSES && !self.signature.is_deep);
        let clauses = first
            .and_then(|first| first.clauses.clone().map(|clause| self.wait_clause(clause)).collect::<Option<Vec<_>>>());
        clauses.map_or(quote! { 0 }, |clauses| quote! { 'done: { let mut value = 0; #(#clauses)* value } })
    }
}
