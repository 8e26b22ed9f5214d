//! The Rust values that stand for terms.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// An expression that is cheap to repeat.
#[derive(Clone)]
pub struct Value {
    pub tokens: TokenStream,
    /// The tokens as text. Two values with the same text are the same term.
    pub text: String,
    /// Its type is `Unboxed`, and not `Term`.
    pub is_unboxed: bool,
}

impl Value {
    pub fn new(tokens: impl ToTokens) -> Value {
        Value::of(tokens, false)
    }

    pub fn of(tokens: impl ToTokens, is_unboxed: bool) -> Value {
        let tokens = tokens.into_token_stream();
        Value { text: tokens.to_string(), tokens, is_unboxed }
    }

    pub fn hole() -> Value {
        Value::new(quote! { Term::HOLE })
    }
}

impl ToTokens for Value {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.tokens.clone());
    }
}

pub fn type_name(is_unboxed: bool) -> TokenStream {
    if is_unboxed {
        quote! { Unboxed }
    } else {
        quote! { Term }
    }
}

/// What follows a value to make it a term.
pub fn boxing(is_unboxed: bool) -> Option<TokenStream> {
    is_unboxed.then(|| quote! { .term(w) })
}

/// What follows a term to make it a value.
pub fn unboxing(is_unboxed: bool) -> Option<TokenStream> {
    is_unboxed.then(|| quote! { .unboxed(w) })
}

/// An array of the values as terms, and a statement that must come first, since boxing needs the worker.
pub fn array(values: &[Value]) -> (Option<TokenStream>, TokenStream) {
    let boxings = values.iter().map(|value| boxing(value.is_unboxed));
    let array = quote! { [#(#values #boxings),*] };
    if values.iter().any(|value| value.is_unboxed) {
        (Some(quote! { let args = #array; }), quote! { args })
    } else {
        (None, array)
    }
}
