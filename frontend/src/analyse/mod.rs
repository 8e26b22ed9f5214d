//! Mode and determinism analysis: the decisions that shape each predicate's code.
//!
//! | file | decides |
//! | --- | --- |
//! | `rows` | the tests that each clause makes, on places that all clauses name alike |
//! | `exclusion` | which clauses can never both succeed |
//! | `selection` | a decision tree that makes a shared test once |
//! | `outputs` | which outputs can be returned as values |
//! | `flow` | the order of a body's goals, and its tail call |
//! | `length` | which bodies stay data |
//! | `generators` | which predicates the demand schedule holds back |
//! | [`prolog`] | which clauses a Prolog call need not try |

mod exclusion;
mod flow;
mod generators;
mod length;
mod outputs;
pub mod prolog;
mod rows;
mod selection;

pub use flow::Body;
pub use length::rest;
pub use rows::{Comparison, Row, Shape, Test, argument_place};
pub use selection::{Arm, Group, Node, Selection};

pub(crate) use exclusion::exclusive;
pub(crate) use rows::rows;

use crate::kernel::{self, Program};

/// A correct program, with all that codegen needs to know about it.
#[derive(Debug)]
pub struct Analysed {
    pub program: Program,
    /// One for each predicate, unless they were skipped.
    pub plans: Vec<Plan>,
    /// Present only if the program uses it.
    pub prolog: Option<kernel::prolog::Program>,
}

/// How one predicate runs.
#[derive(Debug)]
pub struct Plan {
    pub selection: Selection,
    /// For each argument: is it an output that the predicate's function returns as a value?
    pub returned: Vec<bool>,
    /// One for each clause.
    pub bodies: Vec<Body>,
    pub is_generator: bool,
    /// It is a later stage of a body that stays data, and needs no code.
    pub is_absorbed: bool,
}

pub fn plan(program: &Program) -> Vec<Plan> {
    let (returned, generators) = (outputs::returned(program), generators::generators(program));
    let absorbed = length::absorbed(program);
    let plan = |id| {
        let predicate: &kernel::Predicate = &program[id];
        let bodies = predicate
            .clauses
            .iter()
            .filter(|_| !absorbed[id.0])
            .map(|clause| flow::body(program, &returned, id, clause))
            .collect();
        Plan {
            selection: Selection::new(predicate),
            returned: returned[id.0].clone(),
            bodies,
            is_generator: generators[id.0],
            is_absorbed: absorbed[id.0],
        }
    };
    program.ids().map(plan).collect()
}
