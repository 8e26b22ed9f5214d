//! The wrapper for an `extern fn` line.

use crate::input::{Imported, bare, parameters, parts, result};
use parlog_frontend::Extern;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type};

/// `T`, for anything written as `Result<T, ...>`.
fn success(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = bare(ty) else { return None };
    let last = path.path.segments.last().filter(|last| last.ident.to_string().ends_with("Result"))?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    if let GenericArgument::Type(ty) = arguments.args.first()? { Some(ty) } else { None }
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

/// An expression of type `Function`.
pub fn wrapper(Imported { path, signature }: &Imported) -> TokenStream {
    let local = |name: &str| Ident::new(name, Span::mixed_site());
    let (arguments, value, result) = (local("arguments"), local("value"), result(signature));
    let inputs = parameters(signature).map(|(_, ty)| match bare(ty) {
        Type::Reference(syn::TypeReference { elem, .. }) => quote_spanned! {ty.span()=>
            <_ as ::core::borrow::Borrow<#elem>>::borrow(&#arguments.take::<<#elem as ::std::borrow::ToOwned>::Owned>()?)
        },
        _ => quote_spanned!(ty.span()=> #arguments.take::<#ty>()?),
    });
    let unwrap = success(&result).map(|_| {
        quote_spanned! {result.span()=>
            use ::parlog::__private::{AsTerm as _, AsText as _};
            let #value = #value.map_err(|error| (&::parlog::__private::Cause(::core::cell::Cell::new(::core::option::Option::Some(error)))).refusal())?;
        }
    });
    let plain = success(&result).unwrap_or(&result);
    let outputs = match bare(plain) {
        _ if is_test(plain) => quote!(#value.then(::std::vec::Vec::new).ok_or(::parlog::__private::Refusal::Failed)),
        ty => {
            let terms = parts(ty).into_iter().enumerate().map(|(at, part)| {
                let index = matches!(ty, Type::Tuple(_)).then(|| syn::Index::from(at)).map(|index| quote!(.#index));
                quote_spanned!(part.span()=> <#part as ::parlog::IntoTerm>::into_term(#value #index))
            });
            quote!(::core::result::Result::Ok(::std::vec![#(#terms),*]))
        }
    };
    let (count, call) = (signature.inputs.len(), quote_spanned!(path.span()=> #path(#(#inputs),*)));
    quote! {
        ::parlog::__private::Function {
            inputs: #count,
            call: |#arguments| {
                let #value: #result = #call;
                #unwrap
                #outputs
            },
        }
    }
}
