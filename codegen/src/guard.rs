//! One test of a head or a flat guard, in line.
//!
//! An unbound variable simply matches nothing here. Where a `;` follows, meeting one sets `undecided`,
//! and the probe is asked whether the clauses so far have really failed.

use crate::arithmetic::{self, Operands};
use crate::body::{operation, primitive_path};
use crate::names::ident;
use crate::places::written_name;
use crate::predicate::Function;
use crate::terms::Block;
use crate::tokens::{Uses, assign, number, unbracketed};
use crate::value::Value;
use parlog_frontend::analyse::{Comparison, Kinds, Row, Shape, Test};
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Name, Term};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

/// The places that are known to be resolved.
pub type Resolved = FxHashSet<Name>;

/// The condition for a primitive that looks only at the top of a resolved term.
pub fn type_test(primitive: Primitive, term: &TokenStream) -> Option<TokenStream> {
    Some(match primitive {
        Primitive::Data | Primitive::Nonvar => quote! { !#term.is_var() },
        Primitive::Fresh => quote! { are_fresh(#term) },
        Primitive::Var
        | Primitive::Atom
        | Primitive::Integer
        | Primitive::Float
        | Primitive::Number
        | Primitive::String
        | Primitive::Atomic
        | Primitive::Compound
        | Primitive::Callable
        | Primitive::List => {
            let method = ident(&format!("is_{}", primitive.name()));
            quote! { #term.#method() }
        }
        _ => return None,
    })
}

impl Function<'_> {
    /// The constant that an atom, a small integer or a structure's functor must equal.
    pub fn pattern(&mut self, shape: &Shape) -> TokenStream {
        match shape {
            Shape::Atom(name) => self.tables.atom(name),
            Shape::Small(value) => self.tables.int(*value),
            Shape::Structure(name, arity) => self.tables.functor(name, *arity),
            Shape::List => unreachable!("a list cell is known by its tag"),
        }
    }

    /// The arguments that hand a term over places to the runtime: its template, and the operands.
    pub fn template(&mut self, term: &Term) -> TokenStream {
        let title = format!("{:#}", self.places.shown(term));
        self.template_titled(term, &title)
    }

    /// The same for an arithmetic comparison, whose template only holds the sides together.
    pub fn sides_template(&mut self, sides: &[Term; 2]) -> TokenStream {
        let title = format!("{:#} versus {:#}", self.places.shown(&sides[0]), self.places.shown(&sides[1]));
        self.template_titled(&Term::apply(",", sides.to_vec(), sides[0].span), &title)
    }

    fn template_titled(&mut self, term: &Term, title: &str) -> TokenStream {
        let (template, operands) = self.tables.template_titled(term, title);
        let operands = operands.into_iter().map(|place| self.places.value(place));
        quote! { #template, &[#(#operands),*] }
    }

    fn resolve(&self, place: &Name, resolved: &mut Resolved) -> TokenStream {
        match self.places.unresolved(place) {
            Some(name) if resolved.insert(place.clone()) => quote! { #name = #name.resolve(); },
            _ => TokenStream::new(),
        }
    }

    /// Resolves the operands of a slow path for good, so that a loop takes that path once, and then boxes them.
    fn resolve_operands(&self, terms: &[Term]) -> TokenStream {
        let mut seen = FxHashSet::default();
        let places: Vec<_> = terms.iter().flat_map(Term::variables).filter(|place| seen.insert(*place)).collect();
        let names = places.iter().filter_map(|place| self.places.unresolved(place));
        let resolve = assign(names.map(|name| (name.clone(), quote! { #name.resolve() })));
        let unboxed = places.iter().map(|place| self.places.operand(place)).filter(|value| value.is_unboxed);
        let boxings = unboxed.map(|value| quote! { let #value = #value.term(w); });
        quote! { #resolve #(#boxings)* }
    }

    /// The places in expressions, for arithmetic in line.
    fn operands(&self, terms: &[Term]) -> Option<Operands> {
        Operands::new(terms, !self.context.optimises, |place| {
            let Value { tokens, is_unboxed, .. } = self.places.operand(place);
            (tokens, if is_unboxed { Kinds::FLOAT } else { self.numbers.get(place).copied().unwrap_or_default() })
        })
    }

    /// The statement that notes why the next `;` may not be passed, if one follows.
    pub fn note_undecided(&mut self, condition: TokenStream) -> Option<TokenStream> {
        self.has_noted |= self.tracks_undecided;
        self.tracks_undecided.then(|| quote! { undecided |= #condition; })
    }

    /// Statements that look at a test's subject. `rows` are those of the clauses that make the test.
    pub fn look(&mut self, test: &Test, rows: &[&Row], resolved: &mut Resolved) -> TokenStream {
        let (look, is_undecided) = match test {
            Test::Check { place, primitive } if type_test(*primitive, &TokenStream::new()).is_none() => {
                let (place, primitive) = (self.places.value(place), primitive_path(*primitive));
                (quote! { let outcome = w.check(#primitive, #place); }, quote! { outcome.is_none() })
            }
            Test::Check { place, primitive } if primitive.class() == Class::Peek => {
                return self.resolve(place, resolved);
            }
            Test::Shape { place, .. } | Test::Check { place, .. } => {
                let value = self.places.value(place);
                (self.resolve(place, resolved), quote! { #value.is_var() })
            }
            Test::Compare { how, sides, .. } => (self.compare(*how, sides), quote! { order.is(Order::UNKNOWN) }),
            Test::Evaluate { place, expression } => {
                // An operation on a bound variable would take its slow path, at every turn of a loop.
                let operands = operation(expression).map_or(&[][..], |(_, operands)| &operands[..1]);
                let mut look: TokenStream = operands
                    .iter()
                    .filter_map(Term::as_variable)
                    .map(|operand| self.resolve(operand, resolved))
                    .collect();
                look.extend(self.evaluate(expression));
                resolved.extend((!operands.is_empty()).then(|| place.clone()));
                (look, quote! { computed.is_none() })
            }
            Test::Build { place, .. } if self.places.has(place) => return TokenStream::new(),
            Test::Build { place, term } => {
                let (code, values) = self.build(std::slice::from_ref(term), written_name(place, rows));
                self.places.add_built(place, values[0].tokens.clone());
                return code;
            }
            Test::Fail => unreachable!("a clause that cannot succeed gets no code"),
        };
        let note = self.note_undecided(is_undecided);
        quote! { #look #note }
    }

    fn evaluate(&mut self, expression: &Term) -> TokenStream {
        let terms = std::slice::from_ref(expression);
        let (resolve, template) = (self.resolve_operands(terms), self.template(expression));
        let (first, quick) = match operation(expression).filter(|_| self.context.optimises) {
            Some((function, operands)) => {
                let (code, values) = self.build(operands, None);
                (Some(code), Some(quote! { #function(w, #(#values),*) }))
            }
            None => (None, self.operands(terms).and_then(|operands| operands.value(expression))),
        };
        match quick.as_ref().map(unbracketed) {
            Some(quick) => quote! {
                #first
                let computed = match #quick {
                    None => { #resolve w.value(#template) }
                    quick => quick,
                };
            },
            None if resolve.is_empty() => quote! { let computed = w.value(#template); },
            None => quote! { let computed = { #resolve w.value(#template) }; },
        }
    }

    fn compare(&mut self, how: Comparison, sides: &[Term; 2]) -> TokenStream {
        if how != Comparison::Arithmetic {
            let method = ident(if how == Comparison::Identity { "identity" } else { "standard" });
            let (code, values) = self.build(sides, None);
            return quote! { #code let order = w.#method(#(#values),*); };
        }
        let (resolve, template) = (self.resolve_operands(sides), self.sides_template(sides));
        match self.operands(sides).and_then(|operands| operands.order(sides)).as_ref().map(unbracketed) {
            Some(quick) => quote! {
                let order = match #quick {
                    Some(order) => order,
                    None => { #resolve Sides::Other(w.order(#template)) }
                };
            },
            None if resolve.is_empty() => quote! { let order = w.order(#template); },
            None => quote! { let order = { #resolve w.order(#template) }; },
        }
    }

    /// Statements that build terms over places, and the terms.
    fn build(&mut self, terms: &[Term], name: Option<&str>) -> (TokenStream, Vec<Value>) {
        let known: Vec<_> =
            terms.iter().flat_map(Term::variables).map(|place| (place, self.places.value(place))).collect();
        let mut block = Block::new(self.context, self.tables, &mut self.places.locals, self.id);
        for (place, value) in known {
            block.define(place, Value::new(value));
        }
        let values = terms.iter().map(|term| block.term_named(term, name)).collect();
        self.guard_words += block.words;
        (block.code, values)
    }

    /// The condition under which a test that has been looked at succeeds.
    pub fn holds(&mut self, test: &Test) -> TokenStream {
        match test {
            Test::Shape { place, shape: Shape::List, .. } => {
                let place = self.places.value(place);
                quote! { #place.is_cons() }
            }
            Test::Shape { place, shape, .. } => {
                let (place, pattern) = (self.places.value(place), self.pattern(shape));
                let functor = matches!(shape, Shape::Structure(..)).then(|| quote! { .functor() });
                quote! { #place #functor == #pattern }
            }
            Test::Compare { accept, .. } => {
                let accept = arithmetic::order(*accept);
                quote! { order.is(#accept) }
            }
            Test::Check { place, primitive } => {
                type_test(*primitive, &self.places.value(place)).unwrap_or(quote! { outcome == Some(true) })
            }
            Test::Evaluate { .. } => quote! { computed.is_some() },
            Test::Build { .. } | Test::Fail => unreachable!("the outcome is known without a condition"),
        }
    }

    /// Statements that take out of a matched term those fields that the code after them `uses`.
    pub fn fields(&self, test: &Test, variables: &[Option<Ident>], uses: &Uses) -> TokenStream {
        let Test::Shape { place, shape, .. } = test else { return TokenStream::new() };
        let whole = self.places.value(place);
        let field = |index: usize| match (shape, number(index)) {
            (Shape::List, _) if index == 0 => quote! { #whole.head() },
            (Shape::List, _) => quote! { #whole.tail() },
            (_, index) => quote! { #whole.arg(#index) },
        };
        let declare = |(index, variable): (usize, &Option<Ident>)| {
            let (field, resolve) = (field(index), self.resolve_integer(shape, &test.gives()[index]));
            uses.declaration(variable.as_ref()?, quote! { #field #resolve })
        };
        variables.iter().enumerate().filter_map(declare).collect()
    }

    /// A field that was once a variable may stay one for long, and would send each use down a slow path.
    /// That of a float is short already.
    fn resolve_integer(&self, shape: &Shape, place: &Name) -> Option<TokenStream> {
        let is_used = self.computes || *shape != Shape::List;
        (is_used && self.numbers.get(place)?.has(Kinds::INTEGER)).then(|| quote! { .resolve_integer() })
    }
}
