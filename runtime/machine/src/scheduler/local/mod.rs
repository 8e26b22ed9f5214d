//! One worker's scheduler. It has the worker's queue, and asks each mechanism in turn. `now` counts the worker's steps.

mod holding;
mod sharing;

use super::ahead::Ahead;
use super::clock::Turn;
use super::payoff::Payoff;
use super::priority::GENERATOR_PRIORITY;
use super::queue::Queue;
use super::stress::Stress;
use super::tuning::{BEATS_PER_CHORE, FUEL, MESSAGE_BYTES, ROUND, STEPS_PER_BEAT};
use crate::Machine;
use crate::heap::{Goal, LocalHeap};
use crate::sync::lock;

pub struct Scheduler {
    index: usize,
    queue: Queue,
    turn: Turn,
    ahead: Ahead,
    payoff: Payoff,
    stress: Option<Stress>,
    /// No other worker can be running. See `sleep`.
    is_exclusive: bool,
    /// The running task gets no more fuel than it has.
    is_rationed: bool,
    /// It leaves its built-ins as goals too.
    defers_builtins: bool,
    /// Such a task has left a call whose inputs are all there.
    has_left_free_call: bool,
    /// Goals that it has held for an input. Most are woken before the others need to hear of them.
    followers: Vec<Goal>,
    /// How many of the next goals run whatever their priority.
    aged: usize,
    turns: u64,
    suspensions: u64,
    wakes: u64,
    /// What it has added to the machine's count of waiting goals.
    reported: i64,
    steals: u64,
    /// The step up to which the machine's tempo has counted.
    counted_until: u64,
}

impl Scheduler {
    pub fn new(machine: &Machine, index: usize) -> Scheduler {
        Scheduler {
            index,
            queue: Queue::default(),
            turn: Turn::new(machine.clock.clone(), !machine.config.is_stepping),
            ahead: Ahead::new(machine.code.is_depth_first),
            payoff: Payoff::default(),
            stress: machine.heap.settings().is_stressed.then(Stress::default),
            is_exclusive: false,
            is_rationed: false,
            defers_builtins: false,
            has_left_free_call: false,
            followers: Vec::new(),
            aged: 0,
            turns: 0,
            suspensions: 0,
            wakes: 0,
            reported: 0,
            steals: 0,
            counted_until: 0,
        }
    }

    pub fn index(&self) -> usize {
        self.index
    }

    #[inline(always)]
    pub fn queue(&mut self) -> &mut Queue {
        &mut self.queue
    }

    #[inline(always)]
    pub fn is_turn_overdue(&self) -> bool {
        self.turn.is_overdue()
    }

    #[inline(always)]
    pub fn is_exclusive(&self) -> bool {
        self.is_exclusive
    }

    pub fn is_rationed(&self) -> bool {
        self.is_rationed
    }

    pub fn set_rationed(&mut self, is_rationed: bool) {
        self.is_rationed = is_rationed;
    }

    #[inline(always)]
    pub fn count_suspension(&mut self) {
        self.suspensions += 1;
    }

    pub fn suspensions(&self) -> u64 {
        self.suspensions
    }

    /// Queues a goal that the task just ended has woken. It runs next, while its input is in the cache. But after a mere
    /// message it may let the others go first: always if it waited on hooks, or a merge would carry one message at a
    /// time, and else now and then, or two goals that retry would keep the turn. Checked goals keep their order.
    #[inline(always)]
    pub fn push_woken(&mut self, machine: &Machine, heap: &LocalHeap, goal: Goal, is_checked: bool) {
        self.wakes += 1;
        if !heap.is_in_nursery(goal.address()) && machine.heap.is_in_any_nursery(goal.address()) {
            self.payoff.count_losses(1);
        }
        let is_predicate = || machine.code.tasks[goal.entry() as usize].is_some();
        let gives_way = goal.is_hooked() || (self.wakes.is_multiple_of(ROUND) && is_predicate());
        if gives_way && !is_checked && heap.task_bytes() < MESSAGE_BYTES {
            self.queue.push_last(goal);
        } else {
            self.queue.push(goal);
        }
    }

    fn push_all(&mut self, goals: Vec<Goal>) -> bool {
        self.queue.stack().extend(&goals);
        !goals.is_empty()
    }

    /// Whether some goals of low priority are having the task that keeps them from starving.
    #[inline]
    pub fn has_aged(&self) -> bool {
        self.aged > 0
    }

