//! What the Rust functions that call a program's predicates have in common.

use parlog_frontend::kernel::Mode;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// The body of a function that calls a predicate. It returns the `outputs` as a tuple if `is_tuple`.
pub struct Call<'a> {
    pub block: TokenStream,
    /// Where the predicate is defined.
    pub module: &'a str,
    pub name: &'a str,
    pub is_prolog: bool,
    pub modes: &'a [Mode],
    /// Expressions.
    pub inputs: Vec<TokenStream>,
    /// Types.
    pub outputs: Vec<TokenStream>,
    pub is_tuple: bool,
}

impl Call<'_> {
    /// An expression of the future's type.
    pub fn future(&self) -> TokenStream {
        let (block, export, inputs, outputs) = (&self.block, self.export(), inputs(&self.inputs), &self.outputs);
        let results = Ident::new("results", Span::mixed_site());
        let taken = outputs.iter().map(|ty| quote!(<#ty as ::parlog::__private::Output>::take(#results)));
        let result = if self.is_tuple { quote!(::core::result::Result::Ok((#(#taken?,)*))) } else { taken.collect() };
        let pattern = if outputs.is_empty() { quote!(_) } else { quote!(#results) };
        let streams = quote!(&[#(<#outputs as ::parlog::__private::Output>::IS_STREAM),*]);
        quote!(::parlog::__private::call(#block, #export, #inputs, #streams, |#pattern| #result))
    }

    pub fn body(&self) -> TokenStream {
        let future = self.future();
        quote!(#future.wait())
    }

    pub fn export(&self) -> TokenStream {
        let Call { module, name, is_prolog, .. } = self;
        let modes: String = self.modes.iter().map(|mode| mode.mark()).collect();
        quote!(&::parlog::__private::Export { module: #module, name: #name, modes: #modes, is_prolog: #is_prolog })
    }
}

/// An expression that copies the arguments of a call.
pub fn inputs(values: &[TokenStream]) -> TokenStream {
    quote!(::parlog::__private::Inputs::new() #(.with(#values))*)
}
