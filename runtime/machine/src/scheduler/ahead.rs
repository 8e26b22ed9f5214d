//! Noticing a task that runs ahead of its inputs.
//!
//! A call that must wait leaves a goal, and its caller goes on. So a loop whose input is late leaves a goal or more at
//! each step, without end, and all of them later run the slow way. Such a task is cut short, and the calls that it has
//! yet to make are held: see `held`.

use super::tuning::{ROUND, STEPS_PER_OFFER, STEPS_PER_SUSPENSION, WAITING_PER_TASK};
use crate::heap::{Chain, Term};

/// What becomes of a call that a task has no fuel for.
pub enum Hold {
    No,
    /// Until the goals that the task has left are gone.
    ForGoals,
    /// Until this input is bound. Another goal of the same task is to make it.
    ForInput(Term),
}

pub struct Ahead {
    /// How many goals the running task may leave before its work is weighed.
    quota: usize,
    /// That of each task.
    usual_quota: usize,
    /// The usual one while goals have not piled up.
    first_quota: usize,
    task_start: u64,
    /// That of the goal whose task it is.
    task_entry: u32,
    /// If the task has been cut short: the guard that it was in. The rival guards that it starts later are not held.
    cut_in: Option<Chain>,
    /// The count of waiting goals from which growth is measured.
    base: i64,
    /// The machine's count of alarms, when this last saw it.
    alarms: u64,
    strict_turns: u64,
}

/// A process that waits leaves one goal, so two are the least that show growth.
const LEAST_QUOTA: usize = 2;

/// The quota of a task that ends at the first goal that it leaves, with nothing held.
const FIRST_WAIT: usize = 1;

impl Ahead {
    /// See [`Code::is_depth_first`](crate::Code::is_depth_first).
    pub fn new(is_depth_first: bool) -> Ahead {
        let quota = if is_depth_first { FIRST_WAIT } else { WAITING_PER_TASK };
        Ahead {
            quota,
            usual_quota: quota,
            first_quota: quota,
            task_start: 0,
            task_entry: 0,
            cut_in: None,
            base: 0,
            alarms: 0,
            strict_turns: 0,
        }
    }

    #[inline(always)]
    pub fn begin_task(&mut self, steps: u64, entry: u32) {
        (self.quota, self.task_start, self.task_entry, self.cut_in) = (self.usual_quota, steps, entry, None);
    }

    pub fn task_entry(&self) -> u32 {
        self.task_entry
    }

    /// For the task of a goal that has run ahead before: it stops as soon as it shows growth.
    pub fn follow(&mut self) {
        self.quota = LEAST_QUOTA;
    }

    /// Goals can also pile up a few in each task. So once a quota's worth of quotas more of them wait, no task has one.
    pub fn note_waiting(&mut self, waiting: i64) {
        self.base = self.base.min(waiting);
        let has_piled_up = waiting - self.base > WAITING_PER_TASK.pow(2) as i64;
        self.usual_quota = if has_piled_up { LEAST_QUOTA } else { self.first_quota };
    }

    /// A loop that leaves few goals may still leave much memory. So when a large heap grows, the worker is *strict* for a
    /// round, in which every such loop has a turn: no call then runs ahead of a pending input.
    pub fn is_strict(&mut self, alarms: u64) -> bool {
        if std::mem::replace(&mut self.alarms, alarms) != alarms {
            self.strict_turns = ROUND;
        }
        self.strict_turns > 0
    }

    pub fn end_turn(&mut self) {
        self.strict_turns = self.strict_turns.saturating_sub(1);
        self.accept(WAITING_PER_TASK);
    }

    /// So many more goals are taken to be needed.
    pub fn accept(&mut self, goals: usize) {
        self.base += goals as i64;
    }

    #[inline(always)]
    pub fn quota(&self) -> usize {
        self.quota
    }

    pub fn stops_at_first_wait(&self) -> bool {
        self.quota == FIRST_WAIT
    }

    pub fn task_steps(&self, steps: u64) -> u64 {
        steps - self.task_start
    }

    /// Whether a task that has left so many goals has done too little work for them. A built-in that waits spawns
    /// nothing, so those always have the whole quota. A worker that is alone gains nothing by running ahead, so it must
    /// have done far more.
    pub fn has_left_too_many(&self, goals: usize, is_builtin: bool, is_alone: bool, steps: u64) -> bool {
        let earned = self.task_steps(steps) / if is_alone { STEPS_PER_OFFER } else { STEPS_PER_SUSPENSION };
        goals >= if is_builtin { WAITING_PER_TASK } else { self.quota } + earned as usize
    }

    pub fn cut(&mut self, guard: Chain) {
        self.cut_in = Some(guard);
    }

    /// Whether a call in `guard` is held, in a task that began in `outermost`.
    pub fn holds(&self, guard: Chain, outermost: impl FnOnce() -> Chain) -> bool {
        self.cut_in.is_some_and(|cut_in| guard == cut_in || guard == outermost())
    }
}

pub fn is_output(variable: Term) -> bool {
    variable.chain().is_some_and(|chain| chain.label() == Chain::OUTPUT)
}

/// An unbound variable that `counts`, among a call's arguments or just inside one. The tail of a list does not count, since
/// a call can work on the rest of a stream while that is open.
pub fn pending_input(args: &[Term], counts: impl Fn(Term) -> bool) -> Option<Term> {
    let is_pending = |term: &Term| term.is_var() && counts(*term);
    let inputs = || args.iter().filter(|&&arg| arg != Term::HOLE).map(|arg| arg.resolve());
    let inside = |input: Term| match input.is_cons() {
        true => Some(input.head().resolve()).filter(is_pending),
        false => input.args().iter().take(WAITING_PER_TASK).map(|arg| arg.resolve()).find(is_pending),
    };
    inputs().find(is_pending).or_else(|| inputs().find_map(inside))
}
