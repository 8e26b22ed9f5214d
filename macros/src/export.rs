//! The function for a `fn` line.

use crate::input::{Exported, parameters, parts, result};
use parlog_codegen::Call;
use parlog_frontend::Analysed;
use parlog_frontend::kernel::{Mode, PredicateId, Program, indicator, prolog};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{FnArg, GenericArgument, Pat, PathArguments, Signature, Type, parse_quote};

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a function calls.
struct Target<'a> {
    module: &'a str,
    is_prolog: bool,
    modes: Vec<Mode>,
}

/// The type of a stream's items.
fn item(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = ty else { return None };
    let PathArguments::AngleBracketed(arguments) =
        &path.path.segments.last().filter(|last| last.ident == "Stream")?.arguments
    else {
        return None;
    };
    if let GenericArgument::Type(item) = arguments.args.first()? { Some(item) } else { None }
}

/// The results are a Prolog predicate's last arguments: those of its first solution, or of each in a stream.
fn find_prolog<'a>(program: &'a prolog::Program, signature: &Signature) -> Option<Target<'a>> {
    let (name, inputs, result) = (signature.ident.unraw().to_string(), signature.inputs.len(), result(signature));
    let several = parts(item(&result).unwrap_or(&result)).len();
    [several, several.min(1)].into_iter().find_map(|outputs| {
        let module = program.home_of(&(name.as_str().into(), inputs + outputs))?;
        Some(Target {
            module,
            is_prolog: true,
            modes: [vec![Mode::Input; inputs], vec![Mode::Output; outputs]].concat(),
        })
    })
}

fn find<'a>(analysed: &'a Analysed, signature: &Signature) -> syn::Result<Target<'a>> {
    let (program, found) = (&analysed.program, find_concurrent(&analysed.program, signature));
    let is_own = found.as_ref().is_ok_and(|(id, _)| !program[*id].is_library());
    match analysed.prolog.as_ref().and_then(|prolog| find_prolog(prolog, signature)) {
        Some(target) if !is_own => Ok(target),
        _ => found.map(|(id, modes)| Target {
            module: &program.modules[program[id].module.0].name,
            is_prolog: false,
            modes,
        }),
    }
}

/// The predicate, with the modes that the call gives it.
fn find_concurrent(program: &Program, signature: &Signature) -> syn::Result<(PredicateId, Vec<Mode>)> {
    let (name, inputs, result) = (signature.ident.unraw().to_string(), signature.inputs.len(), result(signature));
    let named: Vec<_> = program.visible().filter(|(key, _)| *key.0 == name).map(|(_, id)| id).collect();
    let several = parts(&result).len();
    for outputs in [several, several.min(1)] {
        for &id in named.iter().filter(|&&id| program[id].modes.len() == inputs + outputs) {
            if program[id].positions(Mode::Input).count() == inputs {
                return Ok((id, program[id].modes.clone()));
            } else if program[id].declaration.is_none() {
                return Ok((id, [vec![Mode::Input; inputs], vec![Mode::Output; outputs]].concat()));
            }
        }
    }
    let Some(&id) = named.iter().min_by_key(|&&id| program[id].modes.len().abs_diff(inputs + several)) else {
        return Err(syn::Error::new(
            signature.ident.span(),
            format!("there is no predicate `{}` to export", indicator(&name, inputs + several)),
        ));
    };
    let (predicate, declared) = (&program[id], program[id].positions(Mode::Input).count());
    let has = match predicate.declaration {
        Some(_) => {
            format!("has {} and {}", counted(declared, "input"), counted(predicate.modes.len() - declared, "output"))
        }
        None => format!("has {}", counted(predicate.modes.len(), "argument")),
    };
    let message = format!(
        "this signature has {} and {}, but `{}` {has}\nhelp: the parameters are the `?` arguments, and the result the `^` arguments",
        counted(inputs, "parameter"),
        counted(several, "result"),
        predicate.indicator()
    );
    Err(syn::Error::new(signature.ident.span(), message))
}

/// The function. If the program has errors, it is a stub that keeps its callers from giving errors of their own.
pub fn function(exported: &Exported, program: Option<&Analysed>, block: &Ident) -> TokenStream {
    let Exported { attributes, visibility, signature } = exported;
    let (result, mut signature) = (result(signature), signature.clone());
    let found = program.map(|program| find(program, &signature)).transpose();
    for (at, input) in signature.inputs.iter_mut().enumerate() {
        if let FnArg::Typed(typed) = input {
            let name = if let Pat::Ident(named) = &*typed.pat {
                named.ident.clone()
            } else {
                Ident::new(&format!("input{at}"), Span::mixed_site())
            };
            *typed.pat = parse_quote!(#name);
        }
    }
    signature.output = parse_quote!(-> ::core::result::Result<#result, ::parlog::Error>);

    let body = match found {
        Ok(Some(Target { module, is_prolog, modes })) => {
            let is_tuple =
                matches!(result, Type::Tuple(_)) && modes.len() == signature.inputs.len() + parts(&result).len();
            let outputs = if is_tuple { parts(&result) } else { vec![&result] };
            let outputs = outputs.into_iter().map(Type::to_token_stream).collect();
            let inputs = parameters(&signature).map(|(name, _)| name.to_token_stream()).collect();
            let name = &signature.ident.unraw().to_string();
            Call { block: quote!(#block()), module, name, is_prolog, modes: &modes, inputs, outputs, is_tuple }.body()
        }
        other => {
            let (error, names) =
                (other.err().map(syn::Error::into_compile_error), parameters(&signature).map(|(name, _)| name));
            quote! { #error let _ = (#(#names,)*); ::core::unreachable!() }
        }
    };
    quote! {
        #(#attributes)*
        #[allow(dead_code, missing_docs, clippy::missing_errors_doc, clippy::too_many_arguments, clippy::type_complexity)]
        #visibility #signature { #body }
    }
}
