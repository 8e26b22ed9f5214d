//! The Rust variables that hold a function's *places*: its arguments, their parts, and what its guards compute.
//!
//! The analysis numbers places alike in all clauses. Here each gets the name that a clause which uses it has for it.

use crate::names::{Locals, ident};
use crate::value::Value;
use parlog_frontend::analyse::{Row, Shape, Test, argument_place};
use parlog_syntax::{Name, Term};
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use rustc_hash::{FxHashMap, FxHashSet};

/// The places that are in scope at one point of a function.
#[derive(Default)]
pub struct Places {
    pub locals: Locals,
    values: FxHashMap<Name, TokenStream>,
    /// Those that hold a term which a guard has built, and so never a variable.
    built: FxHashSet<Name>,
    /// The arguments whose type is `Unboxed`.
    pub unboxed: FxHashSet<Name>,
    /// The places in the order in which they came into scope.
    stack: Vec<Name>,
}

/// A point to [`Places::leave`] back to.
#[derive(Clone, Copy)]
pub struct Scope {
    places: usize,
    locals: usize,
}

impl Places {
    /// At the start of a function that has the `arguments` at these `positions`.
    pub fn new(arguments: &[Ident], positions: &[usize]) -> Places {
        let values = positions.iter().map(|&at| (argument_place(at), arguments[at].to_token_stream())).collect();
        Places { locals: Locals::with(positions.iter().map(|&at| &arguments[at])), values, ..Places::default() }
    }

    pub fn value(&self, place: &Name) -> TokenStream {
        self.values[place].clone()
    }

    pub fn operand(&self, place: &Name) -> Value {
        Value::of(&self.values[place], self.unboxed.contains(place))
    }

    /// The variable of a place that may hold an unbound variable, and so may need resolving.
    pub fn unresolved(&self, place: &Name) -> Option<Ident> {
        (!self.built.contains(place)).then(|| ident(&self.values[place].to_string()))
    }

    /// The term with the Rust names for its places, for a reader.
    pub fn shown(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| Some(Term::variable(self.values[part.as_variable()?].to_string().into(), part.span)))
    }

    pub fn enter(&self) -> Scope {
        Scope { places: self.stack.len(), locals: self.locals.depth() }
    }

    pub fn leave(&mut self, scope: Scope) {
        for place in self.stack.drain(scope.places..) {
            self.values.remove(&place);
            self.built.remove(&place);
        }
        self.locals.release(scope.locals);
    }

    pub fn has(&self, place: &Name) -> bool {
        self.values.contains_key(place)
    }

    pub fn add_built(&mut self, place: &Name, value: TokenStream) {
        self.built.insert(place.clone());
        self.add(place, value);
    }

    fn add(&mut self, place: &Name, value: TokenStream) {
        self.values.insert(place.clone(), value);
        self.stack.push(place.clone());
    }

    /// Names the places that `test` gives, after the variables that the clauses with these `rows` have there.
    /// A place that is in scope already keeps its variable, and is `None`.
    pub fn declare(&mut self, test: &Test, rows: &[&Row]) -> Vec<Option<Ident>> {
        let mut declared = Vec::new();
        for (index, place) in test.gives().iter().enumerate() {
            let variable = (!self.has(place)).then(|| self.name(test, index, written_name(place, rows)));
            let variable = variable.map(|name| self.locals.take(&name));
            if let Some(variable) = &variable {
                self.add(place, variable.to_token_stream());
            }
            declared.push(variable);
        }
        declared
    }

    /// The clause's own name if that is free, and otherwise one that says what it is a part of.
    fn name(&self, test: &Test, index: usize, written: Option<&str>) -> String {
        match (test, written) {
            (_, Some(name)) if self.locals.is_free(name) => name.to_owned(),
            (Test::Shape { place, shape: Shape::List, .. }, _) => {
                format!("{}_{}", self.values[place], ["head", "tail"][index])
            }
            (Test::Shape { place, .. }, Some(name)) => format!("{}_{name}", self.values[place]),
            (Test::Shape { place, .. }, None) => format!("{}_arg{}", self.values[place], index + 1),
            (_, name) => name.unwrap_or("value").to_owned(),
        }
    }
}

/// The first name that one of the clauses has for the place.
pub fn written_name<'a>(place: &Name, rows: &[&'a Row]) -> Option<&'a str> {
    let bound = rows.iter().flat_map(|row| &row.bindings).filter(|binding| binding.1 == *place);
    bound.map(|binding| Term::written_name(&binding.0)).find(|name| *name != "_")
}
