//! The wrapper for an `extern fn` line.
//!
//! Each value has the place of its type in the line, so that is where rustc reports a mismatch with the function.

use crate::input::Imported;
use crate::types::{bare, is_one_of, named, parameters, parts, result};
use parlog_frontend::Extern;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Type;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

/// `T`, for anything written as `Result<T, ...>`.
fn success(ty: &Type) -> Option<&Type> {
    named(ty).filter(|(name, _)| name.to_string().ends_with("Result"))?.1
}

fn is_test(ty: &Type) -> bool {
    matches!(bare(ty), Type::Path(path) if path.path.is_ident("bool"))
}

pub fn describe(Imported { signature, .. }: &Imported) -> Extern {
    let result = result(signature);
    let value = success(&result).unwrap_or(&result);
    let outputs = if is_test(value) { 0 } else { parts(value).len() };
    Extern { name: signature.ident.unraw().to_string(), inputs: signature.inputs.len(), outputs }
}

fn local(name: &str, place: Span) -> Ident {
    Ident::new(name, Span::mixed_site().located_at(place))
}

/// The statement that takes an input, and the expression that passes it.
fn input(arguments: &Ident, at: usize, ty: &Type) -> (TokenStream, TokenStream) {
    let name = local(&format!("input{at}"), ty.span());
    let Type::Reference(syn::TypeReference { elem, .. }) = bare(ty) else {
        return (quote_spanned!(ty.span()=> let #name = #arguments.take::<#ty>(#at)?;), quote!(#name));
    };
    let owner = local(&format!("owner{at}"), ty.span());
    let take = match is_one_of(elem, &["str"]) {
        true => quote!(#arguments.text(#at)),
        false => quote_spanned!(ty.span()=> #arguments.take::<<#elem as ::std::borrow::ToOwned>::Owned>(#at)),
    };
    let borrow = quote_spanned!(ty.span()=> <_ as ::core::borrow::Borrow<#elem>>::borrow(&#owner));
    (quote!(let #owner = #take?; let #name = #borrow;), quote!(#name))
}

/// An expression of type `Function`, and the items that give compiled code its quick way in. `number` is its place
/// among the block's.
pub fn wrapper(number: usize, line: &Imported) -> (TokenStream, TokenStream) {
    let Imported { path, signature, is_blocking } = line;
    let (arguments, result) = (local("arguments", Span::call_site()), result(signature));
    let (value, private) = (local("value", result.span()), quote!(::parlog::__private));
    let (takes, inputs): (Vec<_>, Vec<_>) =
        parameters(signature).enumerate().map(|(at, (_, ty))| input(&arguments, at, ty)).unzip();
    let unwrap = success(&result).map(|_| {
        quote_spanned! {result.span()=>
            use #private::{AsTerm as _, AsText as _};
            let #value = #value.map_err(|error| (&#private::Cause(::core::cell::Cell::new(::core::option::Option::Some(error)))).refusal())?;
        }
    });
    let plain = success(&result).unwrap_or(&result);
    let gives = match bare(plain) {
        _ if is_test(plain) => quote!(#value.then_some(()).ok_or(#private::Refusal::Failed)?;),
        ty => {
            let give = |(at, part): (usize, &Type)| {
                let index = matches!(ty, Type::Tuple(_)).then(|| syn::Index::from(at)).map(|index| quote!(.#index));
                quote_spanned!(part.span()=> #arguments.give::<#part>(#at, #value #index)?;)
            };
            parts(ty).into_iter().enumerate().map(give).collect()
        }
    };
    let awaited = signature.asyncness.map(|word| quote_spanned!(word.span=> .await));
    let call = quote_spanned!(path.span()=> #path(#(#inputs),*) #awaited);
    let steps = quote! {
        #(#takes)*
        let #value = #call;
        let #value: #result = #value;
        #unwrap
        #gives
    };
    let ok = quote!(::core::result::Result::Ok::<_, #private::Refusal>);
    let (name, Extern { inputs, outputs, .. }) = (quote::format_ident!("__parlog_function_{number}"), describe(line));
    let (body, plain) = match () {
        () if signature.asyncness.is_some() => (
            quote_spanned! {path.span()=>
                Async(|mut #arguments| ::std::boxed::Box::pin(async move { { #steps } #ok(#arguments) }))
            },
            None,
        ),
        () if *is_blocking => (quote!(Blocking(|#arguments| { #steps #ok(()) })), None),
        () => {
            let result = quote!(::core::result::Result<(), #private::Refusal>);
            (
                quote!(Plain(#name)),
                Some(
                    quote!(#[inline] fn #name(#arguments: &mut #private::Arguments<'_>) -> #result { #steps #ok(()) }),
                ),
            )
        }
    };
    let [w, site, functor, given, taken] =
        ["w", "site", "functor", "given", "taken"].map(|name| local(name, Span::call_site()));
    let quick = plain.as_ref().map_or(
        quote!(false),
        |_| quote!(__PARLOG_FUNCTIONS[#number].call::<#inputs, #outputs>(#w, (#site, #functor), #given, #taken, #name)),
    );
    let (generated, term) = (quote!(#private::generated), quote!(#private::generated::Term));
    let items = quote! {
        #plain
        impl #generated::Host<#number> for __parlog_program::Functions {
            #[inline(always)]
            fn call(
                #w: &mut #generated::Worker,
                #site: #generated::Entry,
                #functor: #term,
                #given: &[#term],
                #taken: &mut [#term],
            ) -> bool {
                #quick
            }
        }
    };
    (quote!(#private::Function::new(#number, #inputs, #private::Body::#body)), items)
}
