//! The names in a running program, of atoms, operators and variables, and terms as text through the one writer.

use super::atoms::Atoms;
use super::{bytes, version_of};
use parlog_heap::sync::lock;
use parlog_heap::{Chain, Element, Heap, Shape, Term, Version, is_cyclic};
use parlog_syntax::{self as syntax, Ops, Style, Terms, View};
use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock};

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
    symbols: &'a Symbols,
    variables: Variables<'a>,
}

impl Terms for Viewer<'_> {
    type Term = Element;

    fn view(&self, element: Element) -> View<'_, Element> {
        let term = match element {
            Element::Term(term) => term.resolve(),
            Element::Float(value) => return View::Float(value),
        };
        if let Some(version) = version_of(term).or(Version::of(term)) {
            return View::Compound(syntax::vector::NODE, version.elements().iter().collect());
        }
        match term.shape() {
            Shape::Variable if let Variables::Named(name) = self.variables => View::Variable(name(term)),
            Shape::Variable => {
                View::Variable(format!("_{}", term.cell().bytes_from(self.symbols.heap.nursery(0).start) as u32 / 8))
            }
            Shape::Atom => View::Atom(self.symbols.name(term)),
            Shape::Small(value) => View::Number(value.to_string()),
            Shape::Big => View::Number(term.big_value().to_string()),
            Shape::Float(value) => View::Float(value),
            Shape::String(text) => View::String(text.to_owned().into()),
            Shape::Handle(number) => View::Variable(format!("<handle {number}>")),
            Shape::Compound(..) if let Some(bytes) = bytes(term) => View::Variable(syntax::quoted_bytes(&bytes)),
            Shape::Compound(..) if term.is_cons() => View::Cons(Element::Term(term.head()), Element::Term(term.tail())),
            Shape::Compound(name, args) => {
                View::Compound(self.symbols.name(name), args.iter().copied().map(Element::Term).collect())
            }
        }
    }
}

pub struct Symbols {
    pub(crate) atoms: Arc<Atoms>,
    /// Those of the library, the program and its queries. A variable's label numbers them from 1.
    variables: Mutex<Vec<Cow<'static, str>>>,
    make_ops: Box<dyn Fn() -> Ops + Send + Sync>,
    ops: OnceLock<Arc<Ops>>,
    /// A variable with no name is written as its place here.
    heap: Arc<Heap>,
}

impl Symbols {
    pub(crate) fn new(
        atoms: Arc<Atoms>,
        variables: impl Iterator<Item = &'static str>,
        make_ops: impl Fn() -> Ops + Send + Sync + 'static,
        heap: Arc<Heap>,
    ) -> Symbols {
        let variables = Mutex::new(variables.map(Cow::from).collect());
        Symbols { atoms, variables, make_ops: Box::new(make_ops), ops: OnceLock::new(), heap }
    }

    pub fn heap(&self) -> &Arc<Heap> {
        &self.heap
    }

    #[inline]
    pub fn name(&self, atom: Term) -> &'static str {
        self.atoms.name(atom)
    }

    #[inline]
    pub fn intern(&self, name: &str) -> Term {
        self.atoms.intern(name)
    }

    pub fn character(&self, character: char) -> Term {
        self.intern(character.encode_utf8(&mut [0; 4]))
    }

    /// The operators as the compiler left them.
    pub fn ops(&self) -> &Arc<Ops> {
        self.ops.get_or_init(|| Arc::new((self.make_ops)()))
    }

    /// The label for a variable of a query, or 0 if it gets none. Its name is kept for good.
    pub fn new_label(&self, name: &str) -> u16 {
        let mut names = lock(&self.variables);
        let label = names.len() + 1;
        if name == "_" || label >= usize::from(Chain::READ_ONLY) {
            return 0;
        }
        names.push(name.to_owned().into());
        label as u16
    }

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
        syntax::write(&mut text, &Viewer { symbols: self, variables }, Element::Term(term), ops, style);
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
            &Viewer { symbols: self, variables: Variables::Named(name) },
            Element::Term(term),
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
        let index = usize::from(variable.chain()?.label()).checked_sub(1)?;
        Some(lock(&self.variables).get(index)?.to_string())
    }
}
