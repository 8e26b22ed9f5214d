//! One clause, from the point at which its head and its flat guard have succeeded.

use crate::predicate::Function;
use crate::print::statement_comment;
use crate::signature::{Exit, Signature};
use crate::terms::Block;
use crate::tokens::{exiting, number, tuple};
use crate::trial;
use parlog_frontend::analyse::{Test, argument_place, gives_up};
use parlog_frontend::kernel::{Callee, Goal, Mode, Step};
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
            let after = match self.is_trial {
                true => Some(quote! { if let Err(Miss::GivesUp) = outcome { return Err(Miss::GivesUp); } }),
                false => self.note_undecided(quote! { w.guard_is_open(guards, #number) }),
            };
            code = quote! { #guard { #code } #after };
        }
        if self.is_contested(index) {
            self.has_noted |= self.tracks_undecided;
            let otherwise = self.tracks_undecided.then(|| quote! { else { undecided = true; } });
            code = quote! { if w.allows(#number) { #code } #otherwise };
        }
        quote! { #text #code }
    }

    /// A block that knows what the head and the flat guard have found.
    fn clause_block(&mut self, index: usize) -> Block<'_> {
        let (clause, row, body) =
            (&self.predicate.clauses[index], &self.plan.selection.rows[index], &self.plan.bodies[index]);
        let value = |place: &Name| self.places.operand(place);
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
        (block.has_base, block.numbers) = (self.has_base, self.plan.types.numbers.get(index));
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

    /// The start of an `if` for the deep guard, and the statements of the body, which end in a jump.
    fn guard_and_body(&mut self, index: usize) -> (Option<TokenStream>, TokenStream) {
        let (context, predicate, body) = (self.context, self.predicate, &self.plan.bodies[index]);
        let (signature, exit, is_trial) = (self.signature.clone(), self.exit(), self.is_trial);
        let (target, holes, counting) = (self.target(body), self.own_holes(), self.counting());
        let mut block = self.clause_block(index);
        let guard = predicate.clauses[index].deep_guard.as_ref();
        let guard = guard
            .map(|guard| if is_trial { trial::guard(&mut block, guard) } else { deep_guard(&mut block, guard, index) });
        if signature.is_deep && guard.is_none() && !is_trial {
            block.emit(quote! { w.stop_guards(guards); });
        }
        if is_trial && gives_up(body) {
            return (guard, quote! { return Err(Miss::GivesUp); });
        }
        block.emit(counting);
        let (steps, tail) = body.steps.split_at(body.steps.len() - usize::from(target.is_some()));
        if is_trial {
            Step::goals(steps).into_iter().for_each(|goal| block.try_goal(goal));
        } else if body.is_data {
            block.interpret(steps, predicate.in_guard);
        } else {
            steps.iter().for_each(|step| block.step(step, predicate.in_guard));
        }
        let departure = target.as_ref().map(|target| {
            let open: Vec<_> = target.holes.iter().map(|(position, _)| *position).collect();
            let tail = if is_trial { &block.try_first_stage(&tail[0]) } else { &tail[0] };
            block.depart((&Signature::of(context, target.id), &open), tail, (&body.results, &holes), predicate.in_guard)
        });
        if departure.is_none() {
            finish(&mut block, &signature, &body.results, &exit);
        }
        let (slots, words, mut code) = (block.slots(), block.words, block.code);
        self.body_words = self.body_words.max(words);
        let slots = self.outer_slots + slots + predicate.clauses.len();
        self.tables.frame_words = self.tables.frame_words.max(WORDS_PER_SLOT * slots);
        if let Some((target, departure)) = target.zip(departure) {
            let outer = (self.outer_slots, self.outer_words);
            (self.outer_slots, self.outer_words) = (slots, outer.1 + self.guard_words + words);
            code.extend(self.jump(&target, departure));
            (self.outer_slots, self.outer_words) = outer;
        }
        (guard, code)
    }

    /// The statement that keeps the count of reductions right.
    fn counting(&self) -> TokenStream {
        let entry = &self.signature.entry;
        match self.context.program.is_users(self.id) {
            _ if self.is_free => TokenStream::new(),
            false => quote! { w.uncount(); },
            true if self.context.counts_reductions => quote! { w.count_reduction(#entry); },
            true => TokenStream::new(),
        }
    }
}

/// Ends a body that has no jump for a tail call.
fn finish(block: &mut Block, signature: &Signature, results: &[Term], exit: &Exit) {
    if let Exit::Fill(holes, jump) = exit {
        let results = block.terms(results);
        return block.emit(quote! { #(#holes.fill(#results);)* #jump; });
    }
    let results = results.iter().zip(&signature.returned);
    let results: Vec<_> =
        results.map(|(result, &position)| block.argument(result, signature.unboxed[position])).collect();
    let results = (!results.is_empty()).then(|| tuple(&results));
    match exit {
        Exit::Jump(jump) => block.code = exiting(std::mem::take(&mut block.code), jump.clone(), results),
        _ => block.emit(signature.exit(exit, results)),
    }
}

/// The start of an `if` that runs a deep guard, and names its outputs.
fn deep_guard(block: &mut Block, guard: &Goal, clause: usize) -> TokenStream {
    let Callee::Predicate(id) = guard.callee else { unreachable!("a deep guard is an auxiliary predicate") };
    let outputs = block.context.program[id].positions(Mode::Output);
    let outputs: Vec<_> = outputs.filter_map(|position| block.new_variable(&guard.args[position])).collect();
    let trial = block.context.plans[id.0].is_triable.then(|| trial::closure(block, guard));
    let before = std::mem::take(&mut block.code);
    block.call(id, &guard.args, None);
    let outputs = block.variables(&outputs);
    let (call, clause) = (std::mem::replace(&mut block.code, before), number(clause));
    block.boxed.clear();
    let run = quote! { |w| { #call [#(#outputs),*] } };
    match trial {
        Some(trial) => quote! { if let Some([#(#outputs),*]) = w.tried_guard(&mut guards, #clause, #trial, move #run) },
        None => quote! { if let Some([#(#outputs),*]) = w.guard(&mut guards, #clause, #run) },
    }
}
