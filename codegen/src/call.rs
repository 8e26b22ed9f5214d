//! Calls of predicates, and the jump that stands for a tail call.

use crate::Context;
use crate::names::{ident, number, tuple};
use crate::tables::entry;
use crate::terms::{Block, Value};
use parlog_frontend::analysis::argument_place;
use parlog_frontend::kernel::{PredicateId, Step};
use parlog_syntax::Term;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// How a predicate's function is called.
pub struct Signature {
    pub function: Ident,
    pub entry: TokenStream,
    /// The positions of the arguments that are passed in.
    pub passed: Vec<usize>,
    pub returned: Vec<usize>,
    /// It takes the state of its deep guards last.
    pub is_deep: bool,
}

impl Signature {
    pub fn of(context: &Context, id: PredicateId) -> Signature {
        let flags = context.returned(id);
        let (returned, passed) = (0..flags.len()).partition(|&position| flags[position]);
        let is_deep = context.program[id].has_deep_guard();
        Signature { function: ident(&context.functions[id.0]), entry: entry(context, id), passed, returned, is_deep }
    }

    /// The function's parameters.
    pub fn parameters(&self) -> Vec<Ident> {
        self.passed
            .iter()
            .map(|&position| ident(&argument_place(position)))
            .chain(self.is_deep.then(|| ident("rivals")))
            .collect()
    }

    pub fn own_values(&self) -> Vec<Value> {
        self.parameters().iter().map(Value::new).collect()
    }

    /// A goal record's arguments, from the function's, with holes for the returned outputs.
    pub fn record(&self, values: &[Value]) -> Vec<Value> {
        let mut record = values.to_vec();
        self.returned.iter().for_each(|&position| record.insert(position, Value::hole()));
        record
    }

    /// Statements that hand the goal record to `leave`, and end in the variables made for its outputs.
    pub fn postponed(&self, values: &[Value], leave: TokenStream) -> TokenStream {
        let record = self.record(values);
        let outputs: Vec<_> =
            self.returned.iter().map(|&position| number(position)).map(|at| quote! { args[#at] }).collect();
        let outputs = (!outputs.is_empty()).then(|| tuple(&outputs));
        quote! { let mut args = [#(#record),*]; #leave; #outputs }
    }
}

pub fn hole(position: usize) -> Ident {
    ident(&format!("hole{}", position + 1))
}

impl Block<'_> {
    /// The values for a function's parameters.
    pub fn passed(&mut self, signature: &Signature, args: &[Term]) -> Vec<Value> {
        let mut values: Vec<_> = signature.passed.iter().map(|&position| self.term(&args[position])).collect();
        values.extend(signature.is_deep.then(|| Value::new(quote! { Term::NIL })));
        values
    }

    /// With a `mark`, the call follows a `&`.
    pub fn call(&mut self, id: PredicateId, args: &[Term], mark: Option<Ident>) {
        let signature = Signature::of(self.context, id);
        let Signature { function, entry, .. } = &signature;
        let values = self.passed(&signature, args);
        let (path, function) = (
            self.context.path(id),
            if self.base == Some(id) { ident(&format!("{function}_base")) } else { function.clone() },
        );
        let mut call = quote! { #path #function(w, #(#values),*) };
        if let Some(mark) = mark {
            let held = signature.postponed(&values, quote! { w.after(#mark, #entry, &mut args) });
            call = quote! { if w.finished(#mark) { #call } else { #held } };
        }
        let mut taken = Vec::new();
        let mut output = |position: usize| match self.new_variable(&args[position]) {
            Some(name) => self.declare(name),
            None => {
                taken.push((position, self.temporary("term")));
                taken[taken.len() - 1].1.clone()
            }
        };
        let outputs: Vec<_> = signature.returned.iter().map(|&position| output(position)).collect();
        let pattern = tuple(&outputs);
        self.emit(if outputs.is_empty() {
            quote! { #call; }
        } else {
            quote! { let #pattern = #call; }
        });
        if taken.is_empty() {
            return;
        }
        let mut record = signature.record(&values);
        signature.returned.iter().for_each(|&position| record[position] = self.term(&args[position]));
        for (position, made) in taken {
            let (target, position) = (&record[position], number(position));
            self.emit(quote! { if !w.deliver(#target, #made) { w.clash(#entry, &[#(#record),*], #position, #made); } });
        }
    }

    /// Builds the outputs as far as they are known, and starts the predicate again. `exit` leaves it.
    pub fn tail_call(
        &mut self,
        own: &Signature,
        step: &Step,
        results: &[Term],
        holed: &[usize],
        in_guard: bool,
        exit: TokenStream,
    ) {
        let mark = self.first_stage(step, in_guard);
        let args = &step.last().args;
        let values = self.passed(own, args);
        let output = |position: usize| args[position].as_variable().expect("a tail call's outputs are variables");
        self.holes = holed.iter().map(|&position| (output(position).clone(), None)).collect();
        for (result, position) in results.iter().zip(&own.returned).filter(|(_, position)| holed.contains(position)) {
            let hole = hole(*position);
            match result.as_variable().and_then(|name| self.holes.get_mut(name)) {
                Some(field) => *field = Some(quote! { #hole }),
                None => {
                    let value = self.term(result);
                    self.emit(quote! { #hole.fill(#value); });
                }
            }
        }
        let moves = holed
            .iter()
            .map(|&position| (hole(position), self.holes[output(position)].clone().expect("each output has a field")));
        let moves = assign(moves);
        self.emit(moves);
        let jump = assign(own.parameters().into_iter().zip(values.iter().map(|value| value.tokens.clone())));
        let entry = &own.entry;
        self.emit(match mark {
            None => quote! { #jump continue 'reduce; },
            Some(mark) => {
                let held = own.postponed(&values, quote! { w.after(#mark, #entry, &mut args) });
                quote! { if w.finished(#mark) { #jump continue 'reduce; } let held = { #held }; #exit held; }
            }
        });
    }
}

/// Assigns all at once.
fn assign(pairs: impl Iterator<Item = (Ident, TokenStream)>) -> TokenStream {
    let (targets, values): (Vec<_>, Vec<_>) = pairs.filter(|(target, value)| *target != value.to_string()).unzip();
    let (left, right) = (tuple(&targets), tuple(&values));
    if targets.is_empty() {
        TokenStream::new()
    } else {
        quote! { #left = #right; }
    }
}
