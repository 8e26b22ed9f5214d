//! Terms as the reader finds them, each with its place.

use crate::source::Span;
use crate::{Ops, Style, Terms, View, vector, write};
use dashu_int::IBig;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

/// In the name of a variable that the user did not write.
pub const MADE: &str = "#~";

pub type Name = Arc<str>;

/// Terms compare and hash by what they say, wherever they stand.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Each `_` gets a name of its own, which starts with `_#`.
    Variable(Name),
    Atom(Name),
    Integer(IBig),
    /// The bits of an `f64`.
    Float(u64),
    String(Name),
    Compound(Name, Vec<Term>),
    /// One or more items and the tail, flat so that a long list is not a deep term.
    List(Vec<Term>, Box<Term>),
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

impl Term {
    pub fn variable(name: Name, span: Span) -> Term {
        Term { kind: Kind::Variable(name), span }
    }

    pub fn atom(name: &str, span: Span) -> Term {
        Term { kind: Kind::Atom(name.into()), span }
    }

    /// A compound term, or an atom when there are no arguments.
    pub fn apply(name: &str, arguments: Vec<Term>, span: Span) -> Term {
        if arguments.is_empty() {
            Term::atom(name, span)
        } else {
            Term { kind: Kind::Compound(name.into(), arguments), span }
        }
    }

    pub fn list(mut items: Vec<Term>, tail: Term, span: Span) -> Term {
        let kind = match tail.kind {
            _ if items.is_empty() => return tail,
            Kind::List(more, end) => {
                items.extend(more);
                Kind::List(items, end)
            }
            _ => Kind::List(items, Box::new(tail)),
        };
        Term { kind, span }
    }

    pub fn integer(value: impl Into<IBig>, span: Span) -> Term {
        Term { kind: Kind::Integer(value.into()), span }
    }

    pub fn vector(elements: Vec<Term>, span: Span) -> Term {
        let size = elements.len();
        let tree = vector::tree(elements, |children| Term::apply(vector::NODE, children.to_vec(), span));
        match tree.unwrap_or_else(|| Term::atom("[]", span)) {
            tree if vector::is_bare(size) => tree,
            tree => Term::apply(vector::ROOT, vec![Term::integer(size, span), tree], span),
        }
    }

    /// A KL1 string. One that is not UTF-8 is a vector of bytes, as the runtime has it.
    pub fn bytes(bytes: Vec<u8>, span: Span) -> Term {
        match String::from_utf8(bytes) {
            Ok(text) => Term { kind: Kind::String(text.into()), span },
            Err(bad) => {
                let bytes = bad.as_bytes().iter().map(|&byte| Term::integer(byte, span)).collect();
                Term::apply(vector::BYTES, vec![Term::vector(bytes, span)], span)
            }
        }
    }

    /// The goals joined by `,`, or `true`.
    pub fn conjunction(goals: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>, span: Span) -> Term {
        let join = |rest, goal| Term::apply(",", vec![goal, rest], span);
        goals.into_iter().rev().reduce(join).unwrap_or_else(|| Term::atom("true", span))
    }

    pub fn as_variable(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Variable(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_atom(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Atom(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_i64(&self) -> Option<i64> {
        match &self.kind {
            Kind::Integer(value) => value.try_into().ok(),
            _ => None,
        }
    }

    /// The name and arguments of an atom or a compound term.
    pub fn as_callable(&self) -> Option<(&str, &[Term])> {
        match &self.kind {
            Kind::Atom(name) => Some((name, &[])),
            Kind::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The items of a list that ends in `[]`.
    pub fn as_list(&self) -> Option<&[Term]> {
        match &self.kind {
            Kind::Atom(name) if &**name == "[]" => Some(&[]),
            Kind::List(items, tail) if tail.as_list().is_some() => Some(items),
            _ => None,
        }
    }

    /// The elements of a KL1 vector.
    pub fn as_vector(&self) -> Option<Vec<&Term>> {
        match self.as_callable()? {
            (vector::NODE, elements) if vector::is_bare(elements.len()) => Some(elements.iter().collect()),
            (vector::ROOT, [size, tree]) => {
                Some(vector::elements(tree, size.as_i64()?.try_into().ok()?, |node| node.children().collect()))
            }
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Integer(_) | Kind::Float(_))
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Term> {
        let (items, tail): (&[Term], _) = match &self.kind {
            Kind::Compound(_, arguments) => (arguments, None),
            Kind::List(items, tail) => (items, Some(&**tail)),
            _ => (&[], None),
        };
        items.iter().chain(tail)
    }

    /// This term and every term inside it, in the order written.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut first, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let term: &Term = first.take().or_else(|| pending.pop())?;
            pending.extend(term.children().rev());
            Some(term)
        })
    }

    /// Each occurrence of a variable, in the order written.
    pub fn occurrences(&self) -> impl Iterator<Item = (&Name, Span)> {
        self.subterms().filter_map(|term| Some((term.as_variable()?, term.span)))
    }

    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.subterms().filter_map(Term::as_variable)
    }

    pub fn is_ground(&self) -> bool {
        self.variables().next().is_none()
    }

    /// The operands of a chain of the binary operator `name`, however it is bracketed.
    pub fn operands<'a>(&'a self, names: &[&str]) -> Vec<&'a Term> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term.as_callable() {
                Some((name, [left, right])) if names.contains(&name) => pending.extend([right, left]),
                _ => found.push(term),
            }
        }
        found
    }

    /// A copy in which each subterm that `replace` answers for is replaced, outermost first.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        let mut all = |terms: &[Term]| terms.iter().map(|term| term.rewrite(replace)).collect();
        match &self.kind {
            Kind::Compound(name, arguments) => {
                Term { kind: Kind::Compound(name.clone(), all(arguments)), span: self.span }
            }
            Kind::List(items, tail) => Term::list(all(items), tail.rewrite(replace), self.span),
            _ => self.clone(),
        }
    }

    pub fn text(&self, ops: &Ops, style: Style) -> String {
        let mut text = String::new();
        write(&mut text, &Syntax(std::marker::PhantomData), (self, 0), ops, style);
        text
    }

    /// A variable's name as the user wrote it.
    pub fn written_name(variable: &str) -> &str {
        variable.split('#').next().unwrap_or(variable)
    }
}

struct Syntax<'a>(std::marker::PhantomData<&'a Term>);

impl<'a> Terms for Syntax<'a> {
    /// A term, and for a list how many of its items to skip.
    type Term = (&'a Term, usize);

    fn view(&self, (term, skip): Self::Term) -> View<'_, Self::Term> {
        match &term.kind {
            Kind::Variable(name) => View::Variable(Term::written_name(name).to_owned()),
            Kind::Atom(name) => View::Atom(name),
            Kind::Integer(value) => View::Number(value.to_string()),
            Kind::Float(bits) => View::Float(f64::from_bits(*bits)),
            Kind::String(text) => View::String((**text).into()),
            Kind::Compound(name, arguments) => View::Compound(name, arguments.iter().map(|term| (term, 0)).collect()),
            Kind::List(items, _) if skip + 1 < items.len() => View::Cons((&items[skip], 0), (term, skip + 1)),
            Kind::List(items, tail) => View::Cons((&items[skip], 0), (tail, 0)),
        }
    }
}

/// As `writeq` writes it, but with a space after each comma; `{:#}` shortens a long term.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        static OPS: LazyLock<Ops> = LazyLock::new(Ops::default);
        let budget = if f.alternate() { 24 } else { usize::MAX };
        let text = self.text(&OPS, Style { spaced: true, budget, ..Style::QUOTED });
        f.write_str(&text)
    }
}
