//! What the analysis knows of the outside of a term.

use crate::kernel::indicator;
use parlog_syntax::vocabulary::{Function, Primitive};
use parlog_syntax::{Kind, Name, Term, vector};
use rustc_hash::FxHashMap;

/// An index into [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// Any term at all: it comes from outside, or the analysis has lost track of it.
    Unknown,
    /// An unbound variable. Its one field is the node that gets whatever it is bound to.
    Cell,
    Nil,
    Cons,
    Atom(Symbol),
    Structure(Symbol),
    Integer(i32),
    /// Any number.
    Number,
    /// Any string.
    String,
    /// An atom of any name.
    Text,
    /// One of the library's arrays, maps, tables, queues and ports. Its fields stand for all that it holds.
    Collection(Symbol),
}

/// A set of the kinds of term that type tests tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const NUMBER: Kinds = Kinds(1);
    pub const STRING: Kinds = Kinds(2);
    pub const ATOM: Kinds = Kinds(4);
    pub const NIL: Kinds = Kinds(8);
    pub const CONS: Kinds = Kinds(16);
    pub const STRUCTURE: Kinds = Kinds(32);
    pub const LIST: Kinds = Kinds::NIL.or(Kinds::CONS);
    pub const ALL: Kinds = Kinds(63);

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub fn and(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }

    pub fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    pub fn has(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub fn of(term: &Term) -> Kinds {
        match &term.kind {
            Kind::Variable(_) => Kinds::ALL,
            Kind::Atom(name) if &**name == "[]" => Kinds::NIL,
            Kind::Atom(_) => Kinds::ATOM,
            Kind::Integer(_) | Kind::Float(_) => Kinds::NUMBER,
            Kind::String(_) => Kinds::STRING,
            Kind::List(..) => Kinds::CONS,
            Kind::Compound(..) => Kinds::STRUCTURE,
        }
    }

    /// These, with those that one type would have beside them: a list may be empty, and a tree a leaf.
    pub fn family(self) -> Kinds {
        let families = [Kinds::LIST, Kinds::ATOM.or(Kinds::STRUCTURE)];
        families.into_iter().filter(|family| family.has(self)).fold(self, Kinds::or)
    }

    /// Those that may pass a type test, and whether all their terms do.
    pub fn tested_by(test: Primitive) -> Option<(Kinds, bool)> {
        let (atom, compound) = (Kinds::ATOM.or(Kinds::NIL), Kinds::CONS.or(Kinds::STRUCTURE));
        Some(match test {
            Primitive::Data | Primitive::Ground => (Kinds::ALL, true),
            Primitive::Nonvar => (Kinds::ALL, false),
            Primitive::Number => (Kinds::NUMBER, true),
            Primitive::Integer | Primitive::Float => (Kinds::NUMBER, false),
            Primitive::String => (Kinds::STRING, true),
            Primitive::Atom => (atom, true),
            Primitive::Atomic => (Kinds::ALL.without(compound), true),
            Primitive::Compound => (compound, true),
            Primitive::Callable => (atom.or(compound), true),
            Primitive::List => (Kinds::LIST, true),
            Primitive::IsList => (Kinds::LIST, false),
            _ => return None,
        })
    }
}

impl Shape {
    pub fn kinds(self) -> Kinds {
        match self {
            Shape::Unknown | Shape::Cell => Kinds::ALL,
            Shape::Nil => Kinds::NIL,
            Shape::Cons => Kinds::CONS,
            Shape::Atom(_) | Shape::Text => Kinds::ATOM,
            Shape::Structure(_) => Kinds::STRUCTURE,
            Shape::Integer(_) | Shape::Number => Kinds::NUMBER,
            Shape::String => Kinds::STRING,
            // An empty map or queue is an atom.
            Shape::Collection(_) => Kinds::ATOM.or(Kinds::STRUCTURE),
        }
    }

    /// Whether it is the shape of some term that is known to be bound.
    pub fn is_known(self) -> bool {
        !matches!(self, Shape::Unknown | Shape::Cell)
    }

    /// Whether a pattern of this shape takes every term that has it.
    pub fn is_exact(self) -> bool {
        matches!(self, Shape::Nil | Shape::Cons | Shape::Atom(_) | Shape::Structure(_) | Shape::Integer(_))
    }

    pub fn may_be(self, other: Shape) -> bool {
        if self.is_exact() && other.is_exact() { self == other } else { self.kinds().has(other.kinds()) }
    }
}

/// The names and arities in a program.
#[derive(Default)]
pub struct Names {
    all: Vec<(Name, usize)>,
    symbols: FxHashMap<(Name, usize), Symbol>,
}

impl Names {
    pub fn symbol(&mut self, name: &Name, arity: usize) -> Symbol {
        *self.symbols.entry((name.clone(), arity)).or_insert_with_key(|key| {
            self.all.push(key.clone());
            Symbol(self.all.len() as u32 - 1)
        })
    }

    /// The name and the arity of an atom or a structure.
    pub fn of(&self, shape: Shape) -> Option<(&str, usize)> {
        match shape {
            Shape::Atom(symbol) | Shape::Structure(symbol) => {
                self.all.get(symbol.0 as usize).map(|(name, arity)| (&**name, *arity))
            }
            _ => None,
        }
    }

    /// Of a term that is no variable.
    pub fn shape(&mut self, term: &Term) -> Shape {
        match &term.kind {
            Kind::Variable(_) => Shape::Unknown,
            Kind::Atom(name) if &**name == "[]" => Shape::Nil,
            Kind::Atom(name) => Shape::Atom(self.symbol(name, 0)),
            Kind::Integer(value) => value.try_into().map_or(Shape::Number, Shape::Integer),
            Kind::Float(_) => Shape::Number,
            Kind::String(_) => Shape::String,
            Kind::List(..) => Shape::Cons,
            // These have other forms at run time.
            Kind::Compound(name, _) if [vector::ROOT, vector::BYTES].contains(&&**name) => Shape::Unknown,
            Kind::Compound(name, args) => Shape::Structure(self.symbol(name, args.len())),
        }
    }

    pub fn is_evaluable(&self, shape: Shape) -> bool {
        self.of(shape).is_some_and(|(name, arity)| Function::named(name, arity).is_some())
    }

    /// The shape as a message names it.
    pub fn text(&self, shape: Shape) -> String {
        match (shape, self.of(shape)) {
            (_, Some((vector::NODE, size))) => format!("a vector of {size}"),
            (_, Some((name, 0))) => format!("`{}`", Term::atom(name, Default::default())),
            (_, Some((name, arity))) => format!("`{}`", indicator(name, arity)),
            (Shape::Nil, _) => "`[]`".into(),
            (Shape::Cons, _) => "a list with items".into(),
            (Shape::Integer(value), _) => format!("`{value}`"),
            (Shape::Number, _) => "a number".into(),
            (Shape::String, _) => "a string".into(),
            (Shape::Text, _) => "an atom".into(),
            (Shape::Collection(symbol), _) => match &*self.all[symbol.0 as usize].0 {
                "array" => "an array".into(),
                name => format!("a {name}"),
            },
            _ => "any term".into(),
        }
    }
}
