//! Mode and determinism analysis: the decisions that shape each predicate's code.
//!
//! | file | decides |
//! | --- | --- |
//! | `rows` | the tests that each clause makes, on places that all clauses name alike |
//! | `exclusion` | which clauses can never both succeed |
//! | `selection` | a decision tree that makes a shared test once |
//! | `outputs` | which outputs can be returned as values |
//! | `requests` | which KL1 calls must keep their order, since they wait for replies |
//! | `flow` | the order of a body's goals, and its tail call |
//! | `types` | which arguments are unboxed, and which arithmetic is in line |
//! | `loops` | which tail calls between predicates are jumps |
//! | `trials` | which deep guards are tried as plain code first |
//! | `inlining` | which predicates stand in their callers' code |
//! | `length` | which bodies stay data |
//! | `generators` | which predicates the demand schedule holds back |
//! | [`prolog`] | which clauses a Prolog call need not try |

mod exclusion;
mod flow;
mod generators;
mod inlining;
mod length;
mod loops;
mod outputs;
pub mod prolog;
mod requests;
mod rows;
mod selection;
mod trials;
mod types;

pub use flow::Body;
pub use length::rest;
pub use rows::{Comparison, Row, Shape, Test, argument_place};
pub use selection::{Arm, Group, Node, PART, Selection};
pub use trials::gives_up;
pub use types::{Kinds, Types};

pub(crate) use exclusion::exclusive;
pub(crate) use rows::rows;
pub(crate) use types::signature;

use crate::kernel::{self, Origin, Predicate, PredicateId, Program, Role};

/// A correct program, with all that codegen needs to know about it.
#[derive(Debug)]
pub struct Analysed {
    /// As it is written.
    pub program: Program,
    /// The same predicates as the optimiser has left them, and then its copies. It is empty if plans were skipped.
    pub compiled: Program,
    /// One for each predicate of `compiled`.
    pub plans: Vec<Plan>,
    pub is_optimised: bool,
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
    /// It needs no code: nothing calls it, or it is a later stage of a body that stays data.
    pub is_absorbed: bool,
    pub types: Types,
    /// For each argument: is it passed or returned as a bare float?
    pub unboxed: Vec<bool>,
    /// The other predicates of its loop, whose clauses its function holds.
    pub guests: Vec<PredicateId>,
    pub is_triable: bool,
    pub is_inlined: bool,
    /// Its clauses may run on the fuel of the clause that calls it, as the part of that clause which they are.
    pub is_part: bool,
}

/// The library is planned alike for every program, and always optimised.
pub fn plan(program: &Program, optimises: bool) -> Vec<Plan> {
    let (returned, generators) = (outputs::returned(program), generators::generators(program));
    let (absorbed, clients) = (length::absorbed(program), requests::clients(program));
    let bodies = |id: PredicateId| {
        let clauses = program[id].clauses.iter().filter(|_| !absorbed[id.0]);
        clauses.map(|clause| flow::body(program, &returned, &clients, id, clause)).collect()
    };
    let bodies: Vec<Vec<Body>> = program.ids().map(bodies).collect();
    let (mut guests, inlined) = (loops::guests(program, &bodies), inlining::inlined(program));
    let triable = trials::triable(program, &returned, &bodies);
    let mut types = if optimises { types::infer(program) } else { vec![Types::default(); bodies.len()] };
    let plan = |(id, bodies): (PredicateId, _)| {
        let (predicate, types) = (&program[id], std::mem::take(&mut types[id.0]));
        let (selection, optimises) = (Selection::new(predicate), optimises || predicate.is_library());
        let is_unboxed =
            |at| types.are_floats.get(at) == Some(&true) && may_unbox(predicate, &selection, &returned[id.0], at);
        let is_part = matches!(predicate.origin, Origin::Auxiliary(Role::Branch | Role::Closure | Role::Negation, _));
        Plan {
            is_part: optimises && is_part && !selection.contested().contains(&true),
            unboxed: (0..predicate.modes.len()).map(is_unboxed).collect(),
            returned: returned[id.0].clone(),
            bodies,
            is_generator: generators[id.0],
            is_absorbed: absorbed[id.0],
            types,
            guests: if optimises && !selection.is_wide() { std::mem::take(&mut guests[id.0]) } else { Vec::new() },
            selection,
            is_triable: optimises && triable[id.0],
            is_inlined: optimises && inlined[id.0],
        }
    };
    program.ids().zip(bodies).map(plan).collect()
}

/// Whether an argument is only computed with and passed on, so that no test needs it as a term.
fn may_unbox(predicate: &Predicate, selection: &Selection, returned: &[bool], at: usize) -> bool {
    if predicate.modes[at] == kernel::Mode::Output {
        return returned[at] && !matches!(predicate.origin, Origin::Auxiliary(Role::Guard, _));
    }
    let place = argument_place(at);
    selection.rows.iter().flat_map(|row| &row.tests).all(|test| test.is_numeric() || !test.needs().contains(&&place))
}
