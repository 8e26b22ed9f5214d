//! Which predicates a recursion can reach, and so may be called often.

use parlog_frontend::kernel::{PredicateId, Program};

/// For each predicate, whether it is on a cycle of calls or is called from one. The library's all count, since it is
/// compiled before its callers are known.
pub fn reached_by_recursion(program: &Program) -> Vec<bool> {
    let callees = |id: PredicateId| program[id].callees();
    let mut calls = vec![0_usize; program.predicates.len()];
    for callee in program.ids().flat_map(callees) {
        calls[callee.0] += 1;
    }
    // Take away the predicates that nothing left calls, until only the cycles and their callees remain.
    let mut uncalled: Vec<_> = program.ids().filter(|id| calls[id.0] == 0).collect();
    while let Some(id) = uncalled.pop() {
        for callee in callees(id) {
            calls[callee.0] -= 1;
            if calls[callee.0] == 0 {
                uncalled.push(callee);
            }
        }
    }
    program.ids().map(|id| calls[id.0] > 0 || program[id].is_library()).collect()
}
