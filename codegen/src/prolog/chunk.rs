//! A *chunk* is the part of a clause that one step runs: the goals up to the next call, and that call.

use super::Generator;
use super::select::bits;
use crate::arithmetic::{order, small, small_order};
use crate::names::{Locals, ident};
use crate::print::{comment, excerpt};
use crate::tables::Tables;
use crate::tokens::{Uses, ending, number};
use parlog_frontend::kernel::prolog::{Clause, Goal, Id, Inline, SYSTEM};
use parlog_syntax::vocabulary::Order;
use parlog_syntax::{Name, Term};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Chunk<'a, 'g> {
    generator: &'a mut Generator<'g>,
    pub tables: &'a mut Tables,
    owner: Id,
    clause: &'a Clause,
    /// The later clauses, until a cut or a choice point has dealt with them.
    later: u64,
    /// The clause has neither called nor cut, so it has made no choice point.
    is_shallow: bool,
    pub known: FxHashMap<Name, Ident>,
    /// A binding may have woken a frozen goal since the code last checked for one.
    pub may_have_woken: bool,
    /// There may be bindings to undo if the clause fails.
    pub may_have_bound: bool,
    /// The step has several clauses, and so a variable `candidates`.
    has_candidates: bool,
    locals: Locals,
    /// The variables that occur once in the clause, whose values nothing reads.
    singletons: FxHashSet<&'a Name>,
    pub code: TokenStream,
}

impl<'a, 'g> Chunk<'a, 'g> {
    fn new(generator: &'a mut Generator<'g>, tables: &'a mut Tables, owner: Id, clause: &'a Clause) -> Self {
        let (known, locals, code) = Default::default();
        let (mut seen, mut singletons) = (FxHashSet::from_iter([&clause.level]), FxHashSet::default());
        for name in clause.head.iter().chain(clause.goals.iter().flat_map(|goal| &goal.args)).flat_map(Term::variables)
        {
            if seen.insert(name) {
                singletons.insert(name);
            } else {
                singletons.remove(name);
            }
        }
        Chunk {
            generator,
            tables,
            owner,
            clause,
            later: 0,
            is_shallow: false,
            known,
            may_have_woken: false,
            may_have_bound: false,
            has_candidates: false,
            locals,
            singletons,
            code,
        }
    }

    /// The first chunk of a predicate's only clause: statements that return.
    pub fn only(
        generator: &'a mut Generator<'g>,
        tables: &'a mut Tables,
        owner: Id,
        args: &[Ident],
        clause: &'a Clause,
    ) -> TokenStream {
        Chunk::new(generator, tables, owner, clause).start(args)
    }

    /// The first chunk of one clause of several: statements that return, or else go on to the `later` clauses.
    pub fn first(
        generator: &'a mut Generator<'g>,
        tables: &'a mut Tables,
        owner: Id,
        args: &[Ident],
        clause: &'a Clause,
        later: u64,
    ) -> TokenStream {
        Chunk { later, has_candidates: true, ..Chunk::new(generator, tables, owner, clause) }.start(args)
    }

