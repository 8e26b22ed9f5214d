//! One clause, from the point at which its head and its flat guard have succeeded.

use crate::call::Jump;
use crate::predicate::Function;
use crate::print::statement_comment;
use crate::terms::{Block, Value};
use crate::tokens::{exiting, number, tuple};
use parlog_frontend::analyse::{Test, argument_place};
use parlog_frontend::kernel::{Callee, Goal, Mode, Origin, Step};
use parlog_syntax::{Name, Term};
use proc_macro2::TokenStream;
use quote::quote;

/// Stack words per value, with room for the argument arrays of slow paths.
const WORDS_PER_SLOT: usize = 8;

impl Function<'_> {
    /// Runs the deep guard if there is one, and then the body.
    pub fn commit(&mut self, index: usize) -> TokenStream {
        let (clause, scope) = (&self.predicate.clauses[index], self.places.enter());
        let (guard, body) = self.guard_and_body(index);
        self.places.leave(scope);
        let (text, number) = (statement_comment(self.context.sources.text(clause.span)), number(index));
        let mut code = body;
        if let Some(guard) = guard {
            let note = self.tracks_undecided.then(|| quote! { undecided |= w.guard_is_open(guards, #number); });
            code = quote! { if #guard { #code } #note };
        }
        if self.is_contested(index) {
            let otherwise = self.tracks_undecided.then(|| quote! { else { undecided = true; } });
            code = quote! { if w.allows(#number) { #code } #otherwise };
        }
        quote! { #text #code }
    }

    /// A block that knows what the head and the flat guard have found.
    fn clause_block(&mut self, index: usize) -> Block<'_> {
        let (clause, row, body) =
            (&self.predicate.clauses[index], &self.plan.selection.rows[index], &self.plan.bodies[index]);
        let value = |place: &Name| Value::new(self.places.value(place));
        // A body names an output that is passed in by its place.
        let arguments = self.signature.passed.iter().map(|&position| argument_place(position));
        let mut known: Vec<_> = arguments.map(|place| (place.clone(), value(&place))).collect();
        known.extend(row.bindings.iter().map(|(variable, place)| (variable.clone(), value(place))));
        let mut matched = Vec::new();
        for test in &row.tests {
            if let Test::Shape { place, shape, fields } = test {
                matched.push((shape, fields.iter().map(value).collect::<Vec<_>>(), value(place)));
            }
        }
        let mut block = Block::new(self.context, self.tables, &mut self.places.locals, self.id);
        block.has_base = self.has_base;
        // The guard's variables count twice, since the closure that runs it returns them.
        let goals = clause.deep_guard.iter().chain(&clause.deep_guard).chain(Step::goals(&body.steps));
        block.count(goals.flat_map(Goal::variables).chain(body.results.iter().flat_map(Term::variables)));
        for (variable, value) in known {
            block.define(&variable, value);
        }
        for (shape, fields, whole) in matched {
            block.know_structure(shape, &fields, whole);
        }
        block
    }

    /// The condition for the deep guard, and the statements of the body, which end in a jump.
    fn guard_and_body(&mut self, index: usize) -> (Option<TokenStream>, TokenStream) {
        let (context, predicate, body) = (self.context, self.predicate, &self.plan.bodies[index]);
        let (signature, exit) = (self.signature.clone(), self.exit());
        let jump = body.loops.then(|| Jump {
            parameters: self.parameters(),
            holes: self.open_outputs.iter().map(|open| (open.position, open.hole.clone())).collect(),
            again: if self.is_in_block {
                quote! { continue 'reduce }
            } else {
                quote! { continue }
            },
            exit: exit.clone(),
        });
        let mut block = self.clause_block(index);
        let guard = predicate.clauses[index].deep_guard.as_ref().map(|guard| deep_guard(&mut block, guard, index));
        if signature.is_deep && guard.is_none() {
            block.emit(quote! { w.stop_guards(guards); });
        }
        if predicate.origin != Origin::Written || predicate.is_library() {
            block.emit(quote! { w.uncount(); });
        } else if context.counts_reductions {
            let entry = &signature.entry;
            block.emit(quote! { w.count_reduction(#entry); });
        }
        let (steps, tail) = body.steps.split_at(body.steps.len() - usize::from(body.loops));
        if body.is_data {
            block.interpret(steps, predicate.in_guard);
        } else {
            for step in steps {
                block.step(step, predicate.in_guard);
            }
        }
        if let Some(jump) = jump {
            block.tail_call(&signature, &tail[0], &body.results, predicate.in_guard, jump);
        } else {
            let results = block.terms(&body.results);
            let results = (!results.is_empty()).then(|| tuple(&results));
            block.code = exiting(block.code, exit, results);
        }
        let (slots, words, code) = (block.slots(), block.words, block.code);
        self.body_words = self.body_words.max(words);
        self.tables.frame_words = self.tables.frame_words.max(WORDS_PER_SLOT * (slots + predicate.clauses.len()));
        (guard, code)
    }
}

/// The condition that runs a deep guard, and names its outputs.
fn deep_guard(block: &mut Block, guard: &Goal, clause: usize) -> TokenStream {
    let Callee::Predicate(id) = guard.callee else { unreachable!("a deep guard is an auxiliary predicate") };
    let outputs = block.context.program[id].positions(Mode::Output);
    let outputs: Vec<_> = outputs.filter_map(|position| block.new_variable(&guard.args[position])).collect();
    let before = std::mem::take(&mut block.code);
    block.call(id, &guard.args, None);
    let outputs = block.variables(&outputs);
    let (call, clause) = (std::mem::replace(&mut block.code, before), number(clause));
    quote! { let Some([#(#outputs),*]) = w.guard(&mut guards, #clause, |w| { #call [#(#outputs),*] }) }
}
