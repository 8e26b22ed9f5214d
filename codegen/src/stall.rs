//! What a call does when it has picked no clause: it gets more fuel and tries again, or leaves a goal record.
//!
//! Mostly a call waits for whole arguments, and a few inline tests show which. They give a bit for each such argument,
//! or none, which leaves the matter to the probe.

use crate::arithmetic::{order, small_order};
use crate::guard::type_test;
use crate::predicate::Function;
use crate::tokens::{Uses, number};
use crate::value::Value;
use parlog_frontend::analyse::{Comparison, Test, argument_place};
use parlog_syntax::Name;
use parlog_syntax::vocabulary::{Class, Order};
use proc_macro2::TokenStream;
use quote::quote;

/// Beyond these the code costs rustc more than it saves a run.
const MAX_CLAUSES: usize = 6;
const MAX_TESTS: usize = 6;
/// Only the first arguments have a bit.
const BITS: usize = 32;

impl Function<'_> {
    pub fn stall(&mut self) -> TokenStream {
        if self.stalls_in_line() || (self.is_free && !self.context.has_probe(self.id)) {
            return TokenStream::new();
        }
        let (tests, awaited) = self.awaited().unwrap_or((TokenStream::new(), quote! { 0 }));
        let (function, entry, parameters) = (&self.signature.function, &self.signature.entry, self.parameters());
        let uses = Uses::of(&quote! { #tests #awaited });
        let tested = parameters.iter().filter(|parameter| uses.has(parameter));
        let (values, declared) = (self.own_values(), self.declared_parameters(&Uses::of(&quote! { #(#parameters)* })));
        let unboxed =
            values.iter().filter(|value| value.is_unboxed).map(|value| quote! { let #value = #value.term(w); });
        let terms: Vec<_> = parameters.iter().map(Value::new).collect();
        let leave = self.signature.leave(&terms, |args| quote! { w.stall_call(#entry, #args, #awaited) });
        let (name, return_type, visibility) = (self.name("stall"), self.return_type(), self.context.inner_visibility());
        quote! {
            #[cold]
            #[inline(never)]
            #visibility fn #name(w: &mut Worker, #(#declared),*) #return_type {
                if w.refuel() {
                    return #function(w, #(#parameters),*);
                }
                #(#unboxed)*
                #(let #tested = #tested.resolve();)*
                #tests
                #leave
            }
        }
    }

    /// Statements over the resolved arguments, and then an expression for the bits. `None` if the probe must decide.
    fn awaited(&mut self) -> Option<(TokenStream, TokenStream)> {
        let selection = &self.plan.selection;
        let Some(key) = selection.key.filter(|&key| key < BITS) else { return self.waits() };
        // Once the key is bound, the call may wait for another argument.
        let is_other = |place: &&Name| self.position(place).is_some_and(|at| at != key);
        let mut tests = selection.rows.iter().flat_map(|row| &row.tests);
        if tests.any(|test| test.needs().iter().all(is_other))
            && let Some(waits) = self.waits()
        {
            return Some(waits);
        }
        let (argument, distance) = (&self.arguments[key], number(key));
        let shift = (key > 0).then(|| quote! { << #distance });
        Some((TokenStream::new(), quote! { u32::from(#argument.is_var()) #shift }))
    }

    /// The same from the tests of each clause before the first `;`.
    fn waits(&mut self) -> Option<(TokenStream, TokenStream)> {
        let first = self.plan.selection.groups.first().filter(|first| first.clauses.len() <= MAX_CLAUSES)?;
        if self.signature.is_deep {
            return None;
        }
        let clauses = first.clauses.clone().map(|clause| self.wait_clause(clause)).collect::<Option<Vec<_>>>()?;
        Some((quote! { let mut waits = Waits::default(); #(#clauses)* }, quote! { waits.awaited() }))
    }

    /// Which argument a place is, if it is a whole one that has a bit.
    fn position(&self, place: &Name) -> Option<usize> {
        self.signature.passed.iter().copied().find(|&at| at < BITS && argument_place(at) == *place)
    }

    fn wait_clause(&mut self, clause: usize) -> Option<TokenStream> {
        // The tests of an argument's fields have nothing to look at while the argument is unbound.
        let is_field = |place: &&Name| self.position(place).is_none() && place.contains('_');
        let tests = self.plan.selection.rows[clause].tests.iter();
        let (inner, tests): (Vec<_>, Vec<_>) = tests.partition(|test| test.needs().iter().any(is_field));
        if !(1..=MAX_TESTS).contains(&tests.len()) {
            return None;
        }
        let tests = tests.into_iter().map(|test| self.wait_test(test, &inner)).collect::<Option<Vec<_>>>()?;
        Some(quote! { #(#tests)* waits.end_clause(); })
    }

    /// `inner` are the clause's tests of fields.
    fn wait_test(&mut self, test: &Test, inner: &[&Test]) -> Option<TokenStream> {
        let mut positions = test.needs().into_iter().map(|place| self.position(place)).collect::<Option<Vec<_>>>()?;
        positions.sort_unstable();
        positions.dedup();
        let arguments: Vec<_> = positions.iter().map(|&at| self.arguments[at].clone()).collect();
        let positions = positions.into_iter().map(number);
        Some(match test {
            Test::Shape { fields, .. } => {
                let (method, holds) = (
                    if !inner.iter().flat_map(|test| test.needs()).any(|place| fields.contains(place)) {
                        quote! { test }
                    } else {
                        quote! { structure }
                    },
                    self.holds(test),
                );
                quote! { waits.#method(#(#arguments, #positions)*, #holds); }
            }
            Test::Check { primitive, .. } if primitive.class() != Class::Peek => {
                let holds = type_test(*primitive, &quote! { #(#arguments)* })?;
                quote! { waits.test(#(#arguments, #positions)*, #holds); }
            }
            Test::Compare { how: Comparison::Arithmetic, sides, accept }
                if !arguments.is_empty() && !accept.is(Order::UNLIKE) =>
            {
                let (sides, accept) = (small_order(sides, &mut |place| self.places.value(place))?, order(*accept));
                quote! { waits.compare(#accept, #sides, [#((#arguments, #positions)),*]); }
            }
            _ => return None,
        })
    }
}
