//! Rewrites the kernel program, so that calls go to copies of predicates that are made for them.
//!
//! | file | job |
//! | --- | --- |
//! | `known` | which arguments are called, and what a caller knows of one |
//! | `closures` | copies for known goals, in which `call/N` has become a plain call |
//! | `dispatch` | a choice among the program's own goals, for a `call/N` whose goal is not known |
//! | `primitives` | a plain call for an arithmetic built-in that was passed as a goal |
//! | `outputs` | copies that return what a predicate with no modes binds |
//! | `operations` | the library's arrays and tables, with no call between |
//!
//! A copy has the arguments of its original, so reports and traces cannot tell them apart. The predicates that were
//! there keep their numbers, and the library's stay as they are, since they are compiled already.

mod closures;
mod dispatch;
mod known;
mod operations;
mod outputs;
mod primitives;

pub use known::Called;

use crate::kernel::{Clause, Mode, ModuleId, Origin, Predicate, PredicateId, Program, Role};
use parlog_syntax::Dialect;
use parlog_syntax::source::Span;

pub fn program(mut program: Program) -> Program {
    program.predicates.append(&mut program.lambdas.predicates);
    program.modules[ModuleId::USER.0].names.extend(program.lambdas.names.drain(..));
    closures::specialise(&mut program);
    outputs::specialise(&mut program);
    operations::inline(&mut program);
    program
}

/// Adds a predicate that stands for the goal at `span`. Its arguments are inputs.
fn add_auxiliary(program: &mut Program, name: &str, role: Role, clauses: Vec<Clause>, span: Span) -> PredicateId {
    let id = PredicateId(program.predicates.len());
    program.predicates.push(Predicate {
        name: name.into(),
        module: ModuleId::USER,
        dialect: Dialect::Parlog,
        modes: vec![Mode::Input; clauses[0].head.len()],
        argument_names: Vec::new(),
        declaration: None,
        origin: Origin::Auxiliary(role, id),
        copy_of: None,
        in_guard: false,
        clauses,
        span,
    });
    id
}

/// Adds `copy`, which has been made from the predicate `of`.
fn add_copy(program: &mut Program, of: PredicateId, copy: Predicate) -> PredicateId {
    let module = if copy.is_library() { ModuleId::USER } else { copy.module };
    program.predicates.push(Predicate { module, copy_of: copy.copy_of.or(Some(of)), ..copy });
    PredicateId(program.predicates.len() - 1)
}
