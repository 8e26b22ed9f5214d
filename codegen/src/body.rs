//! The primitives of a body.

use crate::arithmetic::{self, small, small_order};
use crate::guard::type_test;
use crate::names::{ident, spell};
use crate::tables::{Site, site_names};
use crate::terms::Block;
use crate::tokens::not;
use parlog_frontend::kernel::{Callee, Goal, Step};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Name, Term};
use proc_macro2::TokenStream;
use quote::quote;

pub fn primitive_path(primitive: Primitive) -> TokenStream {
    let variant = ident(&format!("{primitive:?}"));
    quote! { Primitive::#variant }
}

fn name_of(term: &Term) -> &str {
    term.as_variable().map_or("", |name| name)
}

impl Block<'_> {
    pub fn step(&mut self, step: &Step, in_guard: bool) {
        let mark = self.first_stage(step, in_guard);
        let goal = step.last();
        match (goal.callee, &goal.args[..]) {
            (Callee::Predicate(id), _) => self.call(id, &goal.args, mark),
            (Callee::Primitive(Primitive::Unify), [left, right]) => self.unify(goal, left, right),
            (Callee::Primitive(Primitive::Is), [result, expression]) => {
                self.evaluate(goal, result, expression, in_guard)
            }
            (Callee::Primitive(primitive), _) if primitive.accepts().is_some() => {
                self.compare(goal, primitive, in_guard)
            }
            (Callee::Primitive(primitive), _) => self.primitive(goal, primitive),
        }
    }

    /// Runs what stands before a step's `&`, if it has one, and gives the mark from which that began.
    pub fn first_stage(&mut self, step: &Step, in_guard: bool) -> Option<proc_macro2::Ident> {
        let Step::Then(first, _) = step else { return None };
        let mark = self.temporary("start");
        self.emit(quote! { let #mark = w.mark(); });
        for step in first {
            self.step(step, in_guard);
        }
        Some(mark)
    }

    /// A site that is named after its predicate and `what` it does. `names` are those of its goal record's arguments.
    fn site<'n>(&mut self, goal: &Goal, what: &str, names: impl Iterator<Item = &'n str>, code: TokenStream) -> Site {
        let name = format!("{}_{}", spell(&self.context.program[self.owner].name), spell(what));
        let (place, names) = (self.context.sources.place(goal.span), site_names(names));
        self.tables.site(goal, name, quote! { #code.at(#place, #names) })
    }

    pub fn plain_site(&mut self, goal: &Goal, primitive: Primitive) -> Site {
        let path = primitive_path(primitive);
        self.site(goal, &format!("{primitive:?}"), goal.args.iter().map(name_of), quote! { Code::Primitive(#path) })
    }

    /// The variable that can simply be given the other side's value.
    fn definable<'t>(&self, side: &'t Term, other: &Term) -> Option<&'t Name> {
        self.new_variable(side).filter(|name| !other.variables().any(|inside| inside == *name))
    }

    fn unify(&mut self, goal: &Goal, left: &Term, right: &Term) {
        for (side, other) in [(left, right), (right, left)] {
            if let Some(name) = self.definable(side, other) {
                let value = self.term_named(other, Some(Term::written_name(name)));
                return self.define(name, value);
            }
        }
        let (site, mut sides) = (self.plain_site(goal, Primitive::Unify), self.terms(&goal.args));
        let site = self.tables.site_constant(&site);
        // The runtime is quickest with the variable on the left.
        if left.as_variable().is_none() {
            sides.reverse();
        }
        self.emit(quote! { w.unify(#site, #(#sides),*); });
    }

    /// The site of an `is`, and the variables that are its operands.
    pub fn evaluation_site<'g>(&mut self, goal: &'g Goal, in_guard: bool) -> (Site, Vec<&'g Name>) {
        let (template, operands) = self.tables.template(&goal.args[1]);
        let names = operands.iter().map(|name| &***name).chain([name_of(&goal.args[0])]);
        let what = format!("computes {}", Term::written_name(name_of(&goal.args[0])));
        (self.site(goal, &what, names, quote! { Code::Evaluate(#template, #in_guard) }), operands)
    }

    pub fn comparison_site(&mut self, goal: &Goal, primitive: Primitive, in_guard: bool) -> (Site, Vec<Name>) {
        let whole = Term::apply(primitive.name(), goal.args.clone(), goal.span);
        let ((template, operands), accept) = (self.tables.template(&whole), primitive.accepts().map(arithmetic::order));
        let code = quote! { Code::Compare(#accept, #template, #in_guard) };
        let site = self.site(goal, &format!("{primitive:?}"), operands.iter().map(|name| &***name), code);
        (site, operands.into_iter().cloned().collect())
    }

    fn evaluate(&mut self, goal: &Goal, result: &Term, expression: &Term, in_guard: bool) {
        let (site, names) = self.evaluation_site(goal, in_guard);
        let (site, operands) = (self.tables.site_constant(&site), self.variables(&names));
        let quick = small(expression, &mut |name| self.variable(name).tokens);
        if let Some(name) = self.new_variable(result) {
            let (name, slow) =
                (self.declare_output(name), quote! { w.compute(#site, &mut [#(#operands,)* Term::HOLE]) });
            return self.emit(match quick {
                Some(quick) => quote! { let #name = match #quick.term() { Some(value) => value, None => #slow }; },
                None => quote! { let #name = #slow; },
            });
        }
        let result = self.term(result);
        let is_done = quick.map(|quick| quote! { #quick.term().is_some_and(|computed| w.deliver(#result, computed)) });
        self.unless(is_done, quote! { w.run_primitive(#site, &[#(#operands,)* #result]); });
    }

    fn compare(&mut self, goal: &Goal, primitive: Primitive, in_guard: bool) {
        let (site, names) = self.comparison_site(goal, primitive, in_guard);
        let site = self.tables.site_constant(&site);
        let (operands, accept) =
            (self.variables(&names.iter().collect::<Vec<_>>()), primitive.accepts().map(arithmetic::order));
        let quick = small_order(&goal.args, &mut |name| self.variable(name).tokens);
        let holds = quick.map(|quick| quote! { #quick.is_some_and(|order| order.is(#accept)) });
        self.unless(holds, quote! { w.run_primitive(#site, &[#(#operands),*]); });
    }

    fn primitive(&mut self, goal: &Goal, primitive: Primitive) {
        let (site, args) = (self.plain_site(goal, primitive), self.terms(&goal.args));
        let site = self.tables.site_constant(&site);
        // Unresolved, a bound variable looks unbound and takes the slow path.
        let holds = type_test(primitive, &quote! { #(#args)* }).filter(|_| primitive != Primitive::Var);
        self.unless(holds, quote! { w.run_primitive(#site, &[#(#args),*]); });
    }

    fn unless(&mut self, condition: Option<TokenStream>, slow: TokenStream) {
        self.emit(match condition.map(not) {
            Some(fails) => quote! { if #fails { #slow } },
            None => slow,
        });
    }
}
