//! A predicate's probe: every test of every clause, as calls into the runtime.

use crate::arithmetic;
use crate::body::primitive_path;
use crate::names::{ident, number};
use crate::predicate::Function;
use crate::select::sides_term;
use crate::terms::immediate;
use parlog_frontend::analysis::{Comparison, Shape, Test};
use parlog_syntax::Term;
use proc_macro2::TokenStream;
use quote::quote;

impl Function<'_> {
    /// The statements for the clauses in `range`.
    pub fn probe(&mut self, range: std::ops::Range<usize>) -> TokenStream {
        let mut code = TokenStream::new();
        for clause in range {
            code.extend(self.plan.selection.rows[clause].tests.iter().map(|test| self.probe_test(test)));
            if self.predicate.clauses[clause].deep_guard.is_some() {
                let clause = number(clause);
                code.extend(quote! { probe.guard(rivals, #clause); });
            }
            code.extend(quote! { probe.end_clause(); });
        }
        code
    }

    fn template_arguments(&mut self, term: &Term) -> TokenStream {
        let (template, operands) = self.tables.template(term);
        let operands = operands.into_iter().map(|place| ident(place));
        quote! { #template, &[#(#operands),*] }
    }

    fn probe_operand(&mut self, term: &Term) -> TokenStream {
        let place = term.as_variable().map(|place| ident(place)).map(|place| quote! { #place });
        place.or_else(|| immediate(self.tables, term)).unwrap_or_else(|| {
            let (literal, _) = self.tables.template(term);
            quote! { probe.literal(#literal) }
        })
    }

    fn probe_test(&mut self, test: &Test) -> TokenStream {
        let gives: Vec<_> = test.gives().iter().map(|place| ident(place)).collect();
        match test {
            Test::Shape { place, shape, .. } => {
                let place = ident(place);
                if *shape == Shape::List {
                    return quote! { let (#(#gives),*) = probe.cons(#place); };
                }
                let (pattern, indices) = (self.pattern(shape), (0..gives.len()).map(number));
                match shape {
                    Shape::Structure(..) => {
                        quote! { let value = probe.structure(#place, #pattern); #(let #gives = probe.arg(value, #indices);)* }
                    }
                    _ => quote! { probe.constant(#place, #pattern); },
                }
            }
            Test::Compare { how: Comparison::Arithmetic, sides, accept } => {
                let (accept, arguments) = (arithmetic::order(*accept), self.template_arguments(&sides_term(sides)));
                quote! { probe.compare(#accept, #arguments); }
            }
            Test::Compare { how, sides, accept } => {
                let method = ident(if *how == Comparison::Identity { "identity" } else { "standard" });
                let (accept, [left, right]) =
                    (arithmetic::order(*accept), sides.each_ref().map(|side| self.probe_operand(side)));
                quote! { probe.#method(#accept, #left, #right); }
            }
            Test::Check { place, primitive } => {
                let (place, primitive) = (ident(place), primitive_path(*primitive));
                quote! { probe.check(#primitive, #place); }
            }
            Test::Evaluate { expression, .. } => {
                let arguments = self.template_arguments(expression);
                quote! { let #(#gives)* = probe.evaluate(#arguments); }
            }
            Test::Build { term, .. } => {
                let arguments = self.template_arguments(term);
                quote! { let #(#gives)* = probe.instantiate(#arguments); }
            }
            Test::Fail => quote! { probe.fail(); },
        }
    }
}
