//! The owned, dynamic term.

use crate::{AnyHandle, ConversionError};
use dashu_int::IBig;
use parlog_syntax::source::FileId;
use parlog_syntax::{self as syntax, Kind, Lexer, Name, Ops, Style, Terms, View, vector};
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

/// Rust code recurses on a term, to convert it or to drop it, and a thread's stack is small.
pub(crate) const MAX_DEPTH: usize = 1000;

static OPS: LazyLock<Ops> = LazyLock::new(Ops::default);

/// Any Parlog value, as a copy that Rust owns. It displays as `writeq` writes it, and parses from the same.
///
/// A term that comes from a program nests at most 1,000 levels deep. A list of any length is one level.
///
/// ```
/// use parlog::Term;
///
/// let term: Term = "point(1, 'A b')".parse()?;
/// assert_eq!(term, Term::compound("point", [Term::Integer(1), Term::atom("A b")]));
/// assert_eq!(term.to_string(), "point(1,'A b')");
/// # Ok::<(), parlog::ConversionError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Term {
    /// An integer that fits.
    Integer(i64),
    /// Any other integer.
    BigInteger(BigInteger),
    /// Only a finite one can be given to a program.
    Float(f64),
    /// A name. A program never frees one, so use strings for text in bulk.
    Atom(String),
    /// Text.
    String(String),
    /// A list that ends in `[]`, or `[]` itself.
    List(Vec<Term>),
    /// Items, and a tail that is no list.
    PartialList(Vec<Term>, Box<Term>),
    /// A name and its arguments.
    Compound(String, Vec<Term>),
    /// A Rust value.
    Handle(AnyHandle),
    /// An unbound variable. Within one call's arguments, or its results, equal numbers are the same variable.
    Variable(usize),
}

/// An integer that is too large for an `i64`. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BigInteger(pub(crate) IBig);

impl fmt::Display for BigInteger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Term {
    /// The atom of this name. `[]` is the empty list.
    pub fn atom(name: impl Into<String>) -> Term {
        match name.into() {
            name if name == "[]" => Term::List(Vec::new()),
            name => Term::Atom(name),
        }
    }

    /// A compound term, or an atom if there are no arguments.
    pub fn compound(name: impl Into<String>, args: impl IntoIterator<Item = Term>) -> Term {
        let args = Vec::from_iter(args);
        if args.is_empty() { Term::atom(name) } else { Term::Compound(name.into(), args) }
    }

    pub(crate) fn integer(value: IBig) -> Term {
        i64::try_from(&value).map_or(Term::BigInteger(BigInteger(value)), Term::Integer)
    }

    pub(crate) fn list(items: Vec<Term>, tail: Term) -> Term {
        match tail {
            Term::List(rest) if rest.is_empty() => Term::List(items),
            tail => Term::PartialList(items, Box::new(tail)),
        }
    }

    /// The plain form of a large array's elements.
    pub(crate) fn tree(elements: Vec<Term>) -> Term {
        vector::tree(elements, |children| Term::Compound(vector::NODE.into(), children.to_vec()))
            .unwrap_or(Term::atom("[]"))
    }

    fn read(term: &syntax::Term, variables: &mut Vec<Name>, depth: usize) -> Result<Term, ConversionError> {
        let parts = term.children().map(|part| match depth {
            MAX_DEPTH => Err(ConversionError::too_deep()),
            _ => Term::read(part, variables, depth + 1),
        });
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        Ok(match &term.kind {
            Kind::Variable(name) => {
                if !variables.contains(name) {
                    variables.push(name.clone());
                }
                Term::Variable(variables.iter().take_while(|other| *other != name).count())
            }
            Kind::Atom(name) | Kind::Compound(name, _) => Term::compound(&**name, parts),
            Kind::Integer(value) => Term::integer(value.clone()),
            Kind::Float(bits) => Term::Float(f64::from_bits(*bits)),
            Kind::String(text) => Term::String(text.to_string()),
            Kind::List(..) => {
                let tail = parts.pop().expect("a list has a tail");
                Term::list(parts, tail)
            }
        })
    }
}

impl FromStr for Term {
    type Err = ConversionError;

    fn from_str(text: &str) -> Result<Term, ConversionError> {
        let error = |why: &str| ConversionError::new(format!("syntax error: {why}"));
        let mut sentences = Lexer::new(text, FileId::default());
        let sentence = sentences.next().ok_or_else(|| error("missing term"))?;
        if sentences.next().is_some() {
            return Err(error("text after the full stop"));
        }
        let parse = || {
            let term = sentence.error.map_or_else(|| syntax::parse(&sentence.tokens, sentence.end, &OPS), Err);
            let term = term.map_err(|found| error(&format!("{} at byte {}", found.message, found.span().start)))?;
            Term::read(&term, &mut Vec::new(), 0)
        };
        // The reader recurses, and the caller's stack has room for only so much.
        const SHALLOW_TOKENS: usize = 100;
        if sentence.tokens.len() <= SHALLOW_TOKENS { parse() } else { stacker::grow(syntax::STACK_BYTES, parse) }
    }
}

struct Viewer<'a>(std::marker::PhantomData<&'a Term>);

impl<'a> Terms for Viewer<'a> {
    /// A term, and for a list how many of its items to skip.
    type Term = (&'a Term, usize);

    fn view(&self, (term, skip): Self::Term) -> View<'_, Self::Term> {
        match term {
            Term::Integer(value) => View::Number(value.to_string()),
            Term::BigInteger(value) => View::Number(value.to_string()),
            Term::Float(value) => View::Float(*value),
            Term::Atom(name) => View::Atom(name),
            Term::String(text) => View::String(text.into()),
            Term::List(items) | Term::PartialList(items, _) if skip < items.len() => {
                View::Cons((&items[skip], 0), (term, skip + 1))
            }
            Term::List(_) => View::Atom("[]"),
            Term::PartialList(_, tail) => self.view((tail, 0)),
            Term::Compound(name, args) if args.is_empty() => View::Atom(name),
            Term::Compound(name, args) => View::Compound(name, args.iter().map(|arg| (arg, 0)).collect()),
            Term::Handle(_) => View::Variable("<handle>".into()),
            Term::Variable(number) => View::Variable(format!("_{number}")),
        }
    }
}

/// `{:#}` shortens a long term.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut text, budget) = (String::new(), if f.alternate() { 12 } else { usize::MAX });
        syntax::write(&mut text, &Viewer(std::marker::PhantomData), (self, 0), &OPS, Style { budget, ..Style::QUOTED });
        f.write_str(&text)
    }
}
