//! Calls of predicates, and the start of the jump that stands for a tail call.

use crate::names::ident;
use crate::signature::Signature;
use crate::terms::Block;
use crate::tokens::{number, tuple};
use crate::value::{Value, array};
use parlog_frontend::kernel::{PredicateId, Step};
use parlog_syntax::Term;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// A tail call that is ready to be made.
pub struct Departure {
    /// For the callee's parameters.
    pub values: Vec<Value>,
    /// The hole that each of the callee's open outputs is to fill.
    pub fields: Vec<TokenStream>,
    /// If the call follows a `&`, the mark from which the stage before it began.
    pub mark: Option<Ident>,
}

impl Block<'_> {
    /// The values for a function's parameters.
    pub fn passed(&mut self, signature: &Signature, args: &[Term]) -> Vec<Value> {
        let mut values: Vec<_> =
            signature.passed.iter().map(|&at| self.argument(&args[at], signature.unboxed[at])).collect();
        if signature.is_deep {
            values.push(Value::new(quote! { Term::NIL }));
        }
        values
    }

    /// The patterns for a call's outputs. One whose argument has a value already gets a temporary, which is also listed.
    pub fn outputs(&mut self, signature: &Signature, args: &[Term]) -> (Vec<TokenStream>, Vec<(usize, Value)>) {
        let (mut outputs, mut unified) = (Vec::new(), Vec::new());
        for &position in &signature.returned {
            outputs.push(if let Some(name) = self.new_variable(&args[position]) {
                self.declare_output(name, signature.unboxed[position])
            } else {
                let output = self.temporary("output");
                unified.push((position, Value::of(&output, signature.unboxed[position])));
                quote! { #output }
            });
        }
        (outputs, unified)
    }

    /// With a `mark`, the call follows a `&`.
    pub fn call(&mut self, id: PredicateId, args: &[Term], mark: Option<Ident>) {
        let signature = Signature::of(self.context, id);
        self.words += self.context.free_words(id);
        let Signature { function, entry, .. } = &signature;
        let (values, path) = (self.passed(&signature, args), self.context.path(id));
        let function =
            if self.has_base && id == self.owner { ident(&format!("{function}_base")) } else { function.clone() };
        let mut call = quote! { #path #function(w, #(#values),*) };
        if signature.returned.is_empty() {
            call.extend(quote! { ; });
        }
        if let Some(mark) = mark {
            let later = signature.leave(&values, |args| quote! { w.call_after(#mark, #entry, #args) });
            call = quote! { if w.finished(#mark) { #call } else { #later } };
        }
        if signature.returned.is_empty() {
            return self.emit(call);
        }
        let (outputs, unified) = self.outputs(&signature, args);
        let pattern = tuple(&outputs);
        if unified.is_empty() {
            return self.emit(quote! { let #pattern = #call; });
        }
        // A clash is reported with the whole goal, which needs even the outputs that nothing else reads.
        let named =
            signature.returned.iter().zip(outputs).map(|(&position, output)| match &args[position].as_variable() {
                Some(name) if output.to_string() == "_" => self.value(name).tokens,
                _ => output,
            });
        let pattern = tuple(&named.collect::<Vec<_>>());
        self.emit(quote! { let #pattern = #call; });
        let mut record = signature.record(&values);
        for &position in &signature.returned {
            record[position] = self.term(&args[position]);
        }
        let (first, shown) = array(&record);
        for (position, output) in unified {
            let (output, target, position) = (self.as_term(output), &record[position], number(position));
            self.emit(quote! {
                if !w.deliver(#target, #output) {
                    #first
                    w.clash(#entry, &#shown, #position, #output);
                }
            });
        }
    }

    /// Builds the caller's `results` as far as they are known, into the `holes` of those that are open. `open` are the
    /// positions of the callee's outputs that are.
    pub fn depart(
        &mut self,
        (callee, open): (&Signature, &[usize]),
        step: &Step,
        (results, holes): (&[Term], &[Option<Ident>]),
        in_guard: bool,
    ) -> Departure {
        let mark = self.first_stage(step, in_guard);
        let args = &step.last().args;
        self.name_caller(step.last());
        let values = self.passed(callee, args);
        let output = |position: usize| args[position].as_variable().expect("a tail call's outputs are variables");
        self.holes = open.iter().map(|&position| (output(position).clone(), None)).collect();
        for (result, hole) in results.iter().zip(holes) {
            let Some(hole) = hole else { continue };
            match result.as_variable().and_then(|name| self.holes.get_mut(name)) {
                Some(field) => *field = Some(quote! { #hole }),
                None => {
                    let value = self.term(result);
                    self.emit(quote! { #hole.fill(#value); });
                }
            }
        }
        let field = |&position: &usize| self.holes[output(position)].clone().expect("each output has a field");
        Departure { values, fields: open.iter().map(field).collect(), mark }
    }
}
