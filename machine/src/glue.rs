//! Shorthands that keep generated code brief. Each is a plain use of what the runtime offers anyway.

use crate::arithmetic::Sides;
use crate::engine::{Probe, Worker};
use crate::heap::Term;
use crate::program::{Code, Entry, Predicate, Program, Site, Task};
use parlog_syntax::Dialect;
use parlog_syntax::vocabulary::Order;

impl Worker {
    /// Pays for a reduction, and gets more fuel if it must. For a predicate whose one clause always commits.
    #[inline(always)]
    pub fn spend_or_refuel(&mut self) -> bool {
        self.spend() || self.refuel_and_spend()
    }

    #[cold]
    #[inline(never)]
    fn refuel_and_spend(&mut self) -> bool {
        while self.refuel() {
            if self.spend() {
                return true;
            }
        }
        false
    }

    /// Leaves a goal record for a call that got no fuel. Gives `args` with a new variable in each hole.
    #[cold]
    #[inline(always)]
    pub fn put_off<const N: usize>(&mut self, entry: Entry, args: [Term; N]) -> [Term; N] {
        self.stall_call(entry, args, 0)
    }

    /// [`Worker::stall`], giving `args` with a new variable in each hole.
    #[inline(always)]
    pub fn stall_call<const N: usize>(&mut self, entry: Entry, mut args: [Term; N], awaited: u32) -> [Term; N] {
        self.stall(entry, &mut args, awaited);
        args
    }

    /// [`Worker::after`], giving `args` with a new variable in each hole.
    #[inline(always)]
    pub fn call_after<const N: usize>(&mut self, mark: usize, entry: Entry, mut args: [Term; N]) -> [Term; N] {
        self.after(mark, entry, &mut args);
        args
    }
}

/// Finds the whole arguments that a call waits for, from the tests that its clauses make on them.
///
/// It is the quick stand-in for a [`Probe`]. Each argument comes resolved, with its position in the goal.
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

    /// A match with a list cell or a structure. If the top `fits`, the clause may wait for a field.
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

impl Predicate {
    /// A written predicate. Until the methods below say more, it has one clause, which always commits.
    pub const fn new(name: &'static str, modes: &'static str, task: Task) -> Predicate {
        let probe = |probe: &mut Probe, _, _: &[Term]| probe.end_clause();
        Predicate {
            name,
            auxiliary: false,
            modes,
            task,
            seeded: task,
            probe,
            groups: 1,
            is_generator: false,
            lines: "",
        }
    }

    /// The same for a predicate that the compiler made from a part of a clause.
    pub const fn auxiliary(modes: &'static str, task: Task) -> Predicate {
        Predicate { auxiliary: true, ..Predicate::new("", modes, task) }
    }

    /// The source text that an auxiliary predicate stands for.
    pub const fn text(self, text: &'static str) -> Predicate {
        Predicate { name: text, ..self }
    }

    pub const fn probe(self, probe: fn(&mut Probe, u32, &[Term])) -> Predicate {
        Predicate { probe, ..self }
    }

    pub const fn groups(self, groups: u32) -> Predicate {
        Predicate { groups, ..self }
    }

    pub const fn seeded(self, seeded: Task) -> Predicate {
        Predicate { seeded, ..self }
    }

    pub const fn generator(self) -> Predicate {
        Predicate { is_generator: true, ..self }
    }

    /// Its site, with the `names` of its arguments and the `lines` of its clauses.
    pub const fn at(self, place: &'static str, names: &'static str, lines: &'static str) -> Site {
        Code::Predicate(Predicate { lines, ..self }).at(place, names)
    }
}

impl Code {
    /// Its site, with the `names` of its arguments.
    pub const fn at(self, place: &'static str, names: &'static str) -> Site {
        Site { place, names, code: self }
    }
}

impl Program {
    /// Supplies the fields that a generated program has nothing to put in.
    pub const EMPTY: Program = Program {
        atoms: &[],
        literals: &[],
        sites: &[],
        variables: &[],
        callable: &[],
        ops: &[],
        directives: &[],
        main: None,
        search: None,
        dialect: Dialect::Parlog,
        has_views: false,
        has_priorities: false,
        clause_words: 1,
        frame_words: 1,
    };
}
