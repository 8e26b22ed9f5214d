//! One search.
//!
//! Terms are the concurrent half's, on a heap of the search's own, where an unbound variable holds itself and may
//! live in a field. What is left to do is a chain of *frames* on that heap: each is a structure whose name numbers a
//! step, with the next frame and that step's values as its arguments. So the native stack never grows, and between
//! two steps the collector knows every root.
//!
//! | file | job |
//! | --- | --- |
//! | `steps` | what generated code calls |
//! | `value` | looking at a term |
//! | `unify` | binding and the trail |
//! | `attributes` | variables that wake goals |
//! | `mutate` | changing terms in place |
//! | `choice` | choice points |
//! | `native`, `context` | calling a predicate that is written in Rust, and what the shared ones need |
//! | `guest` | what a constraint solver needs |
//! | `record`, `packed` | terms off any heap |
//! | `memory`, `collect` | where the three stacks are, and the collector |
//!
//! Backtracking frees terms, and steps allocate without a check. So the `unsafe` here rests on every step being as the
//! compiler wrote it, or one of this crate's or the solver's. No other code is ever given an engine.

#![allow(unsafe_code)]

mod attributes;
mod choice;
mod collect;
mod context;
mod guest;
mod memory;
mod mutate;
mod native;
mod packed;
mod record;
mod steps;
mod unify;
mod value;

pub use attributes::attributes;
pub use choice::Visit;
pub use memory::Memory;
pub use packed::{Records, Resident, Variants};
pub use record::{Copying, Record, Room};
pub use steps::FRESH;
pub use value::Value;

use crate::builtins::{Bag, Global};
use crate::database::{Database, Procedure};
use crate::library::step;
use crate::program::{Next, Run};
use crate::table::Recent;
use crate::tabling::Tables;
use guest::Guest;
use parlog_builtins::concurrent::Runtime;
use parlog_builtins::context::Scratch;
use parlog_builtins::io::Input;
use parlog_heap::{Functor, Ptr, Term};
use parlog_syntax as syntax;
use parlog_syntax::vocabulary::MAX_CLAUSE_WEIGHT;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use unify::WATCHED;

pub const FAIL: Next = step::BACKTRACK_0;
pub const THROW: Next = step::UNWIND_0;

/// Steps between two looks at the heap.
const FUEL: i64 = 128;
/// A control construct takes its clause's variables, and a level for each construct round it.
const MAX_ARGS: usize = 2 * MAX_CLAUSE_WEIGHT;

