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
    pub fn body(&self) -> TokenStream {
        let Call { block, module, name, is_prolog, inputs, outputs, .. } = self;
        let modes: String = self.modes.iter().map(|mode| mode.mark()).collect();
        let [export, args] = ["export", "inputs"].map(|name| Ident::new(name, Span::mixed_site()));
        let outlets: Vec<_> =
            (1..=outputs.len()).map(|at| Ident::new(&format!("outlet{at}"), Span::mixed_site())).collect();
        let taken = outputs
            .iter()
            .zip(&outlets)
            .map(|(ty, outlet)| quote!(<#ty as ::parlog::__private::Output>::take(#outlet)));
        let result = if self.is_tuple { quote!(::core::result::Result::Ok((#(#taken?,)*))) } else { taken.collect() };
        quote! {
            let #args = ::std::vec![#(::parlog::IntoTerm::into_term(#inputs)),*];
            let #export = ::parlog::__private::Export { module: #module, name: #name, modes: #modes, is_prolog: #is_prolog };
            let [#(#outlets),*] = ::parlog::__private::call(#block, #export, #args, [#(<#outputs as ::parlog::__private::Output>::IS_STREAM),*])?;
            #result
        }
    }
}
