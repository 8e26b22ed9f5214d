//! The primitives of a body.

use crate::arithmetic;
use crate::calls::written;
use crate::guard::type_test;
use crate::names::{ident, spell};
use crate::tables::{Site, site_names};
use crate::terms::Block;
use crate::tokens::{not, unbracketed};
use crate::value::{Value, array, unboxing};
use parlog_frontend::analyse::Kinds;
use parlog_frontend::kernel::{Callee, Goal, Mode, Step};
use parlog_syntax::vocabulary::{Operation, Primitive};
use parlog_syntax::{Name, Term};
use proc_macro2::TokenStream;
use quote::quote;

pub fn primitive_path(primitive: Primitive) -> TokenStream {
    let variant = ident(&format!("{primitive:?}"));
    quote! { Primitive::#variant }
}

/// The runtime's function for a primitive.
pub fn builtin_path(primitive: Primitive) -> TokenStream {
    let name = ident(&format!("{primitive:?}"));
    quote! { builtin::#name }
}

/// The runtime's function for the operation that the expression is, if it has one, and the operands.
pub fn operation(expression: &Term) -> Option<(TokenStream, &[Term])> {
    let operation = Operation::of_term(expression);
    let operation =
        operation.filter(|operation| !matches!(operation, Operation::Head | Operation::Commit | Operation::Row))?;
    let name = ident(&spell(&format!("{operation:?}")));
    Some((quote! { operation::#name }, expression.as_callable()?.1))
}

/// Whether the goal is what a dialect's built-in has been translated to, under a name that only the compiler uses.
fn has_inner_name(goal: &Goal) -> bool {
    match goal.callee {
        Callee::Primitive(Primitive::Is) => {
            Operation::of_term(&goal.args[1]).is_some_and(|own| own.reported_as().is_none())
        }
        Callee::Primitive(primitive) => {
            matches!(primitive, Primitive::Apart | Primitive::PrintSoon | Primitive::Randoms | Primitive::Settle)
        }
        Callee::Predicate(_) => false,
    }
}

fn name_of(term: &Term) -> &str {
    term.as_variable().map_or("", |name| name)
}

impl Block<'_> {
    pub fn step(&mut self, step: &Step, in_guard: bool) {
        let mark = self.first_stage(step, in_guard);
        let goal = step.last();
        match (goal.callee, &goal.args[..]) {
            (Callee::Predicate(id), _) => self.with_caller(goal, |block| block.call(id, &goal.args, mark)),
            (Callee::Primitive(Primitive::Unify), [left, right]) => self.unify(goal, left, right),
            (Callee::Primitive(Primitive::Is), [result, expression]) => {
                self.evaluate(goal, result, expression, in_guard)
            }
            (Callee::Primitive(primitive), _) if primitive.accepts().is_some() => {
                self.compare(goal, primitive, in_guard)
            }
            (Callee::Primitive(Primitive::Native), [number, call]) if self.native(goal, number, call).is_some() => {}
            (Callee::Primitive(primitive), _) => self.with_caller(goal, |block| block.primitive(goal, primitive)),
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
        let owner = self.context.calls.home(self.context.program, self.owner, goal);
        let text = (owner != 0 && has_inner_name(goal)).then(|| written(self.context.sources, goal.span));
        let text = text.filter(|text| !text.is_empty()).map(|text| quote! { .written(#text) });
        self.tables.site(goal, name, quote! { #code.at(#place, #names) #text }, owner)
    }

    pub fn plain_site(&mut self, goal: &Goal, primitive: Primitive) -> Site {
        let path = primitive_path(primitive);
        self.site(goal, &format!("{primitive:?}"), goal.args.iter().map(name_of), quote! { Code::Primitive(#path) })
    }

    /// The variable that can simply be given the other side's value.
    fn definable<'t>(&self, side: &'t Term, other: &Term) -> Option<&'t Name> {
        self.new_variable(side).filter(|name| !other.variables().any(|inside| inside == *name))
    }

    /// Gives a new variable on one side of a `=` the other side's value, if there is one.
    pub fn define_either(&mut self, left: &Term, right: &Term) -> bool {
        for (side, other) in [(left, right), (right, left)] {
            if let Some(name) = self.definable(side, other) {
                let value = match other.as_variable() {
                    Some(other) => self.value(other),
                    None => self.term_named(other, Some(Term::written_name(name))),
                };
                self.define(name, value);
                return true;
            }
        }
        false
    }

    fn unify(&mut self, goal: &Goal, left: &Term, right: &Term) {
        if self.define_either(left, right) {
            return;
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

    /// The quick way to an expression's value, which gives an `Option`, and whether what that holds is unboxed.
    pub fn quick_value(&mut self, result: &Term, expression: &Term) -> (Option<TokenStream>, bool) {
        if let Some((function, operands)) = operation(expression).filter(|_| self.context.optimises) {
            let operands = self.terms(operands);
            return (Some(quote! { #function(w, #(#operands),*) }), false);
        }
        let Some(operands) = self.operands(std::slice::from_ref(expression)) else { return (None, false) };
        let may_unbox = self.new_variable(result).is_some_and(|name| self.kinds(name) == Kinds::FLOAT);
        match operands.unboxed(expression).filter(|_| may_unbox) {
            Some(unboxed) => (Some(unboxed), true),
            None => (operands.value(expression), false),
        }
    }

    fn evaluate(&mut self, goal: &Goal, result: &Term, expression: &Term, in_guard: bool) {
        let (site, names) = self.evaluation_site(goal, in_guard);
        let (site, mut operands) = (self.tables.site_constant(&site), self.values(&names));
        let (quick, is_unboxed) = self.quick_value(result, expression);
        if let Some(name) = self.new_variable(result) {
            operands.push(Value::hole());
            let (name, (first, args), unboxing) =
                (self.declare_output(name, is_unboxed), array(&operands), unboxing(is_unboxed));
            let mut slow = quote! { w.compute(#site, #args) #unboxing };
            if let Some(first) = first {
                slow = quote! { { #first #slow } };
            }
            return self.emit(match quick.as_ref().map(unbracketed) {
                Some(quick) => quote! { let #name = match #quick { Some(value) => value, None => #slow }; },
                None => quote! { let #name = #slow; },
            });
        }
        let result = self.term(result);
        let is_done = quick.map(|quick| quote! { #quick.is_some_and(|computed| w.deliver(#result, computed)) });
        operands.push(result);
        let (first, args) = array(&operands);
        self.unless(is_done, quote! { #first w.run_primitive(#site, &#args); });
    }

    fn compare(&mut self, goal: &Goal, primitive: Primitive, in_guard: bool) {
        let (site, names) = self.comparison_site(goal, primitive, in_guard);
        let site = self.tables.site_constant(&site);
        let (first, args) = array(&self.values(&names.iter().collect::<Vec<_>>()));
        let accept = primitive.accepts().map(arithmetic::order);
        let quick = self.operands(&goal.args).and_then(|operands| operands.order(&goal.args));
        let holds = quick.map(|quick| quote! { #quick.is_some_and(|order| order.is(#accept)) });
        self.unless(holds, quote! { #first w.run_primitive(#site, &#args); });
    }

    /// The new variables that are whole arguments of the goal, that it may bind, and that another goal reads.
    pub fn results<'g>(&self, goal: &'g Goal, primitive: Primitive) -> Vec<&'g Name> {
        let binds = |at| matches!(primitive.mode(at), '^' | '*') || (at > 0 && primitive == Primitive::Call);
        let outputs = goal.args.iter().enumerate().filter(|(at, _)| binds(*at));
        outputs.filter_map(|(_, arg)| self.new_variable(arg)).filter(|name| !self.is_unread(name)).collect()
    }

    /// Takes the values of variables that a built-in has bound, so that the goals after it see no variable.
    pub fn take_results(&mut self, results: &[&Name]) {
        for value in self.values(results).into_iter().filter(|value| !value.text.contains('[')) {
            self.emit(quote! { let #value = w.result(#value); });
        }
    }

    /// The direct call of a Rust function, through a type `Functions` that the host puts in scope.
    /// `None`, with nothing written, unless its outputs are new variables.
    fn native(&mut self, goal: &Goal, number: &Term, call: &Term) -> Option<()> {
        let ((name, args), number) = (call.as_callable()?, crate::tokens::number(number.as_i64()?));
        let (inputs, outputs) =
            args.split_at_checked(self.context.program[self.owner].positions(Mode::Input).count())?;
        let outputs: Vec<_> = outputs.iter().map(|output| self.new_variable(output)).collect::<Option<_>>()?;
        let (site, name) = (self.plain_site(goal, Primitive::Native), self.tables.atom(&name.into()));
        let (site, inputs) = (self.tables.site_constant(&site), self.terms(inputs));
        let outputs: Vec<_> = outputs.into_iter().map(|output| self.declare_output(output, false)).collect();
        self.emit(
            quote! { let [#(#outputs),*] = w.call_native::<Functions, #number, _, _>(#site, #name, [#(#inputs),*]); },
        );
        Some(())
    }

    fn primitive(&mut self, goal: &Goal, primitive: Primitive) {
        let results = self.results(goal, primitive);
        let (site, args) = (self.plain_site(goal, primitive), self.terms(&goal.args));
        let (site, builtin) = (self.tables.site_constant(&site), builtin_path(primitive));
        // Unresolved, a bound variable looks unbound and takes the slow path.
        let holds = type_test(primitive, &quote! { #(#args)* }).filter(|_| primitive != Primitive::Var);
        self.unless(holds, quote! { w.run(#builtin, #site, &[#(#args),*]); });
        self.take_results(&results);
    }

    fn unless(&mut self, condition: Option<TokenStream>, slow: TokenStream) {
        self.emit(match condition.map(not) {
            Some(fails) => quote! { if #fails { #slow } },
            None => slow,
        });
    }
}
