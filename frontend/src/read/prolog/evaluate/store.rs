//! Terms with variables that can be bound. Each is a position in one vector, so that no depth is too much to drop.

use super::Trouble;
use parlog_syntax::source::Span;
use parlog_syntax::{Kind, MADE, MAX_NESTING, Name, Term};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// The most cells, and the most steps of one walk, which ends it on a cyclic term.
pub const MAX_SIZE: usize = 1 << 22;

pub type Value = usize;
pub type Variables = FxHashMap<Name, Value>;

pub enum Cell {
    /// With its value, and the name that it has in the program's text.
    Variable(Option<Value>, Option<Name>),
    Atomic(Kind),
    Compound(Name, Vec<Value>),
}

#[derive(Default)]
pub struct Store {
    pub cells: Vec<Cell>,
    pub trail: Vec<Value>,
    /// Makes the names of new variables differ from those of earlier expansions.
    pub serial: usize,
    /// The place that exported terms get.
    pub span: Span,
}

impl Store {
    pub fn add(&mut self, cell: Cell) -> Value {
        self.cells.push(cell);
        self.cells.len() - 1
    }

    pub fn variable(&mut self) -> Value {
        self.add(Cell::Variable(None, None))
    }

    pub fn integer(&mut self, value: usize) -> Value {
        self.add(Cell::Atomic(Kind::Integer(value.into())))
    }

    pub fn apply(&mut self, name: &str, args: Vec<Value>) -> Value {
        self.add(if args.is_empty() {
            Cell::Atomic(Kind::Atom(name.into()))
        } else {
            Cell::Compound(name.into(), args)
        })
    }

    pub fn atom(&mut self, name: &str) -> Value {
        self.apply(name, Vec::new())
    }

    pub fn list(&mut self, items: Vec<Value>, tail: Option<Value>) -> Value {
        let tail = tail.unwrap_or_else(|| self.atom("[]"));
        items.into_iter().rev().fold(tail, |rest, item| self.apply(".", vec![item, rest]))
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Cell::Variable(Some(next), _) = self.cells[value] {
            value = next;
        }
        value
    }

    pub fn cell(&self, value: Value) -> &Cell {
        &self.cells[self.resolve(value)]
    }

    pub fn is_variable(&self, value: Value) -> bool {
        matches!(self.cell(value), Cell::Variable(..))
    }

    pub fn callable(&self, value: Value) -> Option<(&Name, &[Value])> {
        match self.cell(value) {
            Cell::Atomic(Kind::Atom(name)) => Some((name, &[])),
            Cell::Compound(name, args) => Some((name, args)),
            _ => None,
        }
    }

    /// The items of a list, and what it ends in.
    pub fn items(&self, mut list: Value) -> Result<(Vec<Value>, Value), Trouble> {
        let mut items = Vec::new();
        while let Some((name, &[item, rest])) = self.callable(list)
            && &**name == "."
        {
            if items.len() == MAX_SIZE {
                return Err(Trouble::TooLong);
            }
            items.push(item);
            list = rest;
        }
        Ok((items, list))
    }

    pub fn import(&mut self, term: &Term, variables: &mut Variables) -> Value {
        let mut parts: Vec<_> = term.children().map(|part| self.import(part, variables)).collect();
        match &term.kind {
            Kind::Variable(name) => *variables.entry(name.clone()).or_insert_with(|| self.variable()),
            Kind::Compound(name, _) => self.add(Cell::Compound(name.clone(), parts)),
            Kind::List(..) => {
                let tail = parts.pop();
                self.list(parts, tail)
            }
            atomic => self.add(Cell::Atomic(atomic.clone())),
        }
    }

    /// With new variables.
    pub fn instance(&mut self, term: &Term) -> Value {
        self.import(term, &mut Variables::default())
    }

    pub fn export(&self, value: Value) -> Result<Term, Trouble> {
        self.export_within(value, MAX_NESTING, &mut { MAX_SIZE })
    }

