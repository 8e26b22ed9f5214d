//! Terms as text, through the one writer.

use super::is_cyclic;
use crate::heap::{Chain, Shape, Term};
use crate::scheduler::Machine;
use parlog_syntax::{self as syntax, Notation, Ops, Style, Terms, View};

/// How much of a cyclic term is written.
const CYCLIC_BUDGET: usize = 100;
/// How much of each argument of a goal a report shows.
const REPORT_BUDGET: usize = 12;

/// How an unbound variable is shown.
#[derive(Clone, Copy)]
enum Variables<'a> {
    Numbered,
    Named(&'a dyn Fn(Term) -> String),
}

struct Viewer<'a> {
    machine: &'a Machine,
    variables: Variables<'a>,
    notation: Notation,
}

impl Terms for Viewer<'_> {
    type Term = Term;

    fn view(&self, term: Term) -> View<'_, Term> {
        let term = term.resolve();
        match term.shape() {
            Shape::Variable if let Variables::Named(name) = self.variables => View::Variable(name(term)),
            Shape::Variable => View::Variable(format!(
                "_{}",
                term.cell().0.wrapping_sub(self.machine.heap.nursery(0).start.0) as u32 / 8
            )),
            Shape::Atom => View::Atom(self.machine.atoms.name(term)),
            Shape::Small(value) => View::Number(value.to_string()),
            Shape::Big => View::Number(term.big_value().to_string()),
            Shape::Float(value) => View::Float(value),
            Shape::String(text) => View::String(text),
            Shape::Handle(number) => View::Variable(format!("<handle {number}>")),
            Shape::Compound(_, &[name])
                if term.functor() == functor!("$name" / 1) && self.notation == Notation::Putt =>
            {
                View::Variable(self.machine.text(name, Style::PLAIN))
            }
            Shape::Compound(..) if let Some(bytes) = crate::klic::bytes(term) => {
                View::Variable(syntax::quoted_bytes(&bytes, self.notation))
            }
            Shape::Compound(..) if term.is_cons() => View::Cons(term.head(), term.tail()),
            Shape::Compound(name, args) => View::Compound(self.machine.atoms.name(name), args.to_vec()),
        }
    }
}

impl Machine {
    pub fn text(&self, term: Term, style: Style) -> String {
        self.text_with(term, style, self.ops())
    }

    pub fn text_with(&self, term: Term, style: Style, ops: &Ops) -> String {
        self.whole_text(term, style, Variables::Numbered, ops)
    }

    /// The same text for as long as the term does not grow.
    pub fn text_without_variables(&self, term: Term) -> String {
        self.whole_text(term, Style::QUOTED, Variables::Named(&|_| "_".into()), self.ops())
    }

    fn whole_text(&self, term: Term, mut style: Style, variables: Variables, ops: &Ops) -> String {
        let term = term.resolve();
        if term.is_compound() && is_cyclic(term) {
            style.budget = CYCLIC_BUDGET;
        }
        let mut text = String::new();
        syntax::write(&mut text, &Viewer { machine: self, variables, notation: style.notation }, term, ops, style);
        text
    }

    /// A term as a report shows it: short, and spaced like source text.
    pub fn excerpt(&self, term: Term) -> String {
        self.excerpt_with(term, &|variable| self.name_of(variable).unwrap_or_else(|| "_".into()))
    }

    pub fn excerpt_with(&self, term: Term, name: &dyn Fn(Term) -> String) -> String {
        const MAX_CHARS: usize = 400;
        let style =
            Style { spaced: true, budget: REPORT_BUDGET, argument_budget: Some(REPORT_BUDGET), ..Style::QUOTED };
        let mut text = String::new();
        syntax::write(
            &mut text,
            &Viewer { machine: self, variables: Variables::Named(name), notation: style.notation },
            term,
            self.ops(),
            style,
        );
        if let Some((cut, _)) = text.char_indices().nth(MAX_CHARS) {
            text.replace_range(cut.., "...");
        }
        text
    }

    /// What the source calls an unbound variable.
    pub fn name_of(&self, variable: Term) -> Option<String> {
        let state = variable.cell().load();
        state.is_mark().then(|| self.variable_name(Chain(state).label()))?
    }
}
