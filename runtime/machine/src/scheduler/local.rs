//! One worker's scheduler. It has the worker's queue, and asks each mechanism in turn. `now` is the worker's clock.

use super::batch::Batching;
use super::defer::Deferral;
use super::priority::{GENERATOR_PRIORITY, TURNS_PER_AGING};
use super::queue::Queue;
use super::steal::Sharing;
use super::stress::Stress;
use super::turn::{Progress, Turn};
use crate::Machine;
use crate::heap::{Goal, LocalHeap};
use crate::sync::{Deque, lock};
use crate::task::FUEL;

/// How often a busy worker looks for jobs that are deadlocked beside its own.
const TURNS_PER_SNAPSHOT: u64 = 64;
/// So few queued goals may all be small, so the running task is split too.
const FEW: usize = 4;

pub struct Scheduler {
    index: usize,
    queue: Queue,
    turn: Turn,
    sharing: Sharing,
    batching: Batching,
    deferral: Deferral,
    stress: Option<Stress>,
    /// No other worker can be running. See `sleep`.
    is_exclusive: bool,
    /// The heap is large enough for `throttle` to matter.
    counts_leads: bool,
    /// How many of the next goals run whatever their priority.
    aged: usize,
    suspensions: u64,
}

impl Scheduler {
    pub fn new(machine: &Machine, index: usize, offered: Deque<Goal>) -> Scheduler {
        let is_stressed = machine.heap.settings().is_stressed;
        Scheduler {
            index,
            queue: Queue::default(),
            turn: Turn::first(is_stressed),
            sharing: Sharing::new(offered),
            batching: Batching::default(),
            deferral: Deferral::default(),
            stress: is_stressed.then(Stress::default),
            is_exclusive: false,
            counts_leads: false,
            aged: 0,
            suspensions: 0,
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
    pub fn deferral(&mut self) -> &mut Deferral {
        &mut self.deferral
    }

    #[inline(always)]
    pub fn is_exclusive(&self) -> bool {
        self.is_exclusive
    }

    #[inline(always)]
    pub fn counts_leads(&self) -> bool {
        self.counts_leads
    }

    pub fn set_counts_leads(&mut self, counts_leads: bool) {
        self.counts_leads = counts_leads;
    }

    #[inline(always)]
    pub fn count_suspension(&mut self) {
        self.suspensions += 1;
    }

    pub fn suspensions(&self) -> u64 {
        self.suspensions
    }

    pub fn steals(&self) -> u64 {
        self.sharing.steals()
    }

    /// Queues a goal that the task just ended has woken. Goals that are checked before they run keep their order.
    #[inline(always)]
    pub fn push_woken(&mut self, machine: &Machine, heap: &LocalHeap, goal: Goal, is_checked: bool) {
        if !heap.is_in_nursery(goal.address()) {
            self.note_distant_wake(machine, goal);
        }
        if goal.is_hooked() && !is_checked && self.batching.gives_way(heap.task_bytes()) {
            self.queue.push_last(goal);
        } else {
            self.queue.push(goal);
        }
    }

    #[cold]
    fn note_distant_wake(&mut self, machine: &Machine, goal: Goal) {
        if machine.heap.is_in_any_nursery(goal.address()) {
            self.sharing.count_remote_wake();
        }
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
        // It varies, or goals that pass messages in a cycle might be preempted at the same, worst, point in every turn.
        let less = (now.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 58) as i64;
        self.stress.as_ref().map_or(FUEL - less, |stress| stress.grant(now))
    }

    pub fn is_due_for_stress(&self, machine: &Machine, now: u64) -> bool {
        self.stress.as_ref().is_some_and(|stress| stress.is_collection_due(now, machine.heap.live_words() as u64))
    }

    pub fn note_collection(&mut self, now: u64) {
        if let Some(stress) = &mut self.stress {
            stress.note_collection(now);
        }
    }

    fn progress(&self, now: u64) -> Progress {
        Progress { steps: now, suspensions: self.suspensions }
    }

    fn should_offer(&mut self, machine: &Machine, now: u64) -> bool {
        self.sharing.should_offer(&machine.stealing, self.progress(now), self.stress.is_some())
    }

    /// Called inside a task whenever its fuel runs out, and may offer goals. True if the task must end.
    pub fn poll_from_task(&mut self, machine: &Machine, now: u64) -> bool {
        let is_called = machine.sleep.is_calling() || !machine.requests.is_empty();
        if is_called || self.turn.is_over(now) || self.stress.is_some() {
            return true;
        }
        if !self.should_offer(machine, now) {
            return false;
        }
        if self.queue.len() < FEW {
            // It may leave goals to offer.
            return true;
        }
        self.offer(machine, self.queue.len().div_ceil(2), now);
        false
    }

    /// Between two tasks: takes goals that were handed over, hands over its own, or offers some.
    pub fn balance(&mut self, machine: &Machine, now: u64) {
        machine.parked.release_handed_over(&mut self.queue);
        if self.sharing.should_hand_over(&machine.stealing, now) {
            machine.parked.hand_over(&mut self.queue);
        }
        if self.should_offer(machine, now) {
            self.offer(machine, self.queue.len() / 2, now);
        }
    }

    fn offer(&mut self, machine: &Machine, count: usize, now: u64) {
        if count == 0 {
            return self.sharing.offer_nothing(&machine.stealing, now);
        }
        self.end_exclusive(machine);
        self.sharing.offer(&mut self.queue, count, now);
        // A wake-up lost here costs only time: the owner takes its offers back.
        if !machine.stealing.is_searched() {
            machine.sleep.wake(machine.stealing.spared());
        }
    }

    pub fn take_back_offers(&mut self) {
        self.sharing.take_back(&mut self.queue);
    }

    pub fn steal(&mut self, machine: &Machine, now: u64) -> usize {
        self.sharing.steal(&machine.stealing, self.index, &mut self.queue, now)
    }

    pub fn end_turn_if_due(&mut self, machine: &Machine, now: u64) {
        if !self.turn.is_over(now) {
            return;
        }
        self.take_back_offers();
        self.queue.end_turn();
        let turns = self.turn.end(self.progress(now));
        machine.parked.release_in_turn(&mut self.queue, self.turn.was_fine_grained());
        self.try_exclusive(machine);
        self.batching.end_turn(self.queue.len());
        if turns.is_multiple_of(TURNS_PER_AGING) && !machine.config.is_on_demand {
            self.aged = machine.parked.release_aged(&mut self.queue);
        }
        if turns.is_multiple_of(TURNS_PER_SNAPSHOT) && lock(&machine.jobs).count() > 1 {
            machine.sleep.request_snapshot();
        }
        machine.hooks.pause();
        self.queue.begin_turn();
        self.turn.begin(self.queue.len(), self.stress.as_ref().map(|stress| stress.turn_length(now)));
    }

    pub fn try_exclusive(&mut self, machine: &Machine) {
        // A host's function may block, and the requests must not wait for that.
        if !self.is_exclusive && (!machine.config.is_hosted || machine.in_host.len() == 1) {
            self.is_exclusive = machine.sleep.try_exclusive();
        }
    }

    pub fn end_exclusive(&mut self, machine: &Machine) {
        if std::mem::take(&mut self.is_exclusive) {
            machine.sleep.end_exclusive();
        }
    }

    /// Whether the queue has a goal, after a look at those that this worker offered and those that are now wanted.
    pub fn find_own_work(&mut self, machine: &Machine) -> bool {
        if self.queue.is_empty() {
            self.sharing.take_back_unwanted(&machine.stealing, &mut self.queue);
        }
        if self.queue.is_empty() {
            machine.parked.release_demanded(&mut self.queue);
        }
        !self.queue.is_empty()
    }

    /// Gives how often to search before sleeping, and whether this worker is the last that was busy.
    pub fn become_idle(&mut self, machine: &Machine, now: u64) -> (u32, bool) {
        self.end_exclusive(machine);
        self.sharing.become_idle(&machine.stealing, now)
    }

    /// For when nothing else can run. True if there were any.
    pub fn release_all_parked(&mut self, machine: &Machine) -> bool {
        machine.parked.release_any(&mut self.queue, self.turn.was_fine_grained())
    }
}
