//! The modules of constants that give names to the numbers in a program's tables.

use crate::names::{Unique, ident};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// One such module. A constant is defined when code first refers to it, so none is unused.
pub struct Constants {
    module: &'static str,
    /// The types that its definitions need.
    imports: &'static [&'static str],
    /// By the name that was asked for, and the number.
    defined: FxHashMap<(String, i64), Ident>,
    unique: Unique,
    items: TokenStream,
}

impl Constants {
    pub fn new(module: &'static str, imports: &'static [&'static str]) -> Constants {
        Constants {
            module,
            imports,
            defined: FxHashMap::default(),
            unique: Unique::default(),
            items: TokenStream::new(),
        }
    }

    /// The path of a constant. `name` is in snake case, and `number` tells apart different things with one name.
    pub fn path(&mut self, name: &str, number: i64, define: impl FnOnce(&Ident) -> TokenStream) -> TokenStream {
        let constant = self.defined.entry((name.to_owned(), number)).or_insert_with(|| {
            let constant = ident(&self.unique.take(name).to_ascii_uppercase());
            self.items.extend(define(&constant));
            constant
        });
        let module = ident(self.module);
        quote! { #module::#constant }
    }

    /// The module, unless it is empty. The constants that follow go into a new one.
    pub fn take_module(&mut self, visibility: &Option<TokenStream>) -> Option<TokenStream> {
        let items = std::mem::replace(self, Constants::new(self.module, self.imports)).items;
        let (module, types) = (ident(self.module), self.imports.iter().map(|name| ident(name)));
        let imports = if self.imports.len() == 1 {
            quote! { #(#types)* }
        } else {
            quote! { {#(#types),*} }
        };
        (!items.is_empty()).then(|| quote! { #visibility mod #module { use super::#imports; #items } })
    }
}
