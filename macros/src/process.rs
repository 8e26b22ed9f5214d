//! The type for a `process` line.

use crate::export::{allowances, declared, stub};
use crate::flow::{Flow, Target};
use crate::input::{Exported, Input, Process};
use crate::types::{parameters, parts, result};
use parlog_codegen::{Call, inputs};
use parlog_frontend::Analysed;
use parlog_frontend::kernel::{Mode, PredicateId, Program, indicator};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Signature, Type, parse_quote};

fn find(program: &Program, start: &Signature) -> syn::Result<PredicateId> {
    let (name, arity) = (start.ident.unraw().to_string(), 1 + start.inputs.len());
    let error = |problem: &str| {
        let help = "help: a process's first argument is its stream of requests, and its parameters are the others";
        syn::Error::new(start.ident.span(), format!("`{}` {problem}\n{help}", indicator(&name, arity)))
    };
    match program.visible().find(|(key, _)| *key.0 == name && key.1 == arity) {
        Some((_, id)) if program[id].declaration.is_some() && program[id].modes.contains(&Mode::Output) => {
            Err(error("has an output"))
        }
        Some((_, id)) => Ok(id),
        None => Err(error("is not defined")),
    }
}

fn values(signature: &Signature) -> Vec<TokenStream> {
    parameters(signature).map(|(name, _)| name.to_token_stream()).collect()
}

fn method(request: &Exported, process: &Process, mut server: Option<(&mut Flow, PredicateId)>) -> TokenStream {
    let Exported { attributes, signature: written, .. } = request;
    let is_inherited = matches!(request.visibility, syn::Visibility::Inherited);
    let visibility = if is_inherited { &process.start.visibility } else { &request.visibility };
    let (result, name, mut signature) = (result(written), written.ident.unraw().to_string(), declared(written));
    let (inputs, replies) = (inputs(&values(&signature)), parts(&result));
    let results = Ident::new("results", Span::mixed_site());
    let taken = replies.iter().map(|ty| quote_spanned!(ty.span()=> #results.value::<#ty>()));
    let finish = match result {
        Type::Tuple(_) if replies.is_empty() => quote!(|_| ::core::result::Result::Ok(())),
        Type::Tuple(_) => quote!(|#results| ::core::result::Result::Ok((#(#taken?,)*))),
        _ => quote!(|#results| #(#taken)*),
    };
    let (count, wait) = (replies.len(), written.asyncness.is_none().then(|| quote!(.wait())));
    let warnings = server.as_mut().map(|(flow, id)| flow.unread_request(*id, written, written.inputs.len() + count));
    signature.inputs.insert(0, parse_quote!(&self));
    quote! {
        #(#attributes)*
        #visibility #signature {
            #warnings
            ::parlog::__private::request(&self.0, #name, #inputs, #count, #finish) #wait
        }
    }
}

pub fn definition(process: &Process, input: &Input, program: Option<&Analysed>, block: &Ident) -> TokenStream {
    let (name, Exported { attributes, visibility, signature: start }) = (&process.name, &process.start);
    let signature = declared(start);
    let found = program.map(|analysed| Ok((analysed, find(&analysed.program, start)?))).transpose();
    let (body, mut server) = match found {
        Ok(Some((analysed, id))) => {
            let (program, mut flow) = (&analysed.program, Flow::new(analysed, input));
            let types = parameters(start).zip(1..);
            let warnings: TokenStream =
                types.filter_map(|((_, ty), at)| flow.mismatch(ty, Target::Concurrent(id), at)).collect();
            let call = Call {
                block: quote!(#block()),
                module: &program.modules[program[id].module.0].name,
                name: &start.ident.unraw().to_string(),
                is_prolog: false,
                modes: &vec![Mode::Input; program[id].modes.len()],
                inputs: values(&signature),
                outputs: Vec::new(),
                is_tuple: true,
            };
            let (export, inputs) = (call.export(), inputs(&call.inputs));
            (quote!(#warnings ::parlog::__private::spawn(#block(), #export, #inputs).map(Self)), Some((flow, id)))
        }
        other => (stub(&signature, other.err()), None),
    };
    let methods: Vec<_> = (process.requests.iter())
        .map(|request| method(request, process, server.as_mut().map(|(flow, id)| (flow, *id))))
        .collect();
    let (parameters, allowances) = (&signature.inputs, allowances());
    quote! {
        #(#attributes)*
        #[derive(::core::clone::Clone, ::core::fmt::Debug)]
        #allowances
        #visibility struct #name(::parlog::Process);

        #allowances
        impl #name {
            /// Starts the process.
            #visibility fn spawn(#parameters) -> ::core::result::Result<Self, ::parlog::Error> { #body }

            #(#methods)*
        }

        impl ::core::ops::Deref for #name {
            type Target = ::parlog::Process;

            fn deref(&self) -> &::parlog::Process {
                &self.0
            }
        }
    }
}
