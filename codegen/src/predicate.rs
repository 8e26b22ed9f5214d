//! The functions of one predicate, and the state of the one that is being written.

use crate::Context;
use crate::jump::{MAX_GUEST_CLAUSES, Target};
use crate::names::{argument_names, ident};
use crate::places::Places;
use crate::print::comment;
use crate::signature::{Exit, Signature};
use crate::tables::Tables;
use crate::tokens::{Uses, number, tuple};
use crate::value::{Value, boxing, type_name};
use parlog_frontend::analyse::{Kinds, Plan, argument_place};
use parlog_frontend::kernel::{Clause, Goal, Origin, Predicate, PredicateId};
use parlog_syntax::{Name, Term};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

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
    /// The kinds of number in each place.
    pub numbers: FxHashMap<Name, Kinds>,
    /// Some clause does arithmetic.
    pub computes: bool,
    /// The loops that a tail call can go back to: the host's first, and this predicate's last.
    pub loops: Vec<Target>,
    /// The host's guests, and how many more of their clauses it has room for.
    pub guests: &'a [PredicateId],
    pub room: usize,
    /// The stack slots of the clauses that a guest stands in.
    pub outer_slots: usize,
    /// The heap words that they have taken since fuel was last spent.
    pub outer_words: usize,
    /// See [`crate::trial`].
    pub is_trial: bool,
    /// It spends no fuel.
    pub is_free: bool,
    /// See [`crate::base`].
    pub has_base: bool,
    /// In the function for seeded runs: the clauses among which those choose.
    contested: Vec<bool>,
    /// A `;` follows the clauses being written.
    pub tracks_undecided: bool,
    /// Their code sets `undecided`.
    pub has_noted: bool,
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
    function.note_words();
    quote! { #title #direct #base #stall #probe #task #seeded }
}

impl<'a> Function<'a> {
    pub fn new(context: &'a Context<'a>, tables: &'a mut Tables, id: PredicateId) -> Function<'a> {
        Function::with_arguments(context, tables, id, argument_names(&context.program[id]))
    }

    /// For writing a guest's clauses, whose variables the host has named.
    pub fn guest_of(context: &'a Context<'a>, tables: &'a mut Tables, target: &Target) -> Function<'a> {
        let mut arguments = argument_names(&context.program[target.id]);
        for (position, name) in Signature::of(context, target.id).passed.into_iter().zip(&target.parameters) {
            arguments[position] = name.clone();
        }
        let is_free = context.plans[target.id.0].is_part;
        Function { has_base: false, is_free, ..Function::with_arguments(context, tables, target.id, arguments) }
    }

    fn with_arguments(
        context: &'a Context<'a>,
        tables: &'a mut Tables,
        id: PredicateId,
        arguments: Vec<Ident>,
    ) -> Self {
        let (predicate, plan, signature) = (&context.program[id], &context.plans[id.0], Signature::of(context, id));
        let mut places = Places::new(&arguments, &signature.passed);
        places.unboxed =
            signature.passed.iter().filter(|&&at| plan.unboxed[at]).map(|&at| argument_place(at)).collect();
        let mut numbers: FxHashMap<Name, Kinds> = FxHashMap::default();
        for (row, kinds) in plan.selection.rows.iter().zip(&plan.types.numbers) {
            for (variable, place) in &row.bindings {
                let own = numbers.entry(place.clone()).or_default();
                *own = *own | kinds.get(variable).copied().unwrap_or_default();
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
            numbers,
            computes: predicate.clauses.iter().flat_map(Clause::goals).any(Goal::is_arithmetic),
            loops: Vec::new(),
            guests: &plan.guests,
            room: MAX_GUEST_CLAUSES,
            outer_slots: 0,
            outer_words: 0,
            is_trial: false,
            is_free: context.is_free(id),
            has_base: crate::base::has_base(context, id),
            contested: Vec::new(),
            tracks_undecided: false,
            has_noted: false,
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
        let unboxed = self.signature.passed.iter().map(|&position| self.signature.unboxed[position]).chain([false]);
        self.parameters().iter().zip(unboxed).map(|(name, is_unboxed)| Value::of(name, is_unboxed)).collect()
    }

    /// The parameters with their types, for a body that has these `uses`.
    pub fn declared_parameters(&self, uses: &Uses) -> Vec<TokenStream> {
        let declared = |(name, value): (&Ident, Value)| {
            let (pattern, type_name) = (uses.pattern(name), type_name(value.is_unboxed));
            quote! { #pattern: #type_name }
        };
        self.parameters().iter().zip(self.own_values()).map(declared).collect()
    }

    pub fn return_type(&self) -> Option<TokenStream> {
        let types = self.signature.output_type();
        (!self.signature.returned.is_empty()).then(|| quote! { -> #types })
    }

    /// Tells the runtime how much a reduction may allocate without a check.
    pub fn note_words(&mut self) {
        self.tables.clause_words = self.tables.clause_words.max(self.outer_words + self.guard_words + self.body_words);
    }

    pub fn is_contested(&self, clause: usize) -> bool {
        self.contested.get(clause) == Some(&true)
    }

    /// Whether it runs straight through one clause, and deals with a lack of fuel itself. A hot predicate leaves that
    /// to another function, so that it stays small enough for rustc to inline.
    pub fn stalls_in_line(&self) -> bool {
        !self.context.has_probe(self.id) && !self.context.is_hot[self.id.0]
    }

    /// The hole of each returned output that has one.
    pub fn own_holes(&self) -> Vec<Option<Ident>> {
        let holes = self.loops.last().map_or(&[][..], |own| &own.holes);
        let hole = |position: &usize| holes.iter().find(|open| open.0 == *position).map(|open| open.1.clone());
        self.signature.returned.iter().map(hole).collect()
    }

    /// How a clause ends.
    pub fn exit(&self) -> Exit {
        match self.loops.last() {
            _ if self.is_trial => Exit::Wrapped(quote! { Ok }),
            _ if self.plan.selection.is_wide() => Exit::Wrapped(quote! { Flow::Done }),
            Some(own) if !self.guests.is_empty() => self.filling(&own.holes),
            _ => Exit::Jump(self.leaving()),
        }
    }

    /// What stands before the outputs when a function with no guests is done.
    pub fn leaving(&self) -> TokenStream {
        if self.loops.iter().all(|own| own.holes.is_empty()) {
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
            Origin::Written if self.predicate.copy_of.is_some() => format!("A copy of `{name}({modes})`, at {place}"),
            Origin::Written if modes.is_empty() => format!("`{name}`, at {place}"),
            Origin::Written => format!("`{name}({modes})`, at {place}"),
            Origin::Auxiliary(..) => format!("A part of `{name}`, at {place}"),
            Origin::Directive => format!("The directive at {place}"),
        })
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
        let values = self.own_values();
        let unboxed =
            values.iter().filter(|value| value.is_unboxed).map(|value| quote! { let #value = #value.unboxed(w); });
        let resolves = values.iter().map(|value| (!value.is_unboxed).then(|| quote! { .resolve() }));
        let boxed = returned.iter().filter_map(|&position| {
            let output = &self.arguments[position];
            boxing(self.signature.unboxed[position]).map(|boxing| quote! { let #output = #output #boxing; })
        });
        let (args, body) = self.with_record(quote! {
            #(#unboxed)*
            #binding #function(w, #(#parameters #resolves),*);
            #(#boxed)*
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
        self.guests = &[];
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
