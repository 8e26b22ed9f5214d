//! The functions of one predicate.

use crate::Context;
use crate::call::{Signature, hole};
use crate::names::{comment, ident, number, tuple};
use crate::tables::Tables;
use crate::terms::{Block, Value};
use parlog_frontend::analysis::{Plan, Test, argument_place};
use parlog_frontend::kernel::{Callee, Goal, Mode, Origin, Predicate, PredicateId, Step};
use parlog_syntax::Term;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

/// Stack words per value, with room for the argument arrays of slow paths.
const WORDS_PER_SLOT: usize = 8;

pub struct Function<'a> {
    pub context: &'a Context<'a>,
    pub tables: &'a mut Tables,
    pub predicate: &'a Predicate,
    pub plan: &'a Plan,
    id: PredicateId,
    /// See [`crate::base`].
    pub has_base: bool,
    pub signature: Signature,
    /// The outputs that some tail call builds front to back.
    holed: Vec<usize>,
    /// In the function for seeded runs: the clauses among which those choose.
    contested: Vec<bool>,
    /// A `;` follows the clauses at hand.
    pub tracks_doubt: bool,
    /// Heap words that the guards and the largest body take without a check.
    pub guard_words: usize,
    body_words: usize,
}

pub fn functions(context: &Context, tables: &mut Tables, id: PredicateId) -> TokenStream {
    let (predicate, plan, signature) = (&context.program[id], &context.plans[id.0], Signature::of(context, id));
    let is_holed = |(index, position): &(usize, usize)| {
        let mut loops = plan.bodies.iter().filter(|body| body.loops);
        loops.any(|body| body.steps.last().is_some_and(|tail| tail.last().args[*position] != body.results[*index]))
    };
    let holed = signature.returned.iter().copied().enumerate().filter(is_holed).map(|(_, position)| position).collect();
    let mut function = Function {
        context,
        tables,
        predicate,
        plan,
        id,
        has_base: crate::base::has_base(context, id),
        signature,
        holed,
        contested: Vec::new(),
        tracks_doubt: false,
        guard_words: 0,
        body_words: 0,
    };
    let items = [
        function.direct(),
        function.base(),
        function.stall(),
        function.probe_function(),
        function.task(),
        function.seeded(),
    ];
    function.tables.clause_words = function.tables.clause_words.max(function.guard_words + function.body_words);
    items.into_iter().collect()
}