    /// Whether a goal whose scope has this priority may run now. If not, it is parked.
    pub fn admit(&mut self, machine: &Machine, goal: Goal, priority: i64) -> bool {
        let is_on_demand = machine.config.is_on_demand;
        if !is_on_demand && !machine.code.has_priorities {
            return true;
        }
        if self.aged > 0 {
            self.aged -= 1;
            return true;
        }
        let is_generator = is_on_demand && machine.code.generators[goal.entry() as usize];
        machine.parked.admit(if is_generator { GENERATOR_PRIORITY } else { priority }, goal)
    }

    /// The fuel for the next tasks.
    pub fn grant(&self, now: u64) -> i64 {
        self.stress.as_ref().map_or(FUEL, |stress| stress.grant(now))
    }

    pub fn is_due_for_stress(&self, machine: &Machine, now: u64) -> bool {
        self.stress.as_ref().is_some_and(|stress| stress.is_collection_due(now, machine.heap.live_words() as u64))
    }

    pub fn note_collection(&mut self, now: u64) {
        if let Some(stress) = &mut self.stress {
            stress.note_collection(now);
        }
    }

    /// For a job that has the machine to itself.
    pub fn begin_lone_job(&mut self, now: u64) {
        self.turn.extend_for_job(now);
        self.payoff.count_theft(now, 0);
    }

    pub fn is_turn_over(&mut self, now: u64) -> bool {
        self.turn.is_over(now) || (self.turns == 0 && self.stress.is_some())
    }

    /// Called inside a task whenever its fuel runs out, and may offer goals. True if the task must end.
    pub fn poll_from_task(&mut self, machine: &Machine, now: u64) -> bool {
        let is_called = machine.sleep.is_calling() || !machine.requests.is_empty();
        if is_called || self.is_rationed || self.turn.is_over(now) || self.stress.is_some() {
            return true;
        }
        // With nothing queued that is worth a theft, the task must unwind to leave goals that can be offered.
        self.should_offer(machine, now)
            && (self.queue.is_empty() || self.has_given_too_little(now) || !self.offer_half(machine, now, true))
    }

    pub fn end_turn_if_due(&mut self, machine: &Machine, now: u64) {
        if !self.is_turn_over(now) {
            return;
        }
        self.turn.begin(now + self.stress.as_ref().map_or(STEPS_PER_BEAT, |stress| stress.turn_length(now)));
        self.turns += 1;
        self.payoff.end_turn(self.turn.beat());
        self.report_tempo(machine, now, false);
        if machine.stealing.idle() <= machine.stealing.surplus() {
            self.take_back_offers(machine);
        }
        self.ahead.end_turn();
        self.waiting(machine);
        self.release_due(machine);
        self.queue.pass_turn();
        // Otherwise the worker is about to be idle, and the held goals may get more than is owed to them.
        if !self.queue.is_empty() {
            self.serve_held(machine);
        }
        // Not before, since most of them will be woken in the next turn without any help.
        self.report_followers(machine);
        self.try_exclusive(machine);
        if self.turns.is_multiple_of(BEATS_PER_CHORE) {
            self.do_chores(machine, now);
        }
        machine.hooks.pause();
    }

    fn do_chores(&mut self, machine: &Machine, now: u64) {
        if !machine.config.is_on_demand {
            let aged = machine.parked.release_aged();
            self.aged = aged.len();
            self.push_all(aged);
        }
        // One job may be deadlocked while another runs.
        if lock(&machine.jobs).count() > 1 {
            machine.sleep.request_snapshot();
        }
        // A worker that has no core is of use if another is blocked.
        if (1..=machine.stealing.surplus()).contains(&machine.stealing.idle()) && self.aged == 0 {
            self.offer_half(machine, now, false);
        }
    }

    pub fn try_exclusive(&mut self, machine: &Machine) {
        // A host's function may block, and the requests must not wait for that.
        if !self.is_exclusive && (!machine.config.is_hosted || machine.visits.len() == 1) {
            self.is_exclusive = machine.sleep.try_exclusive();
        }
    }

    pub fn end_exclusive(&mut self, machine: &Machine) {
        if std::mem::take(&mut self.is_exclusive) {
            machine.sleep.end_exclusive();
        }
    }

    /// For when the turn has run out of goals. True if the stack has some now.
    pub fn find_own_work(&mut self, machine: &Machine, now: u64) -> bool {
        if !self.queue.stack().is_empty() || self.release_due(machine) {
            return true;
        }
        self.queue.pass_turn();
        if self.queue.is_empty() {
            self.payoff.run_out(now);
            self.report_followers(machine);
        }
        // When all the others are idle, nothing else can run. This only saves the way through `sleep`. A thief counts
        // as busy before it takes an offer, so in this order no goal is missed on its way.
        let is_last = || !machine.stealing.has_offers() && machine.stealing.is_alone();
        !self.queue.is_empty() || (is_last() && machine.requests.is_empty() && self.release_held(machine))
    }
}
