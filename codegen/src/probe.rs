//! A predicate's probe: every test of every clause, as calls into the runtime.

use crate::arithmetic;
use crate::body::primitive_path;
use crate::names::ident;
use crate::predicate::Function;
use crate::terms::immediate;
use crate::tokens::{Uses, number};
use parlog_frontend::analyse::{Comparison, PART, Shape, Test};
use parlog_syntax::Term;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Function<'_> {
    pub fn probe(&mut self) -> TokenStream {
        if !self.context.has_probe(self.id) {
            return TokenStream::new();
        }
        let (group, body) = if self.plan.selection.is_wide() { self.probe_parts() } else { self.probe_groups() };
        let (name, visibility) = (self.name("probe"), self.context.inner_visibility());
        let (args, body) = self.with_record(body);
        quote! { #visibility fn #name(probe: &mut Probe, #group: u32, #args: &[Term]) { #body } }
    }

    /// The pattern for the number of the group, and the tests.
    fn probe_groups(&mut self) -> (TokenStream, TokenStream) {
        let groups = self.plan.selection.groups.iter();
        let groups: Vec<TokenStream> =
            groups.map(|group| group.clauses.clone().map(|clause| self.probe_clause(clause)).collect()).collect();
        match groups.split_last() {
            Some((last, earlier @ [_, ..])) => {
                let numbers = (0..earlier.len()).map(number);
                (quote! { group }, quote! { match group { #(#numbers => { #earlier })* _ => { #last } } })
            }
            _ => (quote! { _ }, quote! { #(#groups)* }),
        }
    }

    /// The same for a predicate that is compiled in parts.
    fn probe_parts(&mut self) -> (TokenStream, TokenStream) {
        let groups = self.plan.selection.groups.iter().enumerate();
        let clauses: Vec<_> =
            groups.flat_map(|(at, group)| group.clauses.clone().map(move |clause| (at, clause))).collect();
        let mut code = TokenStream::new();
        for part in clauses.chunks(PART) {
            let arms = part.chunk_by(|a, b| a.0 == b.0).map(|group| {
                let tests: TokenStream = group.iter().map(|&(_, clause)| self.probe_clause(clause)).collect();
                let number = number(group[0].0);
                quote! { #number => { #tests } }
            });
            let (first, last) = (number(part[0].0), number(part[part.len() - 1].0));
            code.extend(
                quote! { if let #first..=#last = group { probe.apart(|probe| match group { #(#arms)* _ => () }); } },
            );
        }
        (quote! { group }, code)
    }

    fn probe_clause(&mut self, clause: usize) -> TokenStream {
        let (row, scope) = (&self.plan.selection.rows[clause], self.places.enter());
        let variables: Vec<_> = row.tests.iter().map(|test| self.places.declare(test, &[row])).collect();
        let (mut parts, mut uses) = (Vec::new(), Uses::default());
        for (test, variables) in row.tests.iter().zip(&variables).rev() {
            let part = self.probe_test(test, variables, &uses);
            uses.add(&part);
            parts.push(part);
        }
        parts.reverse();
        self.places.leave(scope);
        let number = number(clause);
        let guard =
            self.predicate.clauses[clause].deep_guard.as_ref().map(|_| quote! { probe.guard(guards, #number); });
        quote! { #(#parts)* #guard probe.end_clause(); }
    }

    fn probe_operand(&mut self, term: &Term) -> TokenStream {
        let place = term.as_variable().map(|place| self.places.value(place));
        place.or_else(|| immediate(self.tables, term)).unwrap_or_else(|| {
            let (literal, _) = self.tables.template(term);
            quote! { probe.literal(#literal) }
        })
    }

    /// `variables` are for the places that the test gives, and `uses` is what the clause's later tests need.
    fn probe_test(&mut self, test: &Test, variables: &[Option<Ident>], uses: &Uses) -> TokenStream {
        let needed: Vec<_> = variables.iter().map(|variable| variable.as_ref().filter(|name| uses.has(name))).collect();
        let patterns: Vec<_> = needed.iter().map(|name| name.map_or(quote! { _ }, |name| quote! { #name })).collect();
        let is_needed = needed.iter().any(Option::is_some);
        let bind = |pattern: TokenStream| is_needed.then(|| quote! { let #pattern = });
        match test {
            Test::Shape { place, shape: Shape::List, .. } => {
                let (place, bind) = (self.places.value(place), bind(quote! { (#(#patterns),*) }));
                quote! { #bind probe.cons(#place); }
            }
            Test::Shape { place, shape: shape @ Shape::Structure(..), .. } => {
                let (place, functor, bind) = (self.places.value(place), self.pattern(shape), bind(quote! { outcome }));
                let fields = needed.iter().enumerate().filter_map(|(index, name)| {
                    let index = number(index);
                    name.map(|name| quote! { let #name = probe.arg(outcome, #index); })
                });
                quote! { #bind probe.structure(#place, #functor); #(#fields)* }
            }
            Test::Shape { place, shape, .. } => {
                let (place, constant) = (self.places.value(place), self.pattern(shape));
                quote! { probe.constant(#place, #constant); }
            }
            Test::Compare { how: Comparison::Arithmetic, sides, accept } => {
                let (accept, template) = (arithmetic::order(*accept), self.sides_template(sides));
                quote! { probe.compare(#accept, #template); }
            }
            Test::Compare { how, sides, accept } => {
                let method = ident(if *how == Comparison::Identity { "identity" } else { "standard" });
                let (accept, [left, right]) =
                    (arithmetic::order(*accept), sides.each_ref().map(|side| self.probe_operand(side)));
                quote! { probe.#method(#accept, #left, #right); }
            }
            Test::Check { place, primitive } => {
                let (place, primitive) = (self.places.value(place), primitive_path(*primitive));
                quote! { probe.check(#primitive, #place); }
            }
            Test::Evaluate { expression, .. } => {
                let (template, bind) = (self.template(expression), bind(quote! { #(#patterns)* }));
                quote! { #bind probe.evaluate(#template); }
            }
            Test::Build { .. } if !is_needed => TokenStream::new(),
            Test::Build { term, .. } => {
                let template = self.template(term);
                quote! { let #(#patterns)* = probe.instantiate(#template); }
            }
            Test::Fail => quote! { probe.fail(); },
        }
    }
}
