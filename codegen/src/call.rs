//! Calls of predicates, and the jump that stands for a tail call.

use crate::Context;
use crate::names::ident;
use crate::terms::{Block, Value};
use crate::tokens::{assign, number, tuple};
use parlog_frontend::kernel::{PredicateId, Step};
use parlog_syntax::Term;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// How a predicate's function is called.
#[derive(Clone)]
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
        let flags = &context.plans[id.0].returned;
        let (returned, passed) = (0..flags.len()).partition(|&position| flags[position]);
        let is_deep = context.program[id].has_deep_guard();
        Signature { function: ident(&context.functions[id.0]), entry: context.entry(id), passed, returned, is_deep }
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
        let record = self.record(values);
        let left = leave(quote! { [#(#record),*] });
        match &self.returned.iter().map(|&position| number(position)).collect::<Vec<_>>()[..] {
            [] => (quote! { #left; }, None),
            [only] => (TokenStream::new(), Some(quote! { #left[#only] })),
            positions => (quote! { let args = #left; }, Some(quote! { (#(args[#positions]),*) })),
        }
    }

    /// The same as the end of a block, whose value is the outputs.
    pub fn leave(&self, values: &[Value], leave: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (statements, outputs) = self.leaving(values, leave);
        quote! { #statements #outputs }
    }

    /// The same, with `exit` before the outputs.
    pub fn leave_by(
        &self,
        values: &[Value],
        exit: TokenStream,
        leave: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (statements, outputs) = self.leaving(values, leave);
        quote! { #statements #exit #outputs; }
    }
}

/// What a tail call needs to know of the loop round it.
pub struct Jump {
    pub parameters: Vec<Ident>,
    /// The position of each output that is built front to back, and the variable that holds its hole.
    pub holes: Vec<(usize, Ident)>,
    /// Starts the next round.
    pub again: TokenStream,
    /// Leaves the loop, with the outputs after it.
    pub exit: TokenStream,
}

impl Block<'_> {
    /// The values for a function's parameters.
    fn passed(&mut self, signature: &Signature, args: &[Term]) -> Vec<Value> {
        let mut values: Vec<_> = signature.passed.iter().map(|&position| self.term(&args[position])).collect();
        if signature.is_deep {
            values.push(Value::new(quote! { Term::NIL }));
        }
        values
    }

    /// With a `mark`, the call follows a `&`.
    pub fn call(&mut self, id: PredicateId, args: &[Term], mark: Option<Ident>) {
        let signature = Signature::of(self.context, id);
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
        // An output whose argument has a value already must be unified with that.
        let (mut outputs, mut unified) = (Vec::new(), Vec::new());
        for &position in &signature.returned {
            outputs.push(if let Some(name) = self.new_variable(&args[position]) {
                self.declare_output(name)
            } else {
                let output = self.temporary("output");
                unified.push((position, output.clone()));
                quote! { #output }
            });
        }
        let pattern = tuple(&outputs);
        if unified.is_empty() {
            return self.emit(quote! { let #pattern = #call; });
        }
        // A clash is reported with the whole goal, which needs even the outputs that nothing else reads.
        let named =
            signature.returned.iter().zip(outputs).map(|(&position, output)| match &args[position].as_variable() {
                Some(name) if output.to_string() == "_" => self.variable(name).tokens,
                _ => output,
            });
        let pattern = tuple(&named.collect::<Vec<_>>());
        self.emit(quote! { let #pattern = #call; });
        let mut record = signature.record(&values);
        for &position in &signature.returned {
            record[position] = self.term(&args[position]);
        }
        for (position, output) in unified {
            let (target, position) = (&record[position], number(position));
            self.emit(quote! {
                if !w.deliver(#target, #output) {
                    w.clash(#entry, &[#(#record),*], #position, #output);
                }
            });
        }
    }

    /// Builds the outputs as far as they are known, and starts the predicate again.
    pub fn tail_call(&mut self, own: &Signature, step: &Step, results: &[Term], in_guard: bool, jump: Jump) {
        let Jump { parameters, holes, again, exit } = jump;
        let mark = self.first_stage(step, in_guard);
        let args = &step.last().args;
        let values = self.passed(own, args);
        let output = |position: usize| args[position].as_variable().expect("a tail call's outputs are variables");
        self.holes = holes.iter().map(|(position, _)| (output(*position).clone(), None)).collect();
        for (result, position) in results.iter().zip(&own.returned) {
            let Some((_, hole)) = holes.iter().find(|(open, _)| open == position) else { continue };
            match result.as_variable().and_then(|name| self.holes.get_mut(name)) {
                Some(field) => *field = Some(quote! { #hole }),
                None => {
                    let value = self.term(result);
                    self.emit(quote! { #hole.fill(#value); });
                }
            }
        }
        let field = |position: usize| self.holes[output(position)].clone().expect("each output has a field");
        let moves = assign(holes.into_iter().map(|(position, hole)| (hole, field(position))));
        self.emit(moves);
        let next_round = assign(parameters.into_iter().zip(values.iter().map(|value| value.tokens.clone())));
        let entry = &own.entry;
        self.emit(match mark {
            None => quote! { #next_round #again; },
            Some(mark) => {
                let later = own.leave_by(&values, exit, |args| quote! { w.call_after(#mark, #entry, #args) });
                quote! { if w.finished(#mark) { #next_round #again; } #later }
            }
        });
    }
}
