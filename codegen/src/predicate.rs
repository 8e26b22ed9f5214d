//! The functions of one predicate, and the frame of the first: fuel, the loop, and the outputs that it builds in place.

use crate::Context;
use crate::call::Signature;
use crate::guard::Resolved;
use crate::names::{argument_names, ident};
use crate::places::Places;
use crate::print::comment;
use crate::tables::Tables;
use crate::terms::Value;
use crate::tokens::{Uses, ending, number, tuple};
use parlog_frontend::analyse::Plan;
use parlog_frontend::kernel::{Origin, Predicate, PredicateId};
use parlog_syntax::Term;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// An output that a loop builds front to back.
pub struct OpenOutput {
    pub position: usize,
    /// Holds the whole output.
    slot: Ident,
    /// The field that the next round fills.
    pub hole: Ident,
}

pub struct Function<'a> {
    pub context: &'a Context<'a>,
    pub tables: &'a mut Tables,
    pub predicate: &'a Predicate,
    pub plan: &'a Plan,
    pub id: PredicateId,
    pub signature: Signature,
    /// A name for each argument, outputs too.
    pub arguments: Vec<Ident>,
    pub places: Places,
    pub open_outputs: Vec<OpenOutput>,
    /// See [`crate::base`].
    pub has_base: bool,
    /// In the function for seeded runs: the clauses among which those choose.
    contested: Vec<bool>,
    /// A `;` follows the clauses being written.
    pub tracks_undecided: bool,
    /// The code being written is in a labelled block, where `continue` needs a label too.
    pub is_in_block: bool,
    /// Heap words that the guards take without a check.
    pub guard_words: usize,
    /// The same for the largest body.
    pub body_words: usize,
}

