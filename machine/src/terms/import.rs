//! From the reader's terms to the heap's.

use crate::engine::Worker;
use crate::heap::{Allocate, Chain, Term};
use crate::sync::lock;
use parlog_syntax::{self as syntax, Kind, Name};
use std::collections::HashMap;

/// The variables of one text.
#[derive(Default)]
pub struct Variables {
    pub by_name: HashMap<Name, Term>,
    /// Whether reports should know them by name. Names are kept for good, so this is for queries.
    pub named: bool,
}

impl Worker {
    /// Recurses no deeper than the reader allows a term to be.
    pub fn import(&mut self, term: &syntax::Term, variables: &mut Variables) -> Term {
        let mut all = |w: &mut Worker, terms: &[syntax::Term]| -> Vec<Term> {
            terms.iter().map(|term| w.import(term, variables)).collect()
        };
        match &term.kind {
            Kind::Atom(name) => self.machine.atoms.intern(name),
            Kind::Integer(value) => self.new_big(value),
            Kind::Float(bits) => self.new_float(f64::from_bits(*bits)),
            Kind::String(text) => self.new_string(text),
            Kind::Compound(name, args) => {
                let args = all(self, args);
                self.new_compound(self.machine.atoms.intern(name), &args)
            }
            Kind::List(items, tail) => {
                let items = all(self, items);
                let tail = self.import(tail, variables);
                self.new_list(&items, tail)
            }
            Kind::Variable(name) => *variables.by_name.entry(name.clone()).or_insert_with(|| {
                let label = if variables.named { self.label(syntax::Term::written_name(name)) } else { 0 };
                self.new_variable(label)
            }),
        }
    }

    fn label(&mut self, name: &str) -> u16 {
        let mut names = lock(&self.machine.variable_names);
        let label = names.len() + 1;
        if name == "_" || label >= usize::from(Chain::VIEW) {
            return 0;
        }
        names.push(name.to_owned().into());
        label as u16
    }
}
