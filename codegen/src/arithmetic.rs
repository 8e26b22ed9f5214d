//! The inline half of arithmetic, for small integers. The runtime evaluates the rest from a template.

use crate::names::ident;
use crate::tokens::{number, unbracketed};
use parlog_syntax::vocabulary::{Function, Order, SMALL_MAX, SMALL_MIN};
use parlog_syntax::{Name, Term};
use proc_macro2::TokenStream;
use quote::quote;

/// A longer expression is left to the runtime.
const INLINE_EXPRESSION: usize = 64;

/// An expression of type `Small` that can take a method call, if the term can have a small value.
pub fn small(term: &Term, variable: &mut impl FnMut(&Name) -> TokenStream) -> Option<TokenStream> {
    if term.subterms().nth(INLINE_EXPRESSION).is_some() {
        return None;
    }
    if let Some(name) = term.as_variable() {
        let value = variable(name);
        return Some(quote! { #value.small() });
    }
    if let Some(value @ SMALL_MIN..=SMALL_MAX) = term.as_i64() {
        let value = number(value);
        return Some(quote! { Small::of(#value) });
    }
    let (function, args) = Function::of_term(term)?;
    let args = args.iter().map(|arg| small(arg, variable)).collect::<Option<Vec<_>>>()?;
    let method = |name: &str| {
        let (name, receiver, rest) = (ident(name), &args[0], args[1..].iter().map(unbracketed));
        quote! { #receiver.#name(#(#rest),*) }
    };
    let infix = |operator: TokenStream| {
        let (left, right) = (&args[0], &args[1]);
        quote! { (#left #operator #right) }
    };
    Some(match function {
        Function::Add => infix(quote! { + }),
        Function::Subtract => infix(quote! { - }),
        Function::Multiply => infix(quote! { * }),
        Function::And => infix(quote! { & }),
        Function::Or => infix(quote! { | }),
        Function::Xor => infix(quote! { ^ }),
        Function::ShiftLeft => infix(quote! { << }),
        Function::ShiftRight => infix(quote! { >> }),
        Function::Negate => quote! { (-#(#args)*) },
        Function::Identity => quote! { #(#args)* },
        Function::Divide => method("divide"),
        Function::Quotient => method("quotient"),
        Function::Div => method("floor_quotient"),
        Function::Mod => method("modulo"),
        Function::Rem => method("remainder"),
        Function::Min => method("min"),
        Function::Max => method("max"),
        Function::Abs => method("abs"),
        _ => return None,
    })
}

/// An expression of type `Option<Sides>` that compares the two sides, if they can have small values.
pub fn small_order(sides: &[Term], variable: &mut impl FnMut(&Name) -> TokenStream) -> Option<TokenStream> {
    let (left, right) = (small(&sides[0], variable)?, unbracketed(&small(&sides[1], variable)?));
    Some(quote! { #left.order(#right) })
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