pub fn functions(context: &Context, tables: &mut Tables, id: PredicateId) -> TokenStream {
    let mut function = Function::new(context, tables, id);
    let (title, direct) = (function.title(), function.direct(context.visibility().or(context.inner_visibility())));
    let (stall, probe, task, seeded) = (function.stall(), function.probe(), function.task(), function.seeded());
    let base = function.base(&[&direct, &seeded]);
    function.tables.clause_words = function.tables.clause_words.max(function.guard_words + function.body_words);
    quote! { #title #direct #base #stall #probe #task #seeded }
}

impl<'a> Function<'a> {
    fn new(context: &'a Context<'a>, tables: &'a mut Tables, id: PredicateId) -> Function<'a> {
        let (predicate, plan, signature) = (&context.program[id], &context.plans[id.0], Signature::of(context, id));
        let arguments = argument_names(predicate);
        let mut places = Places::new(&arguments, &signature.passed);
        let mut open_outputs = Vec::new();
        for (index, &position) in signature.returned.iter().enumerate() {
            let mut loops = plan.bodies.iter().filter(|body| body.loops);
            if loops.any(|body| body.steps.last().is_some_and(|tail| tail.last().args[position] != body.results[index]))
            {
                let [slot, hole] =
                    ["slot", "hole"].map(|part| places.locals.take(&format!("{}_{part}", arguments[position])));
                open_outputs.push(OpenOutput { position, slot, hole });
            }
        }
        Function {
            context,
            tables,
            predicate,
            plan,
            id,
            signature,
            arguments,
            places,
            open_outputs,
            has_base: crate::base::has_base(context, id),
            contested: Vec::new(),
            tracks_undecided: false,
            is_in_block: false,
            guard_words: 0,
            body_words: 0,
        }
    }

    pub fn name(&self, suffix: &str) -> Ident {
        ident(&format!("{}_{suffix}", self.signature.function))
    }

    pub fn parameters(&self) -> Vec<Ident> {
        let passed = self.signature.passed.iter().map(|&position| self.arguments[position].clone());
        passed.chain(self.signature.is_deep.then(|| ident("guards"))).collect()
    }

    pub fn own_values(&self) -> Vec<Value> {
        self.parameters().iter().map(Value::new).collect()
    }

    pub fn return_type(&self) -> Option<TokenStream> {
        let types = tuple(&vec![quote! { Term }; self.signature.returned.len()]);
        (!self.signature.returned.is_empty()).then(|| quote! { -> #types })
    }

    pub fn is_contested(&self, clause: usize) -> bool {
        self.contested.get(clause) == Some(&true)
    }

    /// Whether it runs straight through one clause, and deals with a lack of fuel itself. A hot predicate leaves that
    /// to another function, so that it stays small enough for rustc to inline.
    pub fn stalls_in_line(&self) -> bool {
        !self.context.has_probe(self.id) && !self.context.is_hot[self.id.0]
    }

    /// What stands before the outputs when a clause is done.
    pub fn exit(&self) -> TokenStream {
        if self.open_outputs.is_empty() {
            quote! { return }
        } else {
            quote! { break 'done }
        }
    }

    fn title(&self) -> TokenStream {
        let modes =
            self.arguments.iter().zip(&self.predicate.modes).map(|(name, mode)| format!("{name}{}", mode.mark()));
        let modes = modes.collect::<Vec<_>>().join(", ");
        let name = Term::atom(&self.predicate.name, self.predicate.span);
        let place = self.context.sources.place(self.predicate.span);
        comment(&match self.predicate.origin {
            Origin::Written if modes.is_empty() => format!("`{name}`, at {place}"),
            Origin::Written => format!("`{name}({modes})`, at {place}"),
            Origin::Auxiliary(..) => format!("A part of `{name}`, at {place}"),
            Origin::Directive => format!("The directive at {place}"),
        })
    }

    /// The function that takes the inputs and returns the outputs.
    fn direct(&mut self, visibility: Option<TokenStream>) -> TokenStream {
        let body = if self.stalls_in_line() { self.run_only_clause() } else { self.select_clause() };
        let uses = Uses::of(&body);
        let parameters = self.parameters().into_iter().map(|parameter| uses.pattern(&parameter));
        let (function, return_type) = (&self.signature.function, self.return_type());
        quote! { #visibility fn #function(w: &mut Worker, #(#parameters: Term),*) #return_type { #body } }
    }

    fn run_only_clause(&mut self) -> TokenStream {
        let (clause, entry) = (ending(self.commit(0), "return"), &self.signature.entry);
        let put_off =
            self.signature.leave_by(&self.own_values(), quote! { return }, |args| quote! { w.put_off(#entry, #args) });
        quote! { if !w.spend_or_refuel() { #put_off } #clause }
    }

    fn select_clause(&mut self) -> TokenStream {
        let (stall, parameters) = (self.name("stall"), self.parameters());
        let (stall, exit) = (quote! { #stall(w, #(#parameters),*) }, self.exit());
        let loops = self.plan.bodies.iter().any(|body| body.loops);
        let give_up = if loops {
            quote! { break }
        } else {
            quote! { #exit #stall }
        };
        let (trees, always_commits) = self.groups(give_up);
        let uses = Uses::of(&trees);
        let attempt = if trees.is_empty() {
            quote! { w.spend(); }
        } else if !loops {
            quote! { if w.spend() { #trees } }
        } else if uses.has_label("reduce") {
            let end = (!always_commits).then(|| quote! { break; });
            quote! { 'reduce: while w.spend() { #trees #end } }
        } else {
            let round = if always_commits {
                ending(trees, "continue")
            } else {
                quote! { #trees break; }
            };
            quote! { while w.spend() { #round } }
        };
        if self.open_outputs.is_empty() {
            quote! { #attempt #stall }
        } else {
            self.with_holes(attempt, stall, &uses)
        }
    }

    /// The tree of each group of clauses between `;`s, and whether they never fall out at the end.
    fn groups(&mut self, give_up: TokenStream) -> (TokenStream, bool) {
        let (groups, mut code) = (&self.plan.selection.groups, TokenStream::new());
        for (index, group) in groups.iter().enumerate() {
            let always_commits = group.tree.iter().any(|node| self.always_commits(node));
            self.tracks_undecided = index + 1 < groups.len() && !always_commits;
            let tree = self.nodes(&group.tree, Resolved::default());
            if self.tracks_undecided && Uses::of(&tree).has("undecided") {
                let (entry, record, index) =
                    (&self.signature.entry, self.signature.record(&self.own_values()), number(index));
                code.extend(quote! {
                    let mut undecided = false;
                    #tree
                    if undecided && w.is_undecided(#entry, #index, &[#(#record),*]) {
                        #give_up;
                    }
                });
            } else {
                code.extend(tree);
            }
            if always_commits {
                return (code, true);
            }
        }
        (code, false)
    }

    /// Opens the outputs before the loop, and fills their last holes with what the last round gives.
    fn with_holes(&mut self, attempt: TokenStream, stall: TokenStream, uses: &Uses) -> TokenStream {
        let scope = self.places.enter();
        let (mut opening, mut closing, mut lasts, mut results) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &position in &self.signature.returned {
            let name = &self.arguments[position];
            if let Some(OpenOutput { slot, hole, .. }) = self.open_outputs.iter().find(|open| open.position == position)
            {
                let last = self.places.locals.take(&format!("{name}_end"));
                let pattern = if uses.has(hole) {
                    uses.pattern(hole)
                } else {
                    quote! { #hole }
                };
                opening.push(quote! { let #slot = Slot::new(); let #pattern = #slot.hole(); });
                closing.push(quote! { #hole.fill(#last); });
                results.push(quote! { #slot.get() });
                lasts.push(last);
            } else {
                let last = self.places.locals.take(&name.to_string());
                results.push(quote! { #last });
                lasts.push(last);
            }
        }
        self.places.leave(scope);
        let (lasts, results) = (tuple(&lasts), tuple(&results));
        let rounds = if uses.has_label("done") {
            quote! { let #lasts = 'done: { #attempt #stall }; }
        } else {
            quote! { #attempt let #lasts = #stall; }
        };
        quote! { #(#opening)* #rounds #(#closing)* #results }
    }

    /// The pattern for a parameter that holds a goal record's arguments, and `body` with those that it needs unpacked.
    pub fn with_record(&self, body: TokenStream) -> (TokenStream, TokenStream) {
        let (uses, parameters) = (Uses::of(&body), self.parameters());
        if !parameters.iter().any(|parameter| uses.has(parameter)) {
            return (uses.pattern(&ident("args")), body);
        }
        let mut patterns: Vec<_> = parameters.iter().map(|parameter| uses.pattern(parameter)).collect();
        for &position in &self.signature.returned {
            patterns.insert(position, quote! { _ });
        }
        (quote! { args }, quote! { let &[#(#patterns),*] = args else { return }; #body })
    }

    fn task(&self) -> TokenStream {
        let Signature { function, entry, returned, .. } = &self.signature;
        let (parameters, positions) = (self.parameters(), returned.iter().map(|&position| number(position)));
        let outputs: Vec<_> = returned.iter().map(|&position| &self.arguments[position]).collect();
        let pattern = tuple(&outputs);
        let binding = (!outputs.is_empty()).then(|| quote! { let #pattern = });
        let (args, body) = self.with_record(quote! {
            #binding #function(w, #(#parameters.resolve()),*);
            #(w.publish(#entry, args, #positions, #outputs);)*
        });
        let (name, visibility) = (self.name("task"), self.context.inner_visibility());
        quote! { #visibility fn #name(w: &mut Worker, #args: &[Term]) { #body } }
    }

    /// The function and its task again, with a test that can pass a clause over. Only overlapping clauses need it.
    fn seeded(&mut self) -> TokenStream {
        self.contested = self.plan.selection.contested();
        if !self.contested.contains(&true) {
            return TokenStream::new();
        }
        let (direct, task) = (self.direct(None), self.task());
        let (name, inner, visibility) = (self.name("seeded"), self.name("task"), self.context.inner_visibility());
        quote! {
            #[doc = " For `--seed`."]
            #[cold]
            #visibility fn #name(w: &mut Worker, args: &[Term]) {
                #direct
                #task
                #inner(w, args)
            }
        }
    }
}
