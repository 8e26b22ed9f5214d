//! The constraints. Each removes values that cannot be in a solution, and must fail if its variables all have values
//! and it does not hold.

mod cardinality;
mod circuit;
mod cumulative;
mod distinct;
mod function;
mod graph;
mod linear;
mod lookup;
mod reified;

pub use cardinality::Cardinality;
pub use circuit::Circuit;
pub use cumulative::{Cumulative, Task};
pub use distinct::Distinct;
pub use function::{Function, Operator, Undefined};
pub use linear::{Linear, Offset, Relation};
pub use lookup::{Element, Table};
pub use reified::{Connective, IsIn, IsValue, Logic, Reified};

use crate::store::{Done, Event, Store, Var};

/// What a run has found, if it is no conflict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It holds for all the values that are left.
    Holds,
    /// Running it again would change nothing.
    Rests,
    /// Its own changes may let it do more.
    Again,
}

impl Verdict {
    #[inline]
    pub fn holds_if(holds: bool) -> Verdict {
        if holds { Verdict::Holds } else { Verdict::Rests }
    }
}

pub enum Propagator {
    Linear(Linear),
    Offset(Offset),
    Function(Function),
    IsValue(IsValue),
    IsIn(Box<IsIn>),
    Reified(Box<Reified>),
    Logic(Logic),
    /// The solver removes each value from the others, as soon as it is there.
    Different(Box<[Var]>),
    Distinct(Box<Distinct>),
    Element(Element),
    Table(Box<Table>),
    Cardinality(Box<Cardinality>),
    Circuit(Box<Circuit>),
    Cumulative(Box<Cumulative>),
}

/// Runs a filter that does not know whether its own changes call for another run.
#[inline]
fn until_quiet(store: &mut Store, vars: &[Var], filter: impl FnOnce(&mut Store) -> Done) -> Done<Verdict> {
    let (changes, had_values) = (store.changes(), vars.iter().all(|&var| store.value(var).is_some()));
    filter(store)?;
    Ok(if store.changes() != changes { Verdict::Again } else { Verdict::holds_if(had_values) })
}

impl Propagator {
    #[inline]
    pub fn run(&mut self, store: &mut Store) -> Done<Verdict> {
        match self {
            Propagator::Linear(own) => own.run(store, own.relation, false),
            Propagator::Offset(own) => own.run(store),
            Propagator::Function(own) => own.run(store),
            Propagator::IsValue(own) => own.run(store),
            Propagator::IsIn(own) => own.run(store),
            Propagator::Reified(own) => own.run(store),
            Propagator::Logic(own) => own.run(store),
            Propagator::Different(_) => Ok(Verdict::Rests),
            Propagator::Distinct(own) => own.run(store),
            Propagator::Element(own) => own.run(store),
            Propagator::Table(own) => own.run(store),
            Propagator::Cardinality(own) => own.run(store),
            Propagator::Circuit(own) => own.run(store),
            Propagator::Cumulative(own) => own.run(store),
        }
    }

    pub fn is_costly(&self) -> bool {
        use Propagator as P;
        match self {
            P::Linear(own) => own.terms.len() > 3,
            _ => matches!(self, P::Distinct(_) | P::Table(_) | P::Cardinality(_) | P::Circuit(_) | P::Cumulative(_)),
        }
    }

    /// Calls `watch` with each of its variables, and the least change there that it must know of.
    pub fn watches(&self, mut watch: impl FnMut(Var, Event)) {
        let mut all = |vars: &[Var], event| vars.iter().for_each(|&var| watch(var, event));
        match self {
            Propagator::Linear(own) => {
                let event = if own.relation == Relation::Different { Event::Fixed } else { Event::Bounds };
                own.terms.iter().for_each(|term| all(&[term.1], event))
            }
            Propagator::Offset(own) => all(&[own.x, own.y], Event::Domain),
            Propagator::Function(own) => all(&own.vars, own.operator.event()),
            Propagator::IsValue(own) => all(&[own.truth, own.var], Event::Domain),
            Propagator::IsIn(own) => all(&[own.truth, own.var], Event::Domain),
            Propagator::Reified(own) => {
                let event = if own.linear.relation == Relation::AtMost { Event::Bounds } else { Event::Domain };
                own.linear.terms.iter().map(|term| term.1).chain([own.truth]).for_each(|var| all(&[var], event))
            }
            Propagator::Logic(own) => all(&own.vars, Event::Fixed),
            Propagator::Different(_) => {}
            Propagator::Distinct(own) => all(&own.vars, Event::Domain),
            Propagator::Element(own) => all(&own.vars, Event::Domain),
            Propagator::Table(own) => all(&own.vars, Event::Domain),
            Propagator::Cardinality(own) => {
                all(&own.vars, Event::Domain);
                own.counts.iter().for_each(|count| all(&[count.1], Event::Bounds))
            }
            Propagator::Circuit(own) => all(&own.vars, Event::Domain),
            Propagator::Cumulative(own) => all(&own.vars(), Event::Bounds),
        }
    }
}