impl Function<'_> {
    pub fn name(&self, suffix: &str) -> Ident {
        ident(&format!("{}_{suffix}", self.signature.function))
    }

    pub fn return_type(&self) -> Option<TokenStream> {
        let types = tuple(&vec![quote! { Term }; self.signature.returned.len()]);
        (!self.signature.returned.is_empty()).then(|| quote! { -> #types })
    }

    /// Names for all of a goal record's arguments.
    fn record_names(&self) -> Vec<Ident> {
        let places = (0..self.predicate.modes.len()).map(|position| ident(&argument_place(position)));
        places.chain(self.signature.is_deep.then(|| ident("rivals"))).collect()
    }

    fn outputs(&self) -> Vec<Ident> {
        self.signature.returned.iter().map(|&position| ident(&format!("term{}", position + 1))).collect()
    }

    /// What stands before the outputs when a clause is done.
    fn exit(&self) -> TokenStream {
        if self.holed.is_empty() {
            quote! { return }
        } else {
            quote! { break 'done }
        }
    }

    fn title(&self) -> TokenStream {
        let modes = self.predicate.modes.iter().map(|mode| mode.mark()).collect::<Vec<_>>().join(", ");
        let name = Term::atom(&self.predicate.name, self.predicate.span);
        let place = self.context.sources.place(self.predicate.span);
        comment(&match self.predicate.origin {
            Origin::Written if modes.is_empty() => format!("`{name}`, at {place}"),
            Origin::Written => format!("`{name}({modes})`, at {place}"),
            Origin::Auxiliary(..) => format!("A part of `{name}`, at {place}"),
            _ => format!("The directive at {place}"),
        })
    }

    fn direct(&mut self) -> TokenStream {
        let groups = &self.plan.selection.groups;
        let (entry, record) = (self.signature.entry.clone(), self.signature.record(&self.signature.own_values()));
        let mut selection = TokenStream::new();
        for (index, group) in groups.iter().enumerate() {
            self.tracks_doubt = index + 1 < groups.len();
            let (tree, index) = (self.nodes(&group.tree, FxHashSet::default()), number(index));
            selection.extend(match self.tracks_doubt {
                true => quote! { let mut doubt = false; #tree if doubt && w.holds_up(#entry, #index, &[#(#record),*]) { break; } },
                false => tree,
            });
        }
        let (parameters, stall) = (self.signature.parameters(), self.name("stall"));
        let mut body = quote! {
            'reduce: while w.spend() { #selection break; }
            #stall(w, #(#parameters),*)
        };
        if !self.holed.is_empty() {
            body = self.with_holes(body);
        }
        let (title, function, return_type) = (self.title(), &self.signature.function, self.return_type());
        let (title, visibility) = (
            self.contested.is_empty().then_some(title),
            self.context.visibility().filter(|_| self.contested.is_empty()).or(self.context.inner_visibility()),
        );
        quote! { #title #visibility fn #function(w: &mut Worker, #(mut #parameters: Term),*) #return_type { #body } }
    }

    /// The same again, with a test that can pass a clause over. Only overlapping clauses need it.
    fn seeded(&mut self) -> TokenStream {
        self.contested = self.plan.selection.contested();
        if !self.contested.contains(&true) {
            return TokenStream::new();
        }
        let (direct, task, name) = (self.direct(), self.task(), self.name("seeded"));
        let (inner, title) = (self.name("task"), comment("For `--seed`."));
        let visibility = self.context.inner_visibility();
        quote! { #title #[cold] #visibility fn #name(w: &mut Worker, args: &[Term]) { #direct #task #inner(w, args) } }
    }

    fn with_holes(&self, body: TokenStream) -> TokenStream {
        let slot = |position: usize| ident(&format!("out{}", position + 1));
        let (slots, holes): (Vec<_>, Vec<_>) =
            self.holed.iter().map(|&position| (slot(position), hole(position))).unzip();
        let (mut ends, mut results) = (Vec::new(), Vec::new());
        for (&position, output) in self.signature.returned.iter().zip(self.outputs()) {
            let slot = slot(position);
            results.push(if self.holed.contains(&position) {
                quote! { #slot.get() }
            } else {
                quote! { #output }
            });
            ends.extend(self.holed.contains(&position).then_some(output));
        }
        let (outputs, results) = (tuple(&self.outputs()), tuple(&results));
        quote! {
            #(let #slots = Slot::new(); let mut #holes = #slots.hole();)*
            let #outputs = 'done: { #body };
            #(#holes.fill(#ends);)*
            #results
        }
    }

    /// The code for a clause whose tests have succeeded.
    pub fn commit(&mut self, index: usize) -> TokenStream {
        let (clause, row, body) =
            (&self.predicate.clauses[index], &self.plan.selection.rows[index], &self.plan.bodies[index]);
        let (exit, in_guard) = (self.exit(), self.predicate.in_guard);
        let mut block = Block::new(self.context, self.tables);
        block.base = self.has_base.then_some(self.id);
        let goals = clause.deep_guard.iter().chain(Step::goals(&body.steps));
        let used: FxHashSet<_> =
            goals.flat_map(Goal::variables).chain(body.results.iter().flat_map(Term::variables)).collect();
        for (variable, place) in row.bindings.iter().filter(|(variable, _)| used.contains(variable)) {
            block.define(variable, &Value::new(ident(place)));
        }
        self.signature.passed.iter().for_each(|&position| block.know_place(&argument_place(position)));
        for test in &row.tests {
            if let Test::Shape { place, shape, fields } = test {
                block.know_structure(place, shape, fields);
            }
        }
        let guard = clause.deep_guard.as_ref().map(|guard| deep_guard(&mut block, guard, index));
        let bindings = std::mem::take(&mut block.code);
        if self.signature.is_deep && guard.is_none() {
            block.emit(quote! { w.dismiss(rivals); });
        }
        if self.predicate.origin != Origin::Written || self.predicate.is_library() {
            block.emit(quote! { w.uncount(); });
        } else if self.context.counts_reductions {
            let entry = &self.signature.entry;
            block.emit(quote! { w.count_reduction(#entry); });
        }
        let (steps, tail) = body.steps.split_at(body.steps.len() - usize::from(body.loops));
        if body.is_data {
            block.interpret(steps, in_guard);
        } else {
            steps.iter().for_each(|step| block.step(step, in_guard));
        }
        if let [tail] = tail {
            block.tail_call(&self.signature, tail, &body.results, &self.holed, in_guard, exit);
        } else {
            let results = block.terms(&body.results);
            let results = (!results.is_empty()).then(|| tuple(&results));
            block.emit(quote! { #exit #results; });
        }
        let (code, slots) = (std::mem::take(&mut block.code), block.slots());
        self.body_words = self.body_words.max(block.words);
        self.tables.frame_words = self.tables.frame_words.max(WORDS_PER_SLOT * (slots + self.predicate.clauses.len()));
        let (text, is_contested, index) =
            (comment(self.context.sources.text(clause.span)), self.contested.get(index) == Some(&true), number(index));
        let doubt = self.tracks_doubt.then(|| quote! { doubt |= w.guard_is_open(rivals, #index); });
        let code = match guard {
            Some(guard) => quote! { { #bindings if #guard { #code } #doubt } },
            None => quote! { { #bindings #code } },
        };
        let (allowed, doubt) = (
            is_contested.then(|| quote! { if w.allows(#index) }),
            (is_contested && self.tracks_doubt).then(|| quote! { else { doubt = true; } }),
        );
        // Without the `;`, prettyplease drops a lone block, with its comment.
        quote! { #text #allowed #code #doubt; }
    }

    fn stall(&mut self) -> TokenStream {
        let waits = self.waits();
        let Signature { function, entry, .. } = &self.signature;
        let (name, parameters, return_type) = (self.name("stall"), self.signature.parameters(), self.return_type());
        let tested = parameters
            .iter()
            .filter(|parameter| waits.to_string().split(|c: char| !c.is_alphanumeric()).any(|word| *parameter == word));
        let postponed =
            self.signature.postponed(&self.signature.own_values(), quote! { w.stall(#entry, &mut args, value) });
        let visibility = self.context.inner_visibility();
        quote! {
                   #[cold]
                   #[inline(never)]
                   #visibility fn #name(w: &mut Worker, #(#parameters: Term),*) #return_type {
                       if w.refuel() {
                           return #function(w, #(#parameters),*);
                       }
                       #(let #tested = #tested.resolve();)*
        let value = #waits;
        #postponed } }
    }

    fn probe_function(&mut self) -> TokenStream {
        let groups: Vec<_> = self.plan.selection.groups.iter().map(|group| self.probe(group.clauses.clone())).collect();
        let numbers = (0..groups.len()).map(number);
        let body = match &groups[..] {
            [only] => only.clone(),
            _ => quote! { match group { #(#numbers => { #groups })* _ => {} } },
        };
        let (name, record) = (self.name("probe"), self.record_names());
        let visibility = self.context.inner_visibility();
        quote! {
            #visibility fn #name(probe: &mut Probe, group: u32, args: &[Term]) {
                let &[#(#record),*] = args else { return };
                #body
            }
        }
    }

    fn task(&self) -> TokenStream {
        let Signature { function, entry, returned, .. } = &self.signature;
        let (name, record, parameters, outputs) =
            (self.name("task"), self.record_names(), self.signature.parameters(), self.outputs());
        let (pattern, positions) = (tuple(&outputs), returned.iter().map(|&position| number(position)));
        let binding = (!outputs.is_empty()).then(|| quote! { let #pattern = });
        let visibility = self.context.inner_visibility();
        quote! {
            #visibility fn #name(w: &mut Worker, args: &[Term]) {
                let &[#(#record),*] = args else { return };
                #binding #function(w, #(#parameters.resolve()),*);
                #(w.publish(#entry, args, #positions, #outputs);)*
            }
        }
    }
}

/// The condition that runs a deep guard, and names its outputs.
fn deep_guard(block: &mut Block, guard: &Goal, clause: usize) -> TokenStream {
    let Callee::Predicate(id) = guard.callee else { unreachable!("a deep guard is an auxiliary predicate") };
    let before = std::mem::take(&mut block.code);
    block.call(id, &guard.args, None);
    let outputs: Vec<_> =
        block.context.program[id].positions(Mode::Output).map(|position| block.term(&guard.args[position])).collect();
    let (call, clause) = (std::mem::replace(&mut block.code, before), number(clause));
    quote! { let Some([#(#outputs),*]) = w.guard(&mut rivals, #clause, |w| { #call [#(#outputs),*] }) }
}
