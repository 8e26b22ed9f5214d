//! The function for a `fn` line.

use crate::flow::{Flow, Target};
use crate::input::{Exported, Input};
use crate::types::{inside, is_numbers, parameters, parts, result};
use parlog_codegen::Call;
use parlog_frontend::Analysed;
use parlog_frontend::kernel::{Mode, PredicateId, Program, indicator, prolog};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{FnArg, Pat, Signature, Type, parse_quote};

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a function calls.
struct Found<'a> {
    target: Target,
    module: &'a str,
    modes: Vec<Mode>,
}

/// The results are a Prolog predicate's last arguments: those of its first solution, or of each in a stream.
fn find_prolog<'a>(program: &'a prolog::Program, signature: &Signature) -> Option<Found<'a>> {
    let (name, inputs, result) = (signature.ident.unraw().to_string(), signature.inputs.len(), result(signature));
    let several = parts(inside(&result, &["Stream"]).unwrap_or(&result)).len();
    [several, several.min(1)].into_iter().find_map(|outputs| {
        let id = program.named(&(name.as_str().into(), inputs + outputs))?;
        let modes = [vec![Mode::Input; inputs], vec![Mode::Output; outputs]].concat();
        Some(Found { target: Target::Prolog(id), module: &program.modules[program[id].module].name, modes })
    })
}

fn find<'a>(analysed: &'a Analysed, signature: &Signature) -> syn::Result<Found<'a>> {
    let (program, found) = (&analysed.program, find_concurrent(&analysed.program, signature));
    let is_own = found.as_ref().is_ok_and(|(id, _)| !program[*id].is_library());
    match analysed.prolog.as_ref().and_then(|prolog| find_prolog(prolog, signature)) {
        Some(found) if !is_own => Ok(found),
        _ => found.map(|(id, modes)| Found {
            target: Target::Concurrent(id),
            module: &program.modules[program[id].module.0].name,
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

/// The signature with a name for each parameter, and its real result: a future, or a `Result`.
pub fn declared(written: &Signature) -> Signature {
    let (result, mut signature) = (result(written), written.clone());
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
    signature.output = match signature.asyncness.take() {
        Some(_) => parse_quote!(-> ::parlog::Call<#result>),
        None => parse_quote!(-> ::core::result::Result<#result, ::parlog::Error>),
    };
    signature
}

/// The body of a function of a program that has errors. It keeps the callers from giving errors of their own.
pub fn stub(signature: &Signature, error: Option<syn::Error>) -> TokenStream {
    let (error, names) = (error.map(syn::Error::into_compile_error), parameters(signature).map(|(name, _)| name));
    quote! { #error let _ = (#(#names,)*); ::core::unreachable!() }
}

pub fn allowances() -> TokenStream {
    quote! {
        #[allow(dead_code, missing_docs)]
        #[allow(clippy::missing_errors_doc, clippy::too_many_arguments, clippy::type_complexity)]
    }
}

pub fn function(exported: &Exported, input: &Input, program: Option<&Analysed>, block: &Ident) -> TokenStream {
    let Exported { attributes, visibility, signature: written } = exported;
    let (result, signature) = (result(written), declared(written));
    let body = match program.map(|program| Ok((Flow::new(program, input), find(program, written)?))).transpose() {
        Ok(Some((mut flow, Found { target, module, modes }))) => {
            let is_tuple =
                matches!(result, Type::Tuple(_)) && modes.len() == signature.inputs.len() + parts(&result).len();
            let outputs = if is_tuple { parts(&result) } else { vec![&result] };
            let positions = |mode| (0..modes.len()).filter(|&at| modes[at] == mode).collect::<Vec<_>>();
            let takers = positions(Mode::Output).into_iter().zip(&outputs).filter(|(_, ty)| is_numbers(ty));
            let (takers, mut warnings): (Vec<_>, _) = (takers.map(|(at, _)| at).collect(), TokenStream::new());
            let value = |((name, ty), at): ((&Pat, &Type), usize)| {
                warnings.extend(flow.mismatch(ty, target, at));
                match is_numbers(ty) && flow.takes_array(target, at, &takers) {
                    true if inside(ty, &["Vec"]).is_some() => quote!(::parlog::Array(#name)),
                    true => quote!(::parlog::Array(#name.to_vec())),
                    false => name.to_token_stream(),
                }
            };
            let inputs = parameters(&signature).zip(positions(Mode::Input)).map(value).collect();
            let (name, is_prolog) = (&signature.ident.unraw().to_string(), matches!(target, Target::Prolog(_)));
            let outputs = outputs.into_iter().map(Type::to_token_stream).collect();
            let call =
                Call { block: quote!(#block()), module, name, is_prolog, modes: &modes, inputs, outputs, is_tuple };
            warnings.extend(if written.asyncness.is_some() { call.future() } else { call.body() });
            warnings
        }
        other => stub(&signature, other.err()),
    };
    let allowances = allowances();
    quote! {
        #(#attributes)*
        #allowances
        #visibility #signature { #body }
    }
}
