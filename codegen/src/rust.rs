//! The Rust files that belong to a program, and the wrappers that make predicates of their functions.

use crate::names::ident;
use crate::tokens::number;
use parlog_frontend::Extern;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

/// Each is a module under `rust`, and its text lies in [`path`](RustFile::path).
pub struct RustFile {
    /// The name that messages show.
    pub name: String,
    pub module: String,
    pub text: String,
    pub functions: Vec<RustFunction>,
}

impl RustFile {
    /// From the folder of the crate's root.
    pub fn path(&self) -> String {
        format!("rust/{}.rs", self.module)
    }
}

pub struct RustFunction {
    pub name: Ident,
    /// For each, the type that owns its value, and whether the function only borrows that.
    pub inputs: Vec<(syn::Type, bool)>,
    pub results: Results,
    /// The results are inside a `Result`.
    pub can_throw: bool,
}

#[derive(Clone, Copy)]
pub enum Results {
    /// A `bool`, which says whether the goal succeeds.
    Test,
    One,
    Tuple(usize),
}

impl RustFunction {
    pub fn describe(&self) -> Extern {
        let outputs = match self.results {
            Results::Test => 0,
            Results::One => 1,
            Results::Tuple(length) => length,
        };
        Extern { name: self.name.unraw().to_string(), inputs: self.inputs.len(), outputs }
    }

    /// A closure that takes the inputs, calls the function and gives the outputs. `Refusal` must be in scope.
    fn body(&self, module: &str) -> TokenStream {
        let input = |(at, (owner, is_borrowed)): (usize, &(syn::Type, bool))| {
            let (at, borrow) = (number(at as i64), is_borrowed.then(|| quote!(&)));
            quote!(#borrow arguments.take::<#owner>(#at)?)
        };
        let (module, name, inputs) = (ident(module), &self.name, self.inputs.iter().enumerate().map(input));
        let unwrap = self.can_throw.then(|| quote!(.map_err(|error| Refusal::of_text(error.to_string()))?));
        let gives = match self.results {
            Results::Test => quote!(if value { Ok(()) } else { Err(Refusal::Failed) }),
            Results::One => quote!(arguments.give(0, value)),
            Results::Tuple(length) => {
                let positions = (0..length).map(syn::Index::from);
                quote!(#(arguments.give(#positions, value.#positions)?;)* Ok(()))
            }
        };
        quote!(|arguments| { let value = rust::#module::#name(#(#inputs),*) #unwrap; #gives })
    }
}

/// The items of a crate's root that declare the files and list their functions, and an expression for that list.
pub(crate) fn items(files: &[RustFile], is_library: bool) -> (TokenStream, TokenStream) {
    if files.is_empty() {
        return (TokenStream::new(), quote!(&[]));
    }
    let wrapper = |(at, function): (usize, &RustFunction)| {
        let (Extern { name, inputs, .. }, at) = (function.describe(), number(at as i64));
        let (inputs, body) = (number(inputs as i64), quote!(BODIES[#at]));
        match is_library {
            true => quote!(Function::new(#at, #inputs, Body::Plain(#body))),
            false => quote!(Function::new(#name, #inputs, #body)),
        }
    };
    let bodies = files.iter().flat_map(|file| file.functions.iter().map(|function| function.body(&file.module)));
    let wrappers: Vec<_> = files.iter().flat_map(|file| &file.functions).enumerate().map(wrapper).collect();
    let (modules, count) = (files.iter().map(|file| ident(&file.module)), number(wrappers.len() as i64));
    let vocabulary = match is_library {
        true => quote!(parlog::__private::{Arguments, Body, Function, Refusal}),
        false => quote!(parlog_launch::function::{Arguments, Function, Refusal}),
    };
    let items = quote! {
        mod rust { #(pub mod #modules;)* }

        #[allow(unused, clippy::all)]
        mod wrappers {
            use super::rust;
            use #vocabulary;

            pub const BODIES: [fn(&mut Arguments) -> Result<(), Refusal>; #count] = [#(#bodies),*];
            pub static FUNCTIONS: [Function; #count] = [#(#wrappers),*];
        }
    };
    (items, quote!(&wrappers::FUNCTIONS))
}

/// What a program's calls of such functions name. A library's have no quick way in.
pub(crate) fn host(files: &[RustFile], is_library: bool) -> Option<TokenStream> {
    let call = match is_library {
        true => quote!(
            fn call(_: &mut Worker, _: Entry, _: Term, _: &[Term], _: &mut [Term]) -> bool {
                false
            }
        ),
        false => quote! {
            #[inline(always)]
            fn call(w: &mut Worker, site: Entry, name: Term, inputs: &[Term], outputs: &mut [Term]) -> bool {
                use crate::wrappers::{BODIES, FUNCTIONS};
                FUNCTIONS[F].call(w, (site, F, name), inputs, outputs, BODIES[F])
            }
        },
    };
    let has_functions = files.iter().any(|file| !file.functions.is_empty());
    has_functions.then(|| quote! { struct Functions; impl<const F: usize> Host<F> for Functions { #call } })
}
