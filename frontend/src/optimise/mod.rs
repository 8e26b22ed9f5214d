//! Rewrites the kernel program, so that calls go to copies of predicates that are made for them.
//!
//! | file | job |
//! | --- | --- |
//! | `known` | which arguments are called, and what a caller knows of one |
//! | `closures` | copies for known goals, in which `call/N` has become a plain call |
//! | `primitives` | a plain call for an arithmetic built-in that was passed as a goal |
//! | `outputs` | copies that return what a predicate with no modes binds |
//!
//! A copy has the arguments of its original, so reports and traces cannot tell them apart. The predicates that were
//! there keep their numbers, and the library's stay as they are, since they are compiled already.

mod closures;
mod known;
mod outputs;
mod primitives;

use crate::kernel::{ModuleId, Predicate, PredicateId, Program};

pub fn program(mut program: Program) -> Program {
    closures::specialise(&mut program);
    outputs::specialise(&mut program);
    program
}

/// Adds `copy`, which has been made from the predicate `of`.
fn add_copy(program: &mut Program, of: PredicateId, copy: Predicate) -> PredicateId {
    let module = if copy.is_library() { ModuleId::USER } else { copy.module };
    program.predicates.push(Predicate { module, copy_of: copy.copy_of.or(Some(of)), ..copy });
    PredicateId(program.predicates.len() - 1)
}
