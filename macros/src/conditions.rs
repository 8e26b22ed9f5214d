//! `#[cfg]` and `#[cfg_attr]` on a block's lines.
//!
//! A macro cannot ask what is configured. So a block with a condition expands to two, under that condition and its
//! opposite, and rustc goes on to expand only one.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

/// What stands for a line that is configured out.
const NEVER: &str = "__parlog_never";

/// A conditional attribute, from the brackets after a `#`.
struct Conditional {
    condition: TokenStream,
    /// What a `cfg_attr` stands for.
    attributes: Option<Vec<TokenStream>>,
}

impl Conditional {
    fn of(pair: &[TokenTree]) -> Option<Conditional> {
        let [TokenTree::Punct(mark), TokenTree::Group(brackets), ..] = pair else { return None };
        let mut inside: Vec<_> = brackets.stream().into_iter().collect();
        // An attribute that another macro passes on is in brackets that do not show.
        if let [TokenTree::Group(group)] = &inside[..] {
            inside = group.stream().into_iter().collect();
        }
        let [TokenTree::Ident(name), TokenTree::Group(arguments)] = &inside[..] else { return None };
        if mark.as_char() != '#' || brackets.delimiter() != Delimiter::Bracket || !(name == "cfg" || name == "cfg_attr")
        {
            return None;
        }
        let arguments: Vec<_> = arguments.stream().into_iter().collect();
        let parts = arguments.split(|token| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ','));
        let mut parts = parts.filter(|part| !part.is_empty()).map(|part| part.iter().cloned().collect());
        Some(Conditional { condition: parts.next()?, attributes: (name == "cfg_attr").then(|| parts.collect()) })
    }
}

/// The tokens, with the attributes that have this condition decided.
fn decided(mut tokens: &[TokenTree], condition: &str, holds: bool) -> TokenStream {
    let mut output = TokenStream::new();
    while let Some(first) = tokens.first() {
        let Some(found) = Conditional::of(tokens).filter(|found| found.condition.to_string() == condition) else {
            output.extend([first.clone()]);
            tokens = &tokens[1..];
            continue;
        };
        let (never, span) = (syn::Ident::new(NEVER, first.span()), tokens[1].span());
        let attributes = match (found.attributes, holds) {
            (Some(attributes), true) => attributes,
            (None, false) => vec![quote!(#never)],
            // It stays an attribute, so that one in a wrong place is found in every configuration.
            _ => vec![quote_spanned!(span=> allow())],
        };
        for attribute in attributes {
            let mut brackets = Group::new(Delimiter::Bracket, attribute);
            brackets.set_span(span);
            output.extend([first.clone(), brackets.into()]);
        }
        tokens = &tokens[2..];
    }
    output
}

/// The two blocks, if this one has a condition.
pub fn split(tokens: &TokenStream) -> Option<TokenStream> {
    let tokens: Vec<_> = tokens.clone().into_iter().collect();
    let condition = tokens.windows(2).find_map(Conditional::of)?.condition;
    let [with, without] = [true, false].map(|holds| decided(&tokens, &condition.to_string(), holds));
    Some(quote! {
        #[cfg(#condition)]
        ::parlog::parlog! { #with }
        #[cfg(not(#condition))]
        ::parlog::parlog! { #without }
    })
}

pub fn is_never(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident(NEVER)
}