/// Why the engine has stopped running.
pub enum Exit {
    /// The term is good until the engine runs again.
    Solution(Term),
    Exhausted,
    /// With the ball and the place.
    Threw(Record, &'static str),
    Halted(u8),
    /// It needs more than so many bytes of this.
    Input(Arc<Input>, usize),
    Paused,
}

#[repr(C)]
pub struct Engine {
    fuel: i64,
    /// The next free word of each stack.
    top: Ptr,
    trail: Ptr,
    choices: Ptr,
    /// Backtracking frees nothing below this.
    floor: Ptr,
    /// What follows the goal at hand.
    pub(crate) frame: Term,
    /// Where the program last called the library.
    pub place: &'static str,
    /// The watched variables that the step at hand has bound.
    woken: Vec<Ptr>,
    /// The levels at which the choice points of `call_cleanup` end.
    pub(crate) guards: Vec<Term>,
    /// Checked allocation ends here.
    limit: Ptr,
    /// The objects that a built-in has found no room for.
    spills: Vec<Vec<u64>>,
    waits: Vec<Term>,
    scratch: Scratch,
    literals: Arc<[Term]>,
    pub(crate) runtime: Arc<Runtime>,
    memory: Memory,
    runs: Arc<[Run]>,
    next: Next,
    /// Fuel that an interruption took away.
    unspent: i64,
    exit: Option<Exit>,
    /// The words that the next step must have room for.
    wanted: usize,
    /// Numbers that were too large for the heap's spare room.
    large: Vec<Vec<u64>>,
    pub(crate) ball: Record,
    /// The ball says that memory has run out.
    pub(crate) is_exhausted: bool,
    /// The clauses left for the choice points of predicates that are data.
    pub(crate) visits: Vec<Visit>,
    /// The solutions of each `findall` that is under way.
    pub(crate) bags: Vec<Bag>,
    /// The global variables that it has used, by name.
    pub(crate) globals: FxHashMap<Term, Global>,
    /// Some term has been put out of backtracking's reach.
    pub(crate) has_kept: bool,
    /// `nb_setarg/3` may have changed the value of a global variable.
    pub(crate) has_fixed: bool,
    pub(crate) tables: Tables,
    guest: Guest,
    /// Room for a copy that is used at once.
    pub(crate) copy: Record,
    /// A term that has been read, and found no room yet.
    pub(crate) unread: Option<syntax::Term>,
    /// The numbers of the current input and output.
    pub(crate) current: [i64; 2],
    /// In a hosted program, the streams that it has opened and that no other search can know of. They close with it.
    pub(crate) own_streams: Vec<i64>,
    /// What names meant, and where, in this version of the database.
    pub(crate) known: FxHashMap<(Term, Functor), Option<(Term, Procedure)>>,
    /// By a hash of their names. One is taken out while it is called.
    pub(crate) recent: [Option<Box<Recent>>; 16],
    pub(crate) version: u64,
    pub(crate) database: Arc<Database>,
    pub(crate) number: usize,
    pub(crate) args: [Term; MAX_ARGS],
}

impl Engine {
    /// The record has a term, and the goal whose solutions are wanted. `None` if there is no memory.
    pub(crate) fn new(runtime: &Arc<Runtime>, database: Arc<Database>, record: &Record) -> Option<Box<Engine>> {
        let mut memory = Memory::for_search(&database, record.size(), runtime.heap())?;
        if runtime.heap().settings().is_stressed {
            memory.budget = 0;
        }
        let mut engine = Box::new(Engine {
            fuel: 0,
            top: memory.heap,
            trail: memory.trail,
            choices: memory.choices,
            floor: memory.heap,
            frame: Term::NIL,
            place: "",
            woken: Vec::new(),
            guards: Vec::new(),
            limit: memory.limit(),
            spills: Vec::new(),
            waits: Vec::new(),
            scratch: Scratch::default(),
            literals: Arc::clone(&runtime.literals),
            runtime: Arc::clone(runtime),
            memory,
            runs: Arc::clone(&database.runs),
            next: step::CALL_2,
            unspent: 0,
            exit: None,
            wanted: 0,
            large: Vec::new(),
            ball: Record::default(),
            is_exhausted: false,
            visits: Vec::new(),
            bags: Vec::new(),
            globals: Default::default(),
            has_kept: false,
            has_fixed: false,
            tables: Tables::default(),
            guest: Guest::new(Term::NIL),
            copy: Record::default(),
            unread: None,
            current: [0, 1],
            own_streams: Vec::new(),
            known: Default::default(),
            recent: Default::default(),
            version: 0,
            number: 1 + database.engines.fetch_add(1, Relaxed),
            database,
            args: [Term::NIL; MAX_ARGS],
        });
        engine.guest.marks = engine.cons(Term::int(0), Term::int(0));
        engine.choose(step::EXHAUSTED_0, &[]);
        let [term, goal] = record.load(&mut *engine);
        engine.push(step::SOLUTION_0, [term]);
        engine.set_args([goal, atom!("user")]);
        Some(engine)
    }

    /// Runs until something happens, or the allowance of steps is used up.
    pub(crate) fn run(&mut self, allowance: &mut i64) -> Exit {
        let runs = Arc::clone(&self.runs);
        while *allowance > 0 {
            let mut next = self.poll();
            (self.fuel, self.unspent) = (if self.exit.is_some() { 0 } else { FUEL }, 0);
            while self.spend() {
                next = runs[next.0 as usize](self, !0);
            }
            self.next = next;
            *allowance -= FUEL - self.unspent;
            if let Some(exit) = self.exit.take() {
                return exit;
            }
        }
        Exit::Paused
    }

    pub(crate) fn is_hosted(&self) -> bool {
        !self.runtime.natives.is_empty()
    }

    /// Makes the engine poll before its next step.
    #[inline]
    fn interrupt(&mut self) {
        self.unspent += std::mem::take(&mut self.fuel).max(0);
    }

    pub(crate) fn stop(&mut self, exit: Exit) -> Next {
        self.interrupt();
        self.exit = Some(exit);
        FAIL
    }

    /// Between two steps: collects, and wakes the hooks of the variables that have been bound.
    fn poll(&mut self) -> Next {
        let (next, wakes) = (self.next, self.has_woken() && self.next != FAIL && self.next != THROW);
        let wanted = std::mem::take(&mut self.wanted) + if wakes { 4 * self.woken.len() + MAX_ARGS } else { 0 };
        if wanted == 0 && !self.is_due() {
            return next;
        }
        let arity = self.database.steps[next.0 as usize].arity as usize;
        if (self.is_due() || !self.has_room(wanted)) && !self.collect(arity, wanted) {
            self.exhaust();
            return crate::builtins::unwind_0(self);
        }
        if !wakes {
            return next;
        }
        let args = self.args[..arity].to_vec();
        self.postpone_step(next, &args);
        self.args[0] = Term::NIL;
        while let Some(cell) = self.woken.pop() {
            // SAFETY: a watched variable has its attributes in a second word.
            let (value, attributes) = unsafe { (cell.get(), cell.at(1).get()) };
            let rest = self.cons(value, self.args[0]);
            self.args[0] = self.cons(attributes, rest);
        }
        step::WAKE_1
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.publish_globals();
        self.close_own_streams();
        self.memory.give_back(&self.database);
    }
}
