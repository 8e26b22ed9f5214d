//! The frame round a predicate's clauses: fuel, the loop, and the outputs that it builds in place.

use crate::guard::Resolved;
use crate::jump::{Target, label};
use crate::names::ident;
use crate::predicate::Function;
use crate::signature::Exit;
use crate::tokens::{Uses, ending, number, tuple};
use crate::value::{array, boxing, unboxing};
use parlog_frontend::analyse::{Group, PART};
use parlog_frontend::kernel::Step;
use parlog_syntax::vocabulary::Primitive;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Function<'_> {
    /// The function that takes the inputs and returns the outputs.
    pub fn direct(&mut self, visibility: Option<TokenStream>) -> TokenStream {
        let scope = self.places.enter();
        let body = if self.stalls_in_line() { self.run_only_clause() } else { self.select_clause() };
        self.places.leave(scope);
        let uses = Uses::of(&body);
        let (worker, parameters) = (uses.pattern(&ident("w")), self.declared_parameters(&uses));
        let (function, return_type) = (&self.signature.function, self.return_type());
        let inline = match self.plan.is_inlined && self.context.is_hot[self.id.0] {
            false => None,
            // The library's are also called where time does not matter.
            true if self.context.is_library => Some(quote! { #[inline] }),
            true => Some(quote! { #[inline(always)] }),
        };
        quote! { #inline #visibility fn #function(#worker: &mut Worker, #(#parameters),*) #return_type { #body } }
    }

    fn run_only_clause(&mut self) -> TokenStream {
        let (clause, entry) = (ending(self.commit(0), "return"), &self.signature.entry);
        let put_off =
            self.signature.leave_by(&self.own_values(), &self.exit(), |args| quote! { w.put_off(#entry, #args) });
        quote! { if !w.spend_or_refuel() { #put_off } #clause }
    }

    /// The outputs that are built front to back, each with the slot that holds all of it, and its hole.
    fn open_outputs(&mut self) -> Vec<(usize, Ident, Ident)> {
        let mut open = Vec::new();
        for (index, &position) in self.signature.returned.iter().enumerate() {
            let mut tails =
                self.plan.bodies.iter().filter(|body| body.loops).flat_map(|body| body.steps.last().zip(Some(body)));
            if !self.guests.is_empty() || tails.any(|(tail, body)| tail.last().args[position] != body.results[index]) {
                let [slot, hole] = ["slot", "hole"]
                    .map(|part| self.places.locals.take(&format!("{}_{part}", self.arguments[position])));
                open.push((position, slot, hole));
            }
        }
        open
    }

    fn stall_call(&self) -> TokenStream {
        let (stall, parameters) = (self.name("stall"), self.parameters());
        // A stall gives back the fuel that its call has spent.
        let worker = if self.is_free {
            quote! { w.spent() }
        } else {
            quote! { w }
        };
        quote! { #stall(#worker, #(#parameters),*) }
    }

    fn select_clause(&mut self) -> TokenStream {
        let open = self.open_outputs();
        let holes = open.iter().map(|(position, _, hole)| (*position, hole.clone())).collect();
        self.loops = vec![Target { id: self.id, label: label("reduce"), parameters: self.parameters(), holes }];
        let (constants, stall) = (self.resolve_constants(), self.stall_call());
        let code = if self.is_free {
            ending(self.without_fuel(), "return")
        } else if self.guests.is_empty() {
            let attempt = self.attempt(self.plan.bodies.iter().any(|body| body.loops));
            if open.is_empty() {
                quote! { #attempt #stall }
            } else {
                self.closing(&open, attempt, stall)
            }
        } else if open.is_empty() {
            ending(self.filling_loop(), "return")
        } else {
            let (rounds, results) = (self.filling_loop(), open.iter().map(|open| self.whole(open)));
            let results = tuple(&results.collect::<Vec<_>>());
            quote! { 'done: { #rounds } #results }
        };
        let uses = Uses::of(&code);
        let opening = open.iter().map(|(_, slot, hole)| {
            let pattern = uses.pattern(hole);
            quote! { let #slot = Slot::new(); let #pattern = #slot.hole(); }
        });
        quote! { #constants #(#opening)* #code }
    }

    /// Resolves the arguments that a loop computes with and never changes. One that is a bound variable would send every
    /// round down a slow path.
    fn resolve_constants(&self) -> TokenStream {
        let is_constant = |&at: &usize| {
            let mut rounds = self.predicate.clauses.iter().zip(&self.plan.bodies).filter(|(_, body)| body.loops);
            rounds.any(|(clause, body)| {
                let (goals, own) = (Step::goals(&body.steps), &clause.head[at]);
                let mut expressions = goals.iter().filter(|goal| goal.is(Primitive::Is)).map(|goal| &goal.args[1]);
                own.as_variable().is_some()
                    && goals.last().is_some_and(|tail| tail.args[at] == *own)
                    && !clause
                        .tests
                        .iter()
                        .flat_map(|test| &test.args)
                        .any(|arg| arg.subterms().any(|part| part == own))
                    && expressions.any(|expression| expression.subterms().any(|part| part == own))
            })
        };
        let terms = self.signature.passed.iter().copied().filter(|&at| !self.signature.unboxed[at]);
        let names = terms.filter(is_constant).map(|at| &self.arguments[at]);
        names.map(|name| quote! { #name = #name.resolve(); }).collect()
    }

    /// The code that looks for a clause, and falls out at its end if it finds none.
    fn attempt(&mut self, loops: bool) -> TokenStream {
        let give_up = match (self.leaving(), self.stall_call()) {
            _ if loops => quote! { break; },
            (exit, stall) => quote! { #exit #stall; },
        };
        let (trees, always_commits) =
            if self.plan.selection.is_wide() { self.parts(give_up, loops) } else { self.groups(give_up) };
        let label = self
            .loops
            .last()
            .map(|own| &own.label)
            .filter(|label| Uses::of(&trees).has_label(label.to_string().trim_start_matches('\'')));
        let end = (!always_commits).then(|| quote! { break; });
        match label {
            _ if trees.is_empty() => quote! { w.spend(); },
            _ if !loops => quote! { if w.spend() { #trees } },
            Some(label) => quote! { #label: while w.spend() { #trees #end } },
            None => {
                let round = if always_commits && self.loops.len() == 1 { ending(trees, "continue") } else { trees };
                quote! { while w.spend() { #round #end } }
            }
        }
    }

    /// Statements that stall, and end in a jump.
    fn stall_and_exit(&self) -> TokenStream {
        let stall = self.stall_call();
        match self.exit() {
            Exit::Fill(holes, jump) if holes.is_empty() => quote! { #stall; #jump; },
            exit => self.signature.exit(&exit, Some(stall)),
        }
    }

    /// The clauses of a predicate that spends no fuel, and the stall that follows them.
    fn without_fuel(&mut self) -> TokenStream {
        let stall = self.stall_and_exit();
        let (trees, always_commits) = self.groups(stall.clone());
        if always_commits {
            trees
        } else {
            quote! { #trees #stall }
        }
    }

    /// In a function with guests: one predicate's loop, and the stall that follows it.
    pub fn filling_loop(&mut self) -> TokenStream {
        let (attempt, stall) =
            if self.is_free { (self.without_fuel(), None) } else { (self.attempt(true), Some(self.stall_and_exit())) };
        self.note_words();
        quote! { #attempt #stall }
    }

    /// Whether a `;` follows the group, so that its code must note what it has left undecided.
    fn begin_group(&mut self, index: usize, group: &Group) -> bool {
        let always_commits = group.tree.iter().any(|node| self.always_commits(node));
        self.tracks_undecided = (self.is_trial || index + 1 < self.plan.selection.groups.len()) && !always_commits;
        self.has_noted = false;
        always_commits
    }

    /// The test that keeps the next group from being tried too soon.
    fn end_group(&self, index: usize, undecided: TokenStream, give_up: &TokenStream) -> TokenStream {
        // A call whose key is unbound waits, whatever else is so.
        let key = self.plan.selection.key.filter(|&key| index == 0 && !self.signature.unboxed[key]);
        let waits = key.map(|key| &self.arguments[key]);
        let (entry, index, waits) =
            (&self.signature.entry, number(index), waits.map(|key| quote! { #key.resolve().is_var() || }));
        let is_undecided = match array(&self.signature.record(&self.own_values())) {
            _ if self.is_trial => None,
            (None, record) => Some(quote! { && (#waits w.is_undecided(#entry, #index, &#record)) }),
            (first, record) => Some(quote! { && { #first w.is_undecided(#entry, #index, &#record) } }),
        };
        quote! { if #undecided #is_undecided { #give_up } }
    }

    /// The tree of each group of clauses between `;`s, and whether they never fall out at the end.
    pub fn groups(&mut self, give_up: TokenStream) -> (TokenStream, bool) {
        let mut code = TokenStream::new();
        for (index, group) in self.plan.selection.groups.iter().enumerate() {
            let always_commits = self.begin_group(index, group);
            let tree = self.nodes(&group.tree, Resolved::default());
            let end = self.end_group(index, quote! { undecided }, &give_up);
            code.extend(if self.has_noted {
                quote! { let mut undecided = false; #tree #end }
            } else {
                tree
            });
            if always_commits {
                return (code, true);
            }
        }
        (code, false)
    }

    /// The same for a predicate with very many clauses, in closures that each become a function.
    fn parts(&mut self, give_up: TokenStream, loops: bool) -> (TokenStream, bool) {
        let (mut parts, mut size, mut has_noted) = (vec![TokenStream::new()], 0, false);
        'groups: for (index, group) in self.plan.selection.groups.iter().enumerate() {
            self.begin_group(index, group);
            for node in &group.tree {
                if size + node.count_clauses() > PART {
                    parts.push(TokenStream::new());
                    size = 0;
                }
                size += node.count_clauses();
                let code = self.nodes(std::slice::from_ref(node), Resolved::default());
                parts.last_mut().expect("there is a part").extend(code);
                has_noted |= self.has_noted;
                if self.always_commits(node) {
                    break 'groups;
                }
            }
            let end = self.end_group(index, quote! { std::mem::take(&mut undecided) }, &quote! { return Flow::Stall; });
            parts.last_mut().expect("there is a part").extend(self.has_noted.then_some(end));
        }
        let (outputs, exit) = (self.signature.output_type(), self.leaving());
        let again = if loops {
            quote! { continue }
        } else {
            quote! { () }
        };
        let first = has_noted.then(|| quote! { let mut undecided = false; });
        let parts = parts.iter().map(|part| {
            quote! {
                #[allow(unreachable_code, unused_variables)]
                match w.apart::<#outputs>(|w| { #part Flow::Next }) {
                    Flow::Next => (),
                    Flow::Stall => { #give_up }
                    Flow::Again => #again,
                    Flow::Done(outcome) => #exit outcome,
                }
            }
        });
        (quote! { #first #(#parts)* }, false)
    }

    /// An open output, once all its holes are filled.
    fn whole(&self, (position, slot, _): &(usize, Ident, Ident)) -> TokenStream {
        let unboxing = unboxing(self.signature.unboxed[*position]);
        quote! { #slot.get() #unboxing }
    }

    /// Runs the loop, and fills the last holes with what its last round gives.
    fn closing(&mut self, open: &[(usize, Ident, Ident)], attempt: TokenStream, stall: TokenStream) -> TokenStream {
        let (mut closing, mut lasts, mut results) = (Vec::new(), Vec::new(), Vec::new());
        for &position in &self.signature.returned {
            let name = &self.arguments[position];
            if let Some(open @ (_, _, hole)) = open.iter().find(|open| open.0 == position) {
                let (last, boxing) =
                    (self.places.locals.take(&format!("{name}_end")), boxing(self.signature.unboxed[position]));
                closing.push(quote! { #hole.fill(#last #boxing); });
                results.push(self.whole(open));
                lasts.push(last);
            } else {
                let last = self.places.locals.take(&name.to_string());
                results.push(quote! { #last });
                lasts.push(last);
            }
        }
        let (lasts, results) = (tuple(&lasts), tuple(&results));
        let rounds = if Uses::of(&attempt).has_label("done") {
            quote! { let #lasts = 'done: { #attempt #stall }; }
        } else {
            quote! { #attempt let #lasts = #stall; }
        };
        quote! { #rounds #(#closing)* #results }
    }
}
