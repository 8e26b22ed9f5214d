//! The quick way to find what a call waits for.

use super::{Order, Sides, Term};

/// Finds the whole arguments that a call waits for, from the tests that its clauses make on them.
///
/// It is the quick stand-in for a [`Probe`](super::Probe). Each argument comes resolved, with its position in the goal.
#[derive(Default)]
pub struct Waits {
    /// A bit for each argument that a finished clause waits for.
    awaited: u32,
    /// The same for the clause being tested.
    clause: u32,
    progress: Progress,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Progress {
    #[default]
    Testing,
    /// The rest of this clause's tests do not count.
    ClauseFailed,
    /// No later test counts.
    NeedsProbe,
}

impl Waits {
    /// A test that looks only at the top of the argument, and `holds` or not once that is bound.
    #[inline(always)]
    pub fn test(&mut self, argument: Term, position: u32, holds: bool) {
        if self.progress != Progress::Testing {
            return;
        }
        if argument.is_var() {
            self.clause |= 1 << position;
        } else if !holds {
            self.progress = Progress::ClauseFailed;
        }
    }

    /// A match with a list cell or a structure, some of whose fields are tested. If the top `fits`, the probe must look.
    #[inline(always)]
    pub fn structure(&mut self, argument: Term, position: u32, fits: bool) {
        if self.progress != Progress::Testing {
            return;
        }
        if argument.is_var() {
            self.clause |= 1 << position;
        } else if fits {
            self.give_up();
        } else {
            self.progress = Progress::ClauseFailed;
        }
    }

    /// An arithmetic comparison over `operands`. There are `sides` if those are all small integers.
    #[inline(always)]
    pub fn compare<const N: usize>(&mut self, accept: Order, sides: Option<Sides>, operands: [(Term, u32); N]) {
        if self.progress != Progress::Testing {
            return;
        }
        if let Some(sides) = sides {
            if !sides.is(accept) {
                self.progress = Progress::ClauseFailed;
            }
            return;
        }
        let mut unbound = 0;
        for (operand, position) in operands {
            if !operand.is_var() && !operand.is_small() {
                return self.give_up();
            }
            unbound |= u32::from(operand.is_var()) << position;
        }
        if unbound == 0 {
            self.give_up();
        }
        self.clause |= unbound;
    }

    #[inline(always)]
    pub fn end_clause(&mut self) {
        match self.progress {
            Progress::Testing if self.clause == 0 => self.give_up(),
            Progress::Testing => self.awaited |= self.clause,
            Progress::ClauseFailed => self.progress = Progress::Testing,
            Progress::NeedsProbe => {}
        }
        self.clause = 0;
    }

    #[inline(always)]
    fn give_up(&mut self) {
        std::hint::cold_path();
        (self.awaited, self.progress) = (0, Progress::NeedsProbe);
    }

    /// A bit for each argument that the call waits for, or 0 if only the probe can tell.
    #[inline(always)]
    pub fn awaited(&self) -> u32 {
        self.awaited
    }
}