    fn start(mut self, args: &[Ident]) -> TokenStream {
        let clause = self.clause;
        (self.is_shallow, self.locals) = (true, Locals::with(args));
        let level = self.locals.take("level");
        self.known.insert(clause.level.clone(), level.clone());
        for (arg, pattern) in args.iter().zip(&clause.head) {
            self.unify(quote! { #arg }, pattern);
        }
        self.goals(&clause.goals, true);
        let (uses, code) = (Uses::of(&self.code), self.code);
        let level = uses.declaration(&level, quote! { w.level() });
        if !uses.has_label("clause") {
            return quote! { #level #code };
        }
        let undo = self.may_have_bound.then(|| quote! { w.undo(mark); });
        quote! { 'clause: { #level #code } #undo }
    }

    /// Whether the term is a variable that has no value yet.
    pub fn is_new(&self, term: &Term) -> bool {
        term.as_variable().is_some_and(|name| !self.known.contains_key(name))
    }

    pub fn is_singleton(&self, term: &Term) -> bool {
        term.as_variable().is_some_and(|name| self.singletons.contains(name))
    }

    /// Gives a new variable its value. One that is in a Rust variable already stays there.
    pub fn declare(&mut self, name: &Name, value: TokenStream) -> Ident {
        let written = Term::written_name(name);
        let variable = match &value.clone().into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Ident(variable)] => variable.clone(),
            _ => self.temporary(if written == "_" { "anonymous" } else { written }, value),
        };
        self.known.insert(name.clone(), variable.clone());
        variable
    }

    pub fn name(&mut self, name: &str) -> Ident {
        self.locals.take(name)
    }

    /// A Rust variable for a value that will be unified with `pattern`. It has the pattern's name if that is a new
    /// variable, and is `_` if nothing reads it.
    fn name_for(&mut self, pattern: &Term, otherwise: &str) -> Ident {
        match pattern.as_variable() {
            _ if self.is_singleton(pattern) => ident("_"),
            Some(name) if self.is_new(pattern) => self.name(Term::written_name(name)),
            _ => self.name(otherwise),
        }
    }

    pub fn temporary(&mut self, name: &str, value: TokenStream) -> Ident {
        let name = self.name(name);
        self.code.extend(quote! { let #name = #value; });
        name
    }

    pub fn fail(&self) -> TokenStream {
        if self.later == 0 {
            quote! { return FAIL }
        } else {
            quote! { break 'clause }
        }
    }

    pub fn require(&mut self, test: TokenStream) {
        let fail = self.fail();
        self.code.extend(quote! { if !#test { #fail; } });
    }

    /// A statement that leaves a choice point for the later clauses, if there are any.
    fn choice(&mut self) -> Option<TokenStream> {
        if self.later == 0 {
            return None;
        }
        let (own, later, arity) = (self.generator.entry(self.owner), bits(self.later), number(self.clause.head.len()));
        Some(quote! { w.offer::<#arity>(#own, candidates & #later, mark); })
    }

    /// The variables that have values and that `goals` need.
    fn live<'t>(&self, goals: &'t [Goal]) -> Vec<&'t Name> {
        let mut seen = FxHashSet::default();
        goals
            .iter()
            .flat_map(|goal| &goal.args)
            .flat_map(Term::variables)
            .filter(|name| self.known.contains_key(*name) && seen.insert(*name))
            .collect()
    }

    /// Statements that leave `goals` to run one by one, from data. That is for what is rare, and costs rustc little.
    fn postponed(&mut self, goals: &[Goal]) -> TokenStream {
        let (live, span) = (self.live(goals), self.clause.span);
        let values: Vec<_> = live.iter().map(|name| self.known[*name].clone()).collect();
        let call = |goal: &Goal| {
            Term::apply(
                "call",
                [&[Term::integer(self.generator.entries[&goal.callee].0, span)], &goal.args[..]].concat(),
                span,
            )
        };
        let given = live.into_iter().map(|name| Term::variable(name.clone(), span));
        let template = Term::apply(
            "call",
            vec![
                Term::apply("call", given.collect(), span),
                Term::apply("call", goals.iter().map(call).collect(), span),
            ],
            span,
        );
        let title = format!(
            "{} from {}",
            self.generator.program[self.owner].name, self.generator.program[goals[0].callee].name
        );
        let ((literal, variables), choice) = (self.tables.template_titled(&template, &title), self.choice());
        let count = number(variables.len());
        let place = self
            .place(&goals[0])
            .filter(|_| matches!(goals[0].inline, Some(Inline::Functor | Inline::Arg)))
            .map(|place| quote! { w.place = #place; });
        let postpone = ident(if self.may_be_changed() { "postpone_copy" } else { "postpone" });
        quote! { #place #choice return w.#postpone(#literal, &[#(#values),*], #count); }
    }

    /// `may_loop` says that the chunk is inside its predicate's own step.
    fn goals(&mut self, goals: &[Goal], may_loop: bool) {
        for (at, goal) in goals.iter().enumerate() {
            let Some(inline) = goal.inline else { return self.call(goal, &goals[at + 1..], may_loop) };
            // A cut may have woken a cleanup, which must run even if the next goal fails.
            let follows_cut = at > 0 && goals[at - 1].inline == Some(Inline::Cut);
            if (inline != Inline::Unify || follows_cut) && std::mem::take(&mut self.may_have_woken) {
                let postponed = self.postponed(&goals[at..]);
                self.code.extend(quote! { if w.has_woken() { #postponed } });
            }
            self.inline(inline, &goals[at..]);
            if inline == Inline::Fail {
                return;
            }
        }
        let choice = self.choice();
        self.code.extend(quote! { #choice return w.proceed(); });
    }

    /// The template of an expression and its operands, with the place to report if it has no value.
    fn slow_path(&mut self, expression: &Term, goal: &Goal) -> TokenStream {
        let (literal, names) = self.tables.template(expression);
        let mut operands = Vec::new();
        for name in names {
            let variable = self.term(&Term::variable(name.clone(), goal.span));
            self.code.extend(quote! { let #variable = #variable.value(); });
            operands.push(variable);
        }
        let place = self.place(goal).unwrap_or_default();
        quote! { #literal, &[#(#operands),*], #place }
    }

    /// Where an error in the goal is reported. One in the library is reported at its caller's place.
    fn place(&self, goal: &Goal) -> Option<String> {
        (!self.is_library(self.owner)).then(|| self.generator.sources.place(goal.span))
    }

    fn is_library(&self, id: Id) -> bool {
        self.generator.program.is_library(self.generator.program[id].module)
    }

    /// Whether a term can be a constant that all calls share. One that `setarg/3` might change cannot.
    pub fn is_shared(&self, term: &Term) -> bool {
        term.is_ground() && (term.children().next().is_none() || !self.may_be_changed())
    }

    fn may_be_changed(&self) -> bool {
        self.generator.program.mutates && self.generator.program[self.owner].module != SYSTEM
    }

    fn inline(&mut self, inline: Inline, goals: &[Goal]) {
        let (goal, args) = (&goals[0], &goals[0].args[..]);
        match inline {
            Inline::Unify => {
                let is_value = |term: &Term, other: &Term| {
                    self.is_new(other) || (term.as_variable().is_some() && !self.is_new(term))
                };
                let (value, pattern) =
                    if is_value(&args[0], &args[1]) { (&args[0], &args[1]) } else { (&args[1], &args[0]) };
                let value = self.term(value);
                self.unify(value, pattern);
            }
            Inline::Cut => {
                if !(self.is_shallow && args[0].as_variable() == Some(&self.clause.level)) {
                    let level = self.term(&args[0]);
                    self.code.extend(quote! { w.cut(#level); });
                    self.may_have_woken = true;
                }
                (self.later, self.is_shallow) = (0, false);
            }
            Inline::Fail => {
                let fail = self.fail();
                self.code.extend(quote! { #fail; })
            }
            Inline::Is => {
                let slow = self.slow_path(&args[1], goal);
                let (slow, value) = (quote! { w.evaluate(#slow) }, self.name_for(&args[0], "value"));
                let quick = small(&args[1], &mut |name| {
                    let known = &self.known[name];
                    quote! { #known }
                });
                let divides = args[1].subterms().any(|part| matches!(part.as_callable(), Some(("/", [_, _]))));
                let unless_iso = divides.then(|| quote! { .filter(|_| w.divides_to_integers()) });
                let found = quick.map_or(slow.clone(), |quick| quote! { #quick.term() #unless_iso.or_else(|| #slow) });
                self.code.extend(quote! { let Some(#value) = #found else { return THROW }; });
                self.unify(quote! { #value }, &args[0]);
            }
            Inline::Compare(accept) => {
                let slow = self
                    .slow_path(&Term::apply(&self.generator.program[goal.callee].name, args.to_vec(), goal.span), goal);
                let (slow, accept) = (quote! { w.compare(#slow) }, order(accept));
                let quick = small_order(args, &mut |name| {
                    let known = &self.known[name];
                    quote! { #known }
                });
                let found = quick.map_or(slow.clone(), |quick| quote! { #quick.or_else(|| #slow.map(Sides::Other)) });
                self.code.extend(quote! { let Some(order) = #found else { return THROW }; });
                self.require(quote! { order.is(#accept) });
            }
            Inline::Order(accept) => {
                let (left, right) = (self.term(&args[0]), self.term(&args[1]));
                let (relation, accept) = (
                    ident(if accept == Order::EQUAL || accept == Order::APART { "identity" } else { "order" }),
                    order(accept),
                );
                self.require(quote! { w.#relation(#left, #right).is(#accept) });
            }
            Inline::Type(test, wanted) => {
                let (value, test, not, fail) =
                    (self.term(&args[0]), ident(test), wanted.then(|| quote! { ! }), self.fail());
                self.code.extend(quote! { if #not #value.value().#test() { #fail; } });
            }
            Inline::Functor if args[1..].iter().any(|arg| self.is_new(arg)) => {
                let (term, name, arity) =
                    (self.term(&args[0]), self.name_for(&args[1], "name"), self.name_for(&args[2], "arity"));
                let postponed = self.postponed(goals);
                self.code.extend(quote! { let Some((#name, #arity)) = #term.principal() else { #postponed }; });
                self.unify(quote! { #name }, &args[1]);
                self.unify(quote! { #arity }, &args[2]);
            }
            Inline::Functor => {
                let values: Vec<_> = args.iter().map(|arg| self.term(arg)).collect();
                let postponed = self.postponed(goals);
                self.code.extend(quote! { let Some(outcome) = w.functor(#(#values),*) else { #postponed }; });
                self.require(quote! { outcome });
                (self.may_have_woken, self.may_have_bound) = (true, true);
            }
            Inline::Arg => {
                let (index, term, found) =
                    (self.term(&args[0]), self.term(&args[1]), self.name_for(&args[2], "argument"));
                let (postponed, fail) = (self.postponed(goals), self.fail());
                self.code.extend(quote! {
                    let Some(outcome) = #term.argument(#index) else { #postponed };
                    let Some(#found) = outcome else { #fail };
                });
                self.unify(quote! { #found }, &args[2]);
            }
        }
    }

    fn call(&mut self, goal: &Goal, rest: &[Goal], may_loop: bool) {
        let choice = self.choice();
        self.code.extend(choice);
        let values: Vec<_> = goal.args.iter().map(|arg| self.term(arg)).collect();
        if !rest.is_empty() {
            let (live, (function, step)) =
                (self.live(rest), self.generator.continuation(self.owner, goal.callee, rest));
            let saved = live.iter().map(|name| &self.known[*name]);
            self.code.extend(quote! { w.push(#step, [#(#saved),*]); });
            let title = comment(&format!("After `{}`", excerpt(self.generator.sources.text(goal.span), 80)));
            let earlier = std::mem::take(&mut self.generator.functions);
            let mut next = Chunk::new(self.generator, self.tables, self.owner, self.clause);
            let restored: Vec<_> = live.iter().map(|name| next.locals.take(Term::written_name(name))).collect();
            next.known.extend(live.into_iter().cloned().zip(restored.iter().cloned()));
            next.goals(rest, false);
            let code = ending(next.code, "return");
            let uses = Uses::of(&code);
            let patterns = restored.iter().map(|name| uses.pattern(name));
            let pop = if restored.is_empty() {
                quote! { w.pop::<0>(); }
            } else {
                quote! { let [#(#patterns),*] = w.pop(); }
            };
            let later = std::mem::replace(&mut self.generator.functions, earlier);
            self.generator.functions.extend(quote! {
                #title
                fn #function(w: &mut Engine, _: u64) -> Next { #pop #code }
                #later
            });
        }
        let place = self.place(goal).filter(|_| self.is_library(goal.callee)).map(|place| quote! { w.place = #place; });
        let reset = self.has_candidates.then(|| quote! { candidates = !0; });
        let again = (may_loop && goal.callee == self.owner).then(|| quote! { if w.spend() { #reset continue 'call; } });
        let pass = (!values.is_empty()).then(|| quote! { w.set_args([#(#values),*]); });
        let step = self.generator.entry(goal.callee);
        self.code.extend(quote! { #place #pass #again return #step; });
    }
}
