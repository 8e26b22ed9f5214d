//! How a predicate's function is called, and how it is left.

use crate::Context;
use crate::names::ident;
use crate::tokens::{number, tuple};
use crate::value::{Value, array, boxing, type_name, unboxing};
use parlog_frontend::kernel::PredicateId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

#[derive(Clone)]
pub struct Signature {
    pub function: Ident,
    pub entry: TokenStream,
    /// The positions of the arguments that are passed in.
    pub passed: Vec<usize>,
    pub returned: Vec<usize>,
    /// For each argument, whether its type is `Unboxed`.
    pub unboxed: Vec<bool>,
    /// It takes the state of its deep guards last.
    pub is_deep: bool,
}

/// What code does with a predicate's outputs.
#[derive(Clone)]
pub enum Exit {
    /// `return` or a `break`, which the outputs follow.
    Jump(TokenStream),
    /// Returns them in this variant of an enum.
    Wrapped(TokenStream),
    /// Fills a hole with each, and then makes this jump.
    Fill(Vec<Ident>, TokenStream),
}

impl Signature {
    pub fn of(context: &Context, id: PredicateId) -> Signature {
        let plan = &context.plans[id.0];
        let (returned, passed) = (0..plan.returned.len()).partition(|&position| plan.returned[position]);
        let (function, is_deep) = (ident(&context.functions[id.0]), context.program[id].has_deep_guard());
        Signature { function, entry: context.entry(id), passed, returned, unboxed: plan.unboxed.clone(), is_deep }
    }

    pub fn output_type(&self) -> TokenStream {
        tuple(&self.returned.iter().map(|&position| type_name(self.unboxed[position])).collect::<Vec<_>>())
    }

    /// A goal record's arguments, from the function's, with holes for the returned outputs.
    pub fn record(&self, values: &[Value]) -> Vec<Value> {
        let mut record = values.to_vec();
        for &position in &self.returned {
            record.insert(position, Value::hole());
        }
        record
    }

    /// Leaves a goal record in place of a call: statements, and then an expression if there are outputs.
    /// `leave` makes the expression that takes the record's arguments, and gives them back with the holes filled.
    fn leaving(
        &self,
        values: &[Value],
        leave: impl FnOnce(TokenStream) -> TokenStream,
    ) -> (TokenStream, Option<TokenStream>) {
        let (first, record) = array(&self.record(values));
        let left = leave(record);
        let output = |&position: &usize| {
            let (index, unboxing) = (number(position), unboxing(self.unboxed[position]));
            quote! { [#index] #unboxing }
        };
        match &self.returned.iter().map(output).collect::<Vec<_>>()[..] {
            [] => (quote! { #first #left; }, None),
            [only] => (quote! { #first }, Some(quote! { #left #only })),
            outputs => (quote! { #first let args = #left; }, Some(quote! { (#(args #outputs),*) })),
        }
    }

    /// The same as the end of a block, whose value is the outputs.
    pub fn leave(&self, values: &[Value], leave: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (statements, outputs) = self.leaving(values, leave);
        quote! { #statements #outputs }
    }

    /// The same as statements that end in `exit`.
    pub fn leave_by(
        &self,
        values: &[Value],
        exit: &Exit,
        leave: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (statements, outputs) = self.leaving(values, leave);
        let exit = self.exit(exit, outputs);
        quote! { #statements #exit }
    }

    /// Statements that end in a jump. `outputs` is an expression of the function's own result, if it has one.
    pub fn exit(&self, exit: &Exit, outputs: Option<TokenStream>) -> TokenStream {
        match exit {
            Exit::Jump(jump) => quote! { #jump #outputs; },
            Exit::Wrapped(variant) => {
                let outputs = outputs.unwrap_or(quote! { () });
                quote! { return #variant(#outputs); }
            }
            Exit::Fill(holes, jump) => {
                let boxings = self.returned.iter().map(|&position| boxing(self.unboxed[position]));
                let indices = (0..holes.len()).map(number);
                match holes.len() {
                    0 => quote! { #jump; },
                    1 => quote! { #(#holes.fill(#outputs #boxings);)* #jump; },
                    _ => quote! { let outcome = #outputs; #(#holes.fill(outcome.#indices #boxings);)* #jump; },
                }
            }
        }
    }
}
