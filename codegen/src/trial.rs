//! A predicate's trial: its clauses as plain code, which a deep guard runs first. The analysis has the rules.

use crate::Context;
use crate::arithmetic;
use crate::body::builtin_path;
use crate::guard::type_test;
use crate::jump::{Target, label};
use crate::names::ident;
use crate::predicate::Function;
use crate::signature::Signature;
use crate::tables::Tables;
use crate::terms::Block;
use crate::tokens::{Uses, not, tuple, unbracketed};
use crate::value::{Value, array, unboxing};
use parlog_frontend::analyse::gives_up;
use parlog_frontend::kernel::{Callee, Goal, Origin, PredicateId, Step};
use parlog_syntax::Term;
use parlog_syntax::vocabulary::Primitive;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// The predicates whose trials the context's deep guards lead to.
pub fn needed(context: &Context) -> BTreeSet<PredicateId> {
    let guards = context.ids().flat_map(|id| &context.program[id].clauses).flat_map(|clause| &clause.deep_guard);
    let mut pending: Vec<_> = guards.filter_map(Goal::predicate).filter(|id| context.plans[id.0].is_triable).collect();
    let mut needed = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if needed.insert(id) {
            pending.extend(context.program[id].callees());
        }
    }
    needed
}

pub fn function(context: &Context, tables: &mut Tables, id: PredicateId) -> TokenStream {
    let mut function = Function::new(context, tables, id);
    (function.is_trial, function.has_base, function.guests) = (true, false, &[]);
    function.signature.is_deep = false;
    let plan = function.plan;
    let loops = plan.bodies.iter().any(|body| body.loops);
    let own = Target { id, label: label("reduce"), parameters: function.parameters(), holes: Vec::new() };
    function.loops = vec![own];
    // Fuel ends a loop, counts reductions and bounds allocation. What needs none of those takes none.
    let builds = |term: &Term| !term.is_ground() && term.as_variable().is_none();
    let is_test = |goal: &Goal| match goal.callee {
        Callee::Primitive(primitive) if primitive.accepts().is_some() => true,
        Callee::Primitive(_) => goal.args.len() < 2 && !goal.args.iter().any(builds),
        Callee::Predicate(_) => !goal.args.iter().any(builds),
    };
    let bodies = plan.bodies.iter().filter(|body| !gives_up(body));
    function.is_free = function.predicate.origin != Origin::Written
        && !loops
        && plan
            .selection
            .rows
            .iter()
            .flat_map(|row| &row.tests)
            .all(|test| !matches!(test, parlog_frontend::analyse::Test::Build { .. }))
        && bodies
            .into_iter()
            .all(|body| Step::goals(&body.steps).into_iter().all(is_test) && !body.results.iter().any(builds));
    let (trees, always_commits) = function.groups(quote! { return Err(Miss::GivesUp); });
    let miss = if function.is_free {
        quote! { Miss::Fails }
    } else {
        quote! { w.miss() }
    };
    let end = (!always_commits).then(|| quote! { return Err(#miss); });
    let name = Uses::of(&trees).has_label("reduce").then(|| quote! { 'reduce: });
    let body = match (function.is_free, loops) {
        (true, _) => crate::tokens::ending(quote! { #trees #end }, "return"),
        (_, true) => quote! { #name while w.spend_or_refuel() { #trees #end } Err(Miss::GivesUp) },
        (_, false) => quote! { if w.spend_or_refuel() { #trees #end } Err(Miss::GivesUp) },
    };
    let uses = Uses::of(&body);
    let (worker, parameters) = (uses.pattern(&ident("w")), function.declared_parameters(&uses));
    let (name, outputs) = (function.name("try"), function.signature.output_type());
    let inline = plan.is_inlined.then(|| quote! { #[inline(always)] });
    let visibility = (context.is_split || context.path(id).is_some()).then(|| quote! { pub });
    function.note_words();
    quote! { #inline #visibility fn #name(#worker: &mut Worker, #(#parameters),*) -> Trial<#outputs> { #body } }
}

/// The call of a goal's trial.
fn call(block: &mut Block, goal: &Goal) -> (Signature, TokenStream) {
    let Callee::Predicate(id) = goal.callee else { unreachable!("only a predicate has a trial") };
    let signature = Signature { is_deep: false, ..Signature::of(block.context, id) };
    let (values, name) = (block.passed(&signature, &goal.args), ident(&format!("{}_try", signature.function)));
    let path = block.context.path(id).map(|_| quote! { library_trials:: });
    (signature, quote! { #path #name(w, #(#values),*) })
}

/// The same for a deep guard, as an expression with no statements before it.
fn guard_call(block: &mut Block, guard: &Goal) -> (Signature, TokenStream, TokenStream) {
    let before = std::mem::take(&mut block.code);
    let (signature, call) = call(block, guard);
    block.boxed.clear();
    (signature, std::mem::replace(&mut block.code, before), call)
}

/// The closure that tries a deep guard, and gives its outputs as an array.
pub fn closure(block: &mut Block, guard: &Goal) -> TokenStream {
    let (signature, first, call) = guard_call(block, guard);
    let outputs: Vec<_> = (1..=signature.returned.len()).map(|at| ident(&format!("out{at}"))).collect();
    let pattern = tuple(&outputs);
    quote! { |w| { #first #call.map(|#pattern| [#(#outputs),*]) } }
}

/// In a trial: the start of an `if` that tries a deep guard, and names its outputs.
pub fn guard(block: &mut Block, guard: &Goal) -> TokenStream {
    let (signature, first, call) = guard_call(block, guard);
    let pattern = tuple(&block.outputs(&signature, &guard.args).0);
    quote! { #first let outcome = #call; if let Ok(#pattern) = outcome }
}

impl Block<'_> {
    /// Tries what stands before a step's `&`, and gives the rest of the step.
    pub fn try_first_stage(&mut self, step: &Step) -> Step {
        if let Step::Then(first, _) = step {
            Step::goals(first).into_iter().for_each(|goal| self.try_goal(goal));
        }
        Step::Goal(step.last().clone())
    }

    pub fn try_goal(&mut self, goal: &Goal) {
        match (goal.callee, &goal.args[..]) {
            (Callee::Predicate(_), args) => {
                let (signature, call) = call(self, goal);
                let (outputs, unified) = self.outputs(&signature, args);
                let pattern =
                    Some(tuple(&outputs)).filter(|_| !outputs.is_empty()).map(|pattern| quote! { let #pattern = });
                self.emit(quote! { #pattern #call?; });
                for (position, output) in unified {
                    self.require_same(&args[position], output);
                }
            }
            (Callee::Primitive(Primitive::Unify), [left, right]) => {
                if !self.define_either(left, right) {
                    let right = self.term(right);
                    self.require_same(left, right);
                }
            }
            (Callee::Primitive(Primitive::Is), [result, expression]) => self.try_evaluation(result, expression),
            (Callee::Primitive(primitive), sides) if let Some(accept) = primitive.accepts() => {
                let (first, template) = self.template(&Term::apply(primitive.name(), sides.to_vec(), goal.span));
                let (slow, accept) =
                    (quote! { { #first Sides::Other(w.order(#template)) } }, arithmetic::order(accept));
                let order =
                    match self.operands(sides).and_then(|operands| operands.order(sides)).as_ref().map(unbracketed) {
                        Some(quick) => quote! { match #quick { Some(order) => order, None => #slow } },
                        None => slow,
                    };
                self.emit(quote! { let order = #order; order.require(#accept)?; });
            }
            (Callee::Primitive(primitive), _) => self.try_primitive(goal, primitive),
        }
    }

    fn require_same(&mut self, term: &Term, value: Value) {
        let (term, value) = (self.term(term), self.as_term(value));
        self.emit(quote! { w.require_same(#term, #value)?; });
    }

    /// A statement that must come first, and the arguments that hand the term to the runtime.
    fn template(&mut self, term: &Term) -> (Option<TokenStream>, TokenStream) {
        let (template, names) = self.tables.template(term);
        let (first, operands) = array(&self.values(&names));
        (first, quote! { #template, &#operands })
    }

    fn try_evaluation(&mut self, result: &Term, expression: &Term) {
        let ((first, template), (quick, is_unboxed)) =
            (self.template(expression), self.quick_value(result, expression));
        let unboxing = unboxing(is_unboxed);
        let slow = quote! { { #first w.value(#template).ok_or(Miss::GivesUp)? #unboxing } };
        let value = match quick.as_ref().map(unbracketed) {
            Some(quick) => quote! { match #quick { Some(value) => value, None => #slow } },
            None => slow,
        };
        if let Some(name) = self.new_variable(result) {
            let name = self.declare_output(name, is_unboxed);
            return self.emit(quote! { let #name = #value; });
        }
        self.emit(quote! { let computed = #value; });
        self.require_same(result, Value::new(quote! { computed }));
    }

    fn try_primitive(&mut self, goal: &Goal, primitive: Primitive) {
        let results = self.results(goal, primitive);
        let is_given =
            |at: &usize| matches!(primitive.mode(*at), '^' | '*') && self.new_variable(&goal.args[*at]).is_none();
        let given: Vec<_> = (0..goal.args.len()).filter(is_given).collect();
        let (args, builtin) = (self.terms(&goal.args), builtin_path(primitive));
        let given = given.into_iter().map(|at| &args[at]);
        let slow = quote! { w.require(#builtin, &[#(#args),*], &[#(#given),*])?; };
        self.emit(match type_test(primitive, &quote! { #(#args)* }).filter(|_| primitive != Primitive::Var).map(not) {
            Some(fails) => quote! { if #fails { #slow } },
            None => slow,
        });
        self.take_results(&results);
    }
}