    fn export_within(&self, value: Value, depth: usize, size: &mut usize) -> Result<Term, Trouble> {
        let (value, span, depth) = (self.resolve(value), self.span, depth.checked_sub(1).ok_or(Trouble::TooLong)?);
        *size = size.checked_sub(1).ok_or(Trouble::TooLong)?;
        let mut all = |parts: &[Value]| {
            parts.iter().map(|&part| self.export_within(part, depth, size)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match &self.cells[value] {
            Cell::Variable(_, Some(name)) => Term::variable(name.clone(), span),
            Cell::Variable(_, None) => Term::variable(format!("V{MADE}{}_{value}", self.serial).into(), span),
            Cell::Atomic(kind) => Term { kind: kind.clone(), span },
            Cell::Compound(name, args) if &**name == "." && args.len() == 2 => {
                let (items, tail) = self.items(value)?;
                Term::list(all(&items)?, all(&[tail])?.remove(0), span)
            }
            Cell::Compound(name, args) => Term::apply(name, all(args)?, span),
        })
    }

    pub fn undo(&mut self, height: usize) {
        for variable in self.trail.drain(height..) {
            if let Cell::Variable(value, _) = &mut self.cells[variable] {
                *value = None;
            }
        }
    }

    /// Walks two terms together, and asks `leaf` about each pair that is not two structures of one shape.
    fn zip(
        &mut self,
        left: Value,
        right: Value,
        leaf: fn(&mut Store, Value, Value) -> Ordering,
    ) -> Result<Ordering, Trouble> {
        let mut pending = vec![(left, right)];
        for _ in 0..MAX_SIZE {
            let Some((left, right)) = pending.pop() else { return Ok(Ordering::Equal) };
            let (left, right) = (self.resolve(left), self.resolve(right));
            match (&self.cells[left], &self.cells[right]) {
                _ if left == right => {}
                (Cell::Compound(one, lefts), Cell::Compound(other, rights))
                    if one == other && lefts.len() == rights.len() =>
                {
                    pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev())
                }
                _ => match leaf(self, left, right) {
                    Ordering::Equal => {}
                    decided => return Ok(decided),
                },
            }
        }
        Err(Trouble::TooLong)
    }

    /// Of two variables the younger is bound, so those of the program's text keep their names.
    pub fn unify(&mut self, left: Value, right: Value) -> Result<bool, Trouble> {
        let bind = |store: &mut Store, left: Value, right: Value| {
            for (variable, other) in [(left.max(right), left.min(right)), (left.min(right), left.max(right))] {
                if let Cell::Variable(value, _) = &mut store.cells[variable] {
                    *value = Some(other);
                    store.trail.push(variable);
                    return Ordering::Equal;
                }
            }
            store.order_of_tops(left, right)
        };
        self.zip(left, right, bind).map(Ordering::is_eq)
    }

    pub fn compare(&mut self, left: Value, right: Value) -> Result<Ordering, Trouble> {
        self.zip(left, right, |store, left, right| store.order_of_tops(left, right))
    }

    fn order_of_tops(&self, left: Value, right: Value) -> Ordering {
        let rank = |cell: &Cell| match cell {
            Cell::Variable(..) => 0,
            Cell::Atomic(Kind::Atom(_)) => 2,
            Cell::Atomic(Kind::String(_)) => 3,
            Cell::Atomic(_) => 1,
            Cell::Compound(..) => 4,
        };
        match (&self.cells[left], &self.cells[right]) {
            (one, other) if rank(one) != rank(other) => rank(one).cmp(&rank(other)),
            (Cell::Compound(one, lefts), Cell::Compound(other, rights)) => {
                (lefts.len(), one).cmp(&(rights.len(), other))
            }
            (
                Cell::Atomic(Kind::Atom(one) | Kind::String(one)),
                Cell::Atomic(Kind::Atom(other) | Kind::String(other)),
            ) => one.cmp(other),
            (Cell::Atomic(one), Cell::Atomic(other)) => {
                let is_integer = |kind: &Kind| matches!(kind, Kind::Integer(_));
                super::arithmetic::compare(one, other).then(is_integer(one).cmp(&is_integer(other)))
            }
            _ => left.cmp(&right),
        }
    }
}
