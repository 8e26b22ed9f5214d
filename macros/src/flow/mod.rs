//! Follows a value that Rust gives through the program's clauses.
//!
//! | file | asks |
//! | --- | --- |
//! | `arrays` | whether a row of numbers can cross as an array |
//! | `matching` | whether text, or a request, can match what the clauses compare it with |

mod arrays;
mod matching;

use crate::input::Input;
use parlog_frontend::Analysed;
use parlog_frontend::kernel::{PredicateId, prolog};
use std::collections::HashMap;

/// A predicate of either half.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Concurrent(PredicateId),
    Prolog(prolog::Id),
}

pub struct Flow<'a> {
    analysed: &'a Analysed,
    input: &'a Input,
    /// For each argument that has been looked at.
    fates: HashMap<(PredicateId, usize), arrays::Fate>,
    verdicts: HashMap<(Target, usize, matching::Value), matching::Verdict<'a>>,
}

impl<'a> Flow<'a> {
    pub fn new(analysed: &'a Analysed, input: &'a Input) -> Flow<'a> {
        Flow { analysed, input, fates: HashMap::new(), verdicts: HashMap::new() }
    }
}
