//! The decision tree, as inline tests.
//!
//! An unbound variable simply matches nothing here. Where a `;` follows, meeting one raises `doubt`,
//! and the probe is asked whether the clauses so far have really failed.

use crate::arithmetic::{self, small, small_order};
use crate::body::primitive_path;
use crate::names::{ident, number};
use crate::predicate::Function;
use crate::terms::Block;
use parlog_frontend::analysis::{Arm, Comparison, Node, Shape, Test};
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Name, Term};
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashSet;

/// The condition for a primitive that looks only at the top of a resolved term.
pub fn type_test(primitive: Primitive, term: &TokenStream) -> Option<TokenStream> {
    Some(match primitive {
        Primitive::Data | Primitive::Nonvar => quote! { !#term.is_var() },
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

/// The template of a comparison in a guard, which only holds the sides together.
pub fn sides_term(sides: &[Term; 2]) -> Term {
    Term::apply(",", sides.to_vec(), sides[0].span)
}

fn place_tokens(place: &Name) -> TokenStream {
    let place = ident(place);
    quote! { #place }
}

/// The places that are known to be resolved.
type Resolved = FxHashSet<Name>;

fn resolve(place: &Name, resolved: &mut Resolved) -> TokenStream {
    let name = ident(place);
    if resolved.insert(place.clone()) {
        quote! { #name = #name.resolve(); }
    } else {
        TokenStream::new()
    }
}

impl Function<'_> {
    pub fn nodes(&mut self, nodes: &[Node], mut resolved: Resolved) -> TokenStream {
        let mut code = TokenStream::new();
        for node in nodes {
            code.extend(match node {
                Node::Branch(arms) => self.branch(arms, &mut resolved),
                Node::Clause(clause, tests) if tests.is_empty() => self.commit(*clause),
                Node::Clause(clause, tests) => {
                    let mut resolved = resolved.clone();
                    let tests: TokenStream = tests.iter().map(|test| self.straight(test, &mut resolved)).collect();
                    let commit = self.commit(*clause);
                    quote! { 'clause: { #tests #commit } }
                }
            });
        }
        code
    }

    fn straight(&mut self, test: &Test, resolved: &mut Resolved) -> TokenStream {
        let (look, holds, fields) = (self.look(test, resolved), self.holds(test), self.fields(test));
        quote! { #look if !(#holds) { break 'clause; } #fields }
    }

    fn branch(&mut self, arms: &[Arm], resolved: &mut Resolved) -> TokenStream {
        let look = self.look(&arms[0].test, resolved);
        let bodies = arms.iter().map(|arm| {
            let (fields, then) = (self.fields(&arm.test), self.nodes(&arm.then, resolved.clone()));
            quote! { { #fields #then } }
        });
        let bodies: Vec<_> = bodies.collect();
        let tests = match &arms[0].test {
            Test::Shape { place, .. } if arms.len() > 1 => self.switch(place, arms, &bodies),
            _ => {
                let conditions: Vec<_> = arms.iter().map(|arm| self.holds(&arm.test)).collect();
                quote! { #(if #conditions #bodies)* }
            }
        };
        quote! { #look #tests }
    }

    /// Lists first, since a loop over one is the commonest.
    fn switch(&mut self, place: &Name, arms: &[Arm], bodies: &[TokenStream]) -> TokenStream {
        let place = ident(place);
        let (mut list, mut constants, mut structures) = (None, Vec::new(), Vec::new());
        for (arm, body) in arms.iter().zip(bodies) {
            let Test::Shape { shape, .. } = &arm.test else { unreachable!("a switch is on shapes") };
            match shape {
                Shape::List => list = Some(body),
                Shape::Structure(..) => structures.push((self.pattern(shape), body)),
                _ => constants.push((self.pattern(shape), body)),
            }
        }
        let mut code = quote! { {} };
        for (subject, cases) in [(quote! { #place.functor() }, structures), (quote! { #place }, constants)] {
            let (patterns, bodies): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
            if !patterns.is_empty() {
                code = quote! { match #subject { #(#patterns => #bodies)* _ => #code } };
            }
        }
        list.map_or_else(|| code.clone(), |list| quote! { if #place.is_cons() #list else { #code } })
    }

    /// The constant that an atom, a small integer or a structure's functor must equal.
    pub fn pattern(&mut self, shape: &Shape) -> TokenStream {
        match shape {
            Shape::Atom(name) => self.tables.atom(name),
            Shape::Small(value) => self.tables.int(*value),
            Shape::Structure(name, arity) => self.tables.functor(name, *arity),
            Shape::List => unreachable!("a list cell is known by its tag"),
        }
    }

    /// Statements that look at a test's subject.
    fn look(&mut self, test: &Test, resolved: &mut Resolved) -> TokenStream {
        let (look, undecided) = match test {
            Test::Check { place, primitive } if type_test(*primitive, &TokenStream::new()).is_none() => {
                let (place, primitive) = (ident(place), primitive_path(*primitive));
                (quote! { let value = w.check(#primitive, #place); }, quote! { value.is_none() })
            }
            Test::Check { place, primitive } if primitive.class() == Class::Peek => return resolve(place, resolved),
            Test::Shape { place, .. } | Test::Check { place, .. } => {
                let name = ident(place);
                (resolve(place, resolved), quote! { #name.is_var() })
            }
            Test::Compare { how, sides, .. } => (self.compare(*how, sides), quote! { order.is(Order::UNKNOWN) }),
            Test::Evaluate { expression, .. } => {
                let slow = self.slow_path("value", expression);
                let value = match small(expression, &mut place_tokens) {
                    Some(quick) => quote! { match #quick.term() { None => #slow, value => value } },
                    None => slow,
                };
                (quote! { let value = #value; }, quote! { value.is_none() })
            }
            Test::Build { term, .. } => {
                return self.build(std::slice::from_ref(term), |values| quote! { let value = #(#values)*; });
            }
            Test::Fail => return TokenStream::new(),
        };
        let doubt = self.tracks_doubt.then(|| quote! { doubt |= #undecided; });
        quote! { #look #doubt }
    }

    /// Resolves the operands for good, so that a loop takes this path once.
    fn slow_path(&mut self, method: &str, term: &Term) -> TokenStream {
        let (template, operands) = self.tables.template(term);
        let (method, operands) = (ident(method), operands.into_iter().map(|place| ident(place)).collect::<Vec<_>>());
        quote! { { #(#operands = #operands.resolve();)* w.#method(#template, &[#(#operands),*]) } }
    }

    fn compare(&mut self, how: Comparison, sides: &[Term; 2]) -> TokenStream {
        if how != Comparison::Arithmetic {
            let method = ident(if how == Comparison::Identity { "identity" } else { "standard" });
            return self.build(sides, |values| quote! { let order = w.#method(#(#values),*); });
        }
        let slow = self.slow_path("order", &sides_term(sides));
        match small_order(sides, &mut place_tokens) {
            Some(quick) => quote! { let order = match #quick { Some(order) => order, None => Sides::Other(#slow) }; },
            None => quote! { let order = #slow; },
        }
    }

    /// Builds terms over places, and uses them.
    fn build(&mut self, terms: &[Term], last: impl FnOnce(&[crate::terms::Value]) -> TokenStream) -> TokenStream {
        let mut block = Block::new(self.context, self.tables);
        terms.iter().flat_map(Term::variables).for_each(|place| block.know_place(place));
        let values = block.terms(terms);
        block.emit(last(&values));
        self.guard_words += block.words;
        block.code
    }

    /// The condition under which a test that has been looked at succeeds.
    pub fn holds(&mut self, test: &Test) -> TokenStream {
        match test {
            Test::Shape { place, shape: Shape::List, .. } => {
                let place = ident(place);
                quote! { #place.is_cons() }
            }
            Test::Shape { place, shape, .. } => {
                let (place, pattern) = (ident(place), self.pattern(shape));
                let functor = matches!(shape, Shape::Structure(..)).then(|| quote! { .functor() });
                quote! { #place #functor == #pattern }
            }
            Test::Compare { accept, .. } => {
                let accept = arithmetic::order(*accept);
                quote! { order.is(#accept) }
            }
            Test::Check { place, primitive } => {
                type_test(*primitive, &place_tokens(place)).unwrap_or(quote! { value == Some(true) })
            }
            Test::Evaluate { .. } => quote! { value.is_some() },
            Test::Build { .. } => quote! { true },
            Test::Fail => quote! { false },
        }
    }

    /// Statements that name the places which a successful test gives.
    fn fields(&mut self, test: &Test) -> TokenStream {
        let source = |index: usize| match test {
            Test::Shape { place, shape: Shape::List, .. } => {
                let (place, field) = (ident(place), ident(["head", "tail"][index]));
                quote! { #place.#field() }
            }
            Test::Shape { place, .. } => {
                let (place, index) = (ident(place), number(index));
                quote! { #place.arg(#index) }
            }
            Test::Evaluate { .. } => quote! { value.unwrap_or(Term::HOLE) },
            _ => quote! { value },
        };
        let places = test.gives().iter().enumerate().map(|(index, place)| {
            let (place, source) = (ident(place), source(index));
            quote! { let mut #place = #source; }
        });
        places.collect()
    }
}
