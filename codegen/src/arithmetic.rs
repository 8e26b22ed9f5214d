//! The inline half of arithmetic. The runtime evaluates the rest from a template.
//!
//! The types choose among the runtime's `Small`, `Float` and `Real`, which mixes the two. Each has no value if an
//! operand is not what was expected or anything goes wrong, so the choice never changes a result.

use crate::names::{ident, spell};
use crate::tokens::{number, unbracketed};
use parlog_frontend::analyse::Kinds;
use parlog_syntax::vocabulary::{Function, Order, SMALL_MAX, SMALL_MIN};
use parlog_syntax::{Kind, Name, Term};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// A longer expression is left to the runtime.
const INLINE_EXPRESSION: usize = 96;

/// The variables of some expressions, each with its Rust value and the numbers that it is expected to hold.
pub struct Operands {
    values: FxHashMap<Name, (TokenStream, Kinds)>,
    /// Nothing but small integers is in line.
    is_plain: bool,
}

pub fn float_literal(value: f64) -> TokenStream {
    let (sign, digits) = (value.is_sign_negative().then(|| quote! { - }), Literal::f64_unsuffixed(value.abs()));
    quote! { #sign #digits }
}

/// The exponent, if the term is a power of two.
fn power_of_two(term: &Term) -> Option<u32> {
    u32::try_from(term.as_i64()?).ok().filter(|value| value.is_power_of_two()).map(u32::ilog2)
}

/// The function as an operator or a method of `args`, whose type has it.
fn apply(function: Function, args: &[TokenStream]) -> TokenStream {
    let infix = |operator: TokenStream| {
        let (left, right) = (&args[0], &args[1]);
        quote! { (#left #operator #right) }
    };
    let name = match function {
        Function::Add => return infix(quote! { + }),
        Function::Subtract => return infix(quote! { - }),
        Function::Multiply => return infix(quote! { * }),
        Function::Divide => return infix(quote! { / }),
        Function::And => return infix(quote! { & }),
        Function::Or => return infix(quote! { | }),
        Function::Xor => return infix(quote! { ^ }),
        Function::ShiftLeft => return infix(quote! { << }),
        Function::ShiftRight => return infix(quote! { >> }),
        Function::Negate => return quote! { (-#(#args)*) },
        Function::Identity | Function::Float => return quote! { #(#args)* },
        Function::Div => "floor_quotient".into(),
        Function::Mod => "modulo".into(),
        Function::Rem => "remainder".into(),
        Function::IntegerPower => "power".into(),
        Function::Integer => "round".into(),
        Function::AtanOf => "atan2".into(),
        _ => spell(&format!("{function:?}")),
    };
    let (name, receiver, rest) = (ident(&name), &args[0], args[1..].iter().map(unbracketed));
    quote! { #receiver.#name(#(#rest),*) }
}

impl Operands {
    /// `None` if the terms are too long to be in line.
    pub fn new(terms: &[Term], is_plain: bool, mut operand: impl FnMut(&Name) -> (TokenStream, Kinds)) -> Option<Self> {
        let mut values = FxHashMap::default();
        for term in terms {
            if term.subterms().nth(INLINE_EXPRESSION).is_some() {
                return None;
            }
            values.extend(term.variables().map(|name| (name.clone(), operand(name))));
        }
        Some(Operands { values, is_plain })
    }

    /// For code that only looks for small integers, in variables that are terms.
    pub fn plain(terms: &[Term], mut value: impl FnMut(&Name) -> TokenStream) -> Option<Self> {
        Operands::new(terms, true, |name| (value(name), Kinds::INTEGER))
    }

    fn kinds(&self, term: &Term) -> Kinds {
        Kinds::of(term, &mut |name| {
            Some(self.values[name].1).filter(|&own| own != Kinds::NONE).unwrap_or(Kinds::UNKNOWN)
        })
    }

    fn all(&self, args: &[Term], part: fn(&Self, &Term) -> Option<TokenStream>) -> Option<Vec<TokenStream>> {
        args.iter().map(|arg| part(self, arg)).collect()
    }

    /// A `Small`.
    fn small(&self, term: &Term) -> Option<TokenStream> {
        use Function as F;
        if let Some((value, kinds)) = term.as_variable().map(|name| &self.values[name]) {
            return (*kinds != Kinds::FLOAT).then(|| quote! { #value.small() });
        }
        if let Some(value @ SMALL_MIN..=SMALL_MAX) = term.as_i64() {
            let value = number(value);
            return Some(quote! { Small::of(#value) });
        }
        match Function::of_term(term)? {
            (F::Integer | F::Truncate | F::Round | F::Ceiling | F::Floor, [arg])
                if self.kinds(arg) == Kinds::INTEGER =>
            {
                self.small(arg)
            }
            (function @ (F::Integer | F::Truncate | F::Round | F::Ceiling | F::Floor), [arg]) if !self.is_plain => {
                Some(apply(function, &[self.exact(arg)?]))
            }
            (F::Integer | F::Truncate | F::Round | F::Ceiling | F::Floor | F::Msb, _) => None,
            (function @ (F::Mod | F::Quotient), [dividend, divisor]) if let Some(bits) = power_of_two(divisor) => {
                let (dividend, bits) = (self.small(dividend)?, number(bits));
                Some(if function == F::Mod {
                    quote! { #dividend.low_bits(#bits) }
                } else {
                    quote! { #dividend.halved(#bits) }
                })
            }
            // In Prolog, this may give a float.
            (F::Power, _) if self.is_plain => None,
            (function, args) if self.kinds(term) != Kinds::FLOAT => {
                Some(apply(function, &self.all(args, Self::small)?))
            }
            _ => None,
        }
    }

    /// A `Float`, for a term that gives nothing else. One operand of each operator is so too.
    fn float(&self, term: &Term) -> Option<TokenStream> {
        let constant = match &term.kind {
            Kind::Variable(name) => {
                let value = &self.values[name].0;
                return Some(quote! { #value.float() });
            }
            Kind::Float(bits) => f64::from_bits(*bits),
            Kind::Atom(name) if &**name == "pi" => std::f64::consts::PI,
            Kind::Atom(name) if &**name == "e" => std::f64::consts::E,
            Kind::Integer(_) => i32::try_from(term.as_i64()?).ok()?.into(),
            _ => {
                let (function, args) = Function::of_term(term).filter(|found| found.0 != Function::LogBase)?;
                return Some(apply(function, &self.all(args, Self::nearest)?));
            }
        };
        let constant = float_literal(constant);
        Some(quote! { Float::of(#constant) })
    }

    /// The `Float` that is nearest to a number of any kind.
    fn nearest(&self, term: &Term) -> Option<TokenStream> {
        if self.kinds(term) != Kinds::INTEGER || term.as_i64().is_some() {
            return self.exact(term);
        }
        self.small(term).map(|small| quote! { #small.float() })
    }

    /// The `Float` that equals a number of any kind.
    fn exact(&self, term: &Term) -> Option<TokenStream> {
        if self.kinds(term) == Kinds::FLOAT || term.as_i64().is_some_and(|value| i32::try_from(value).is_ok()) {
            return self.float(term);
        }
        self.real(term).map(|real| quote! { #real.float() })
    }

    /// A `Real`.
    fn real(&self, term: &Term) -> Option<TokenStream> {
        use Function as F;
        let value = match (self.kinds(term), term.as_variable(), Function::of_term(term)) {
            (Kinds::FLOAT, ..) => self.float(term)?,
            (Kinds::INTEGER, ..) => self.small(term)?,
            (_, Some(name), _) => self.values[name].0.clone(),
            (.., Some((F::Sign | F::Power | F::IntegerPower, _)) | None) => return None,
            (.., Some((function, args))) => return Some(apply(function, &self.all(args, Self::real)?)),
        };
        Some(quote! { #value.real() })
    }

    /// Whether nothing suggests a float. Beside an integer that is written out, an unknown number is most often a count.
    fn expects_integers(&self, terms: &[Term]) -> bool {
        let kinds = terms.iter().fold(Kinds::NONE, |kinds, term| kinds | self.kinds(term));
        let counts = || terms.iter().flat_map(Term::subterms).any(|part| part.as_i64().is_some());
        self.is_plain || kinds == Kinds::INTEGER || (!kinds.has(Kinds::FLOAT) && counts())
    }

    /// `small` while the terms' variables are all small integers, and otherwise `real`.
    fn either(&self, terms: &[Term], small: Option<TokenStream>, real: Option<TokenStream>) -> Option<TokenStream> {
        let mut mixed: Vec<_> =
            terms.iter().flat_map(Term::variables).filter(|name| self.values[*name].1 != Kinds::INTEGER).collect();
        mixed.sort();
        mixed.dedup();
        let mixed: Vec<_> = mixed.into_iter().map(|name| &self.values[name]).collect();
        let divides = |part: &Term| matches!(Function::of_term(part), Some((Function::Divide, _)));
        let is_useful = !mixed.is_empty()
            && mixed.iter().all(|(_, kinds)| *kinds != Kinds::FLOAT)
            && !terms.iter().flat_map(Term::subterms).any(divides);
        match (small, real) {
            (Some(small), Some(real)) if is_useful => {
                let mixed = mixed.iter().map(|(value, _)| value);
                Some(quote! { (if #(#mixed.is_small())&&* { #small } else { #real }) })
            }
            (small, real) => real.or(small),
        }
    }

    /// An `Option<Unboxed>`, if the expression gives nothing but floats.
    pub fn unboxed(&self, expression: &Term) -> Option<TokenStream> {
        let float = (!self.is_plain && self.kinds(expression) == Kinds::FLOAT).then(|| self.float(expression))??;
        Some(quote! { #float.unboxed() })
    }

    /// An `Option<Term>`.
    pub fn value(&self, expression: &Term) -> Option<TokenStream> {
        let (terms, small) =
            (std::slice::from_ref(expression), self.small(expression).map(|small| quote! { #small.term() }));
        match self.kinds(expression) {
            _ if self.expects_integers(terms) => small,
            Kinds::FLOAT => self.float(expression).map(|float| quote! { #float.term(w) }),
            _ => self.either(terms, small, self.real(expression).map(|real| quote! { #real.term(w) })),
        }
    }

    /// An `Option<Sides>` that compares the two sides.
    pub fn order(&self, sides: &[Term]) -> Option<TokenStream> {
        let order = |sides: Vec<TokenStream>| {
            let (left, right) = (&sides[0], unbracketed(&sides[1]));
            quote! { #left.order(#right) }
        };
        let small = self.all(sides, Self::small).map(order);
        // `=\=` takes a bare `pi` for an atom.
        if self.expects_integers(sides) || sides.iter().any(|side| side.as_atom().is_some()) {
            return small;
        }
        self.either(sides, small, self.all(sides, Self::exact).map(order))
    }
}

/// A `Small` for an expression over terms, if it can have a small value.
pub fn small(term: &Term, value: &mut impl FnMut(&Name) -> TokenStream) -> Option<TokenStream> {
    Operands::plain(std::slice::from_ref(term), value)?.small(term)
}

/// An `Option<Sides>` that compares two sides over terms, if they can have small values.
pub fn small_order(sides: &[Term], value: &mut impl FnMut(&Name) -> TokenStream) -> Option<TokenStream> {
    Operands::plain(sides, value)?.order(sides)
}

pub fn order(order: Order) -> TokenStream {
    let name = match order {
        Order::LESS => "LESS",
        Order::EQUAL => "EQUAL",
        Order::GREATER => "GREATER",
        Order::AT_MOST => "AT_MOST",
        Order::AT_LEAST => "AT_LEAST",
        Order::UNLIKE => "UNLIKE",
        Order::APART => "APART",
        _ => "DIFFERENT",
    };
    let name = ident(name);
    quote! { Order::#name }
}
