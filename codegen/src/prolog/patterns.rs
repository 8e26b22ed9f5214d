//! Building a term, and unifying a value with a pattern.

use super::chunk::Chunk;
use crate::tokens::number;
use parlog_frontend::analyse::prolog::Principal;
use parlog_syntax::{Kind, Term};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// A name for the Rust variable that holds a list cell or a structure.
fn kind(term: &Term) -> &str {
    term.as_callable().map_or("cell", |(name, _)| name)
}

/// The arguments of a structure, or the head and the tail of a list.
fn fields(term: &Term) -> Vec<Term> {
    match &term.kind {
        Kind::List(items, tail) => vec![items[0].clone(), Term::list(items[1..].to_vec(), (**tail).clone(), term.span)],
        _ => term.children().cloned().collect(),
    }
}

fn field(term: &Term, value: &Ident, index: usize) -> TokenStream {
    let at = number(index);
    match (&term.kind, index) {
        (Kind::List(..), 0) => quote! { #value.head() },
        (Kind::List(..), _) => quote! { #value.tail() },
        _ => quote! { #value.arg(#at) },
    }
}

impl Chunk<'_, '_> {
    /// An atom or a small integer.
    fn constant(&mut self, term: &Term) -> Option<TokenStream> {
        match Principal::of(term)? {
            Principal::Atom(name) => Some(self.tables.atom(&name)),
            Principal::Small(value) => Some(self.tables.int(value)),
            _ => None,
        }
    }

    /// The term, if it is a constant or a variable with a value, and so needs no building.
    fn at_hand(&mut self, term: &Term) -> Option<TokenStream> {
        self.constant(term).or_else(|| self.known.get(term.as_variable()?).map(|known| quote! { #known }))
    }

    fn functor(&mut self, term: &Term) -> Option<TokenStream> {
        term.as_callable().map(|(name, args)| self.tables.functor(&name.into(), args.len()))
    }

    pub fn term(&mut self, term: &Term) -> TokenStream {
        if let Some(value) = self.at_hand(term) {
            return value;
        }
        if let Some(name) = term.as_variable() {
            let variable = self.declare(name, quote! { w.variable() });
            return quote! { #variable };
        }
        if self.is_shared(term) {
            let (literal, _) = self.tables.template(term);
            let value = self.temporary("literal", quote! { w.literal(#literal) });
            return quote! { #value };
        }
        // A new variable lives in its field, unless another field needs it first.
        let fields = fields(term);
        let is_alone = |part: &Term| {
            part.as_variable().is_some_and(|name| term.variables().filter(|other| *other == name).count() == 1)
        };
        let is_fresh: Vec<_> = fields.iter().map(|part| self.is_new(part) && is_alone(part)).collect();
        let values: Vec<_> = fields
            .iter()
            .zip(&is_fresh)
            .map(|(part, &is_fresh)| {
                if is_fresh {
                    quote! { FRESH }
                } else {
                    self.term(part)
                }
            })
            .collect();
        let built = self
            .functor(term)
            .map_or(quote! { w.cons(#(#values),*) }, |functor| quote! { w.structure(#functor, [#(#values),*]) });
        let value = self.temporary(kind(term), built);
        for (index, part) in fields.iter().enumerate().filter(|(index, _)| is_fresh[*index]) {
            self.unify(field(term, &value, index), part);
        }
        quote! { #value }
    }

    pub fn unify(&mut self, value: TokenStream, pattern: &Term) {
        if let Some(name) = pattern.as_variable().filter(|_| self.is_new(pattern)) {
            if !self.is_singleton(pattern) {
                self.declare(name, value);
            }
            return;
        }
        self.may_have_woken = true;
        self.may_have_bound = true;
        if let Some(constant) = self.constant(pattern) {
            return self.require(quote! { w.expect(#value, #constant) });
        }
        if pattern.as_variable().is_some() || self.is_shared(pattern) {
            let other = self.term(pattern);
            return self.require(quote! { w.unify(#other, #value) });
        }
        let fields = fields(pattern);
        let values: Vec<_> = fields.iter().map(|part| self.at_hand(part).unwrap_or(quote! { FRESH })).collect();
        let opened = self.functor(pattern).map_or(
            quote! { w.as_cons(#value, #(#values),*) },
            |functor| quote! { w.as_structure(#value, #functor, [#(#values),*]) },
        );
        if fields.iter().all(|part| self.is_singleton(part)) {
            return self.require(quote! { #opened.is_some() });
        }
        let (whole, fail) = (self.name(kind(pattern)), self.fail());
        self.code.extend(quote! { let Some(#whole) = #opened else { #fail }; });
        for (index, part) in fields.iter().enumerate() {
            self.unify(field(pattern, &whole, index), part);
        }
    }
}
