//! One worker's scheduler. It has the worker's queue, and asks each mechanism in turn. `now` counts the worker's steps.

use super::ahead::{Ahead, Hold, is_output, pending_input};
use super::clock::Turn;
use super::held::Released;
use super::payoff::Payoff;
use super::priority::GENERATOR_PRIORITY;
use super::queue::Queue;
use super::stress::Stress;
use super::tuning::{BEATS_PER_CHORE, FUEL, MESSAGE_BYTES, ROUND, STEPS_PER_BEAT, WAITING_PER_TASK};
use crate::Machine;
use crate::heap::{Chain, Goal, LocalHeap, Term};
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
}

impl Scheduler {
    pub fn new(machine: &Machine, index: usize) -> Scheduler {
        Scheduler {
            index,
            queue: Queue::default(),
            turn: Turn::new(machine.clock.clone()),
            ahead: Ahead::default(),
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
    pub fn ahead(&mut self) -> &mut Ahead {
        &mut self.ahead
    }

    #[inline(always)]
    pub fn has_heard_beat(&self) -> bool {
        self.turn.has_heard_beat()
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

    /// See `worker::share`.
    pub fn set_unfolding(&mut self, is_unfolding: bool) {
        (self.is_rationed, self.defers_builtins) = (is_unfolding, is_unfolding && self.payoff.is_coarse());
    }

    /// Whether the last step of unfolding may have left work for another worker.
    pub fn take_free_call(&mut self) -> bool {
        std::mem::take(&mut self.has_left_free_call) || self.defers_builtins
    }

    #[inline(always)]
    pub fn defers_builtins(&self) -> bool {
        self.defers_builtins
    }

    /// For a task in `guard` that has left so many goals, the last of which may be a built-in. True if it must end.
    pub fn cut_if_ahead(&mut self, machine: &Machine, guard: Chain, goals: usize, is_builtin: bool, now: u64) -> bool {
        let is_alone = self.is_exclusive || machine.stealing.is_alone(machine.stealing.idle());
        let is_ahead = self.ahead.has_left_too_many(goals, is_builtin, is_alone, now);
        if is_ahead {
            self.ahead.cut(guard);
            self.payoff.count_losses(if is_alone { 0 } else { goals });
        }
        is_ahead
    }

    #[inline]
    pub fn hold_follower(&mut self, goal: Goal) {
        self.followers.push(goal);
    }

    /// Tells the others of the followers that still wait. It must be done before this worker is idle or collects.
    pub fn report_followers(&mut self, machine: &Machine) {
        self.followers.retain(|goal| goal.is_waiting());
        if !self.followers.is_empty() {
            machine.parked.hold_followers(self.followers.drain(..));
        }
    }

    #[inline(always)]
    pub fn count_suspension(&mut self) {
        self.suspensions += 1;
    }

    pub fn suspensions(&self) -> u64 {
        self.suspensions
    }

    pub fn steals(&self) -> u64 {
        self.steals
    }

    /// How many goals wait, on all the workers.
    pub fn waiting(&mut self, machine: &Machine) -> i64 {
        let own = self.suspensions as i64 - self.wakes as i64;
        let waiting = machine.parked.count_waiting(own - std::mem::replace(&mut self.reported, own));
        self.ahead.note_waiting(waiting);
        waiting
    }

    /// Between two tasks. Small changes are kept back, since all the workers share the count.
    pub fn report_waiting(&mut self, machine: &Machine) {
        if (self.suspensions as i64 - self.wakes as i64).abs_diff(self.reported) > 4 * WAITING_PER_TASK as u64 {
            self.waiting(machine);
        }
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

    /// What becomes of a call for which there is no fuel. `is_cut` says that the task ran ahead.
    pub fn hold(&mut self, machine: &Machine, heap: &LocalHeap, args: &[Term], is_cut: bool) -> Hold {
        if !is_cut && !self.ahead.is_strict(machine.parked.alarms()) {
            self.has_left_free_call |= self.is_rationed && pending_input(args, is_output).is_none();
            return Hold::No;
        }
        let is_new = |variable: Term| heap.task_range().contains(&variable.cell());
        // Without modes no variable is known to be an output, so a task that has run ahead takes any for one.
        let output = pending_input(args, |variable| is_output(variable) && is_new(variable));
        match output.or_else(|| pending_input(args, is_new).filter(|_| is_cut)) {
            Some(input) => Hold::ForInput(input),
            None if is_cut => Hold::ForGoals,
            None => {
                self.has_left_free_call = true;
                Hold::No
            }
        }
    }

    /// Queues goals that were held. True if there were any.
    pub fn resume(&mut self, released: Released) -> bool {
        self.wakes += released.woken;
        self.push_all(released.goals)
    }

    fn push_all(&mut self, goals: Vec<Goal>) -> bool {
        self.queue.stack().extend(&goals);
        !goals.is_empty()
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

    fn is_turn_over(&self, now: u64) -> bool {
        self.turn.is_over(now) || (self.turns == 0 && self.stress.is_some())
    }

    /// Called inside a task whenever its fuel runs out, and may offer goals. True if the task must end.
    pub fn poll_from_task(&mut self, machine: &Machine, now: u64) -> bool {
        let is_called = machine.sleep.is_calling() || !machine.requests.is_empty();
        if is_called || self.is_rationed || self.turn.is_over(now) || self.stress.is_some() {
            return true;
        }
        // With nothing queued, the task must unwind to leave goals that can be offered.
        self.should_offer(machine, now) && (self.queue.is_empty() || !self.offer_half(machine, now, true))
    }

    pub fn end_turn_if_due(&mut self, machine: &Machine, now: u64) {
        if !self.is_turn_over(now) {
            return;
        }
        self.turn.begin(now + self.stress.as_ref().map_or(STEPS_PER_BEAT, |stress| stress.turn_length(now)));
        self.turns += 1;
        self.payoff.end_turn(self.turn.beat());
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

    /// What the held goals are owed at a beat.
    pub fn serve_held(&mut self, machine: &Machine) {
        let beat = machine.clock.beats();
        if machine.parked.has_held() {
            self.resume(machine.parked.release_briefly(beat, &machine.heap));
        }
        if machine.parked.is_survey_due(beat) {
            machine.sleep.request_snapshot();
        }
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

    /// Between two tasks: takes goals that were handed over, or hands over its own.
    pub fn disentangle(&mut self, machine: &Machine) {
        let is_giver = self.payoff.is_entangled() && !machine.stealing.is_alone(machine.stealing.idle());
        if machine.parked.has_handed_over() {
            self.take_over(machine);
        } else if is_giver {
            self.payoff.back_off(self.turn.beat());
            machine.parked.hand_over(std::mem::take(&mut self.queue).goals());
        }
    }

    fn take_over(&mut self, machine: &Machine) -> bool {
        self.payoff.back_off(self.turn.beat());
        self.push_all(machine.parked.release_handed_over())
    }

    pub fn should_offer(&mut self, machine: &Machine, now: u64) -> bool {
        let (stealing, idle) = (&machine.stealing, machine.stealing.idle());
        self.payoff.sample(now, stealing.is_alone(idle));
        idle > stealing.surplus()
            && (self.payoff.may_offer(now, self.turn.beat()) || self.stress.is_some())
            && !stealing.has_offers()
    }

    pub fn unfolding(&self) -> u32 {
        self.payoff.unfolding()
    }

    pub fn offer_rest_of_loop(&mut self, machine: &Machine, rest: Goal, now: u64) -> bool {
        self.payoff.count_unfolding();
        self.offer(machine, vec![rest], now)
    }

    /// False if it has no goal to spare.
    pub fn offer_half(&mut self, machine: &Machine, now: u64, is_running: bool) -> bool {
        let goals = self.queue.split_off(FUEL as usize, is_running);
        self.offer(machine, goals, now)
    }

    fn offer(&mut self, machine: &Machine, goals: Vec<Goal>, now: u64) -> bool {
        self.payoff.count_offer(now);
        if goals.is_empty() {
            return false;
        }
        self.end_exclusive(machine);
        machine.stealing.offer(self.index, goals);
        // A wake-up lost here costs only time, since a worker looks at the offers before it sleeps.
        if !machine.stealing.is_searched() {
            let surplus = machine.stealing.surplus();
            machine.sleep.wake(if machine.stealing.idle() > surplus { surplus } else { 0 });
        }
        true
    }

    /// Takes all that is on offer, whoever offered it.
    pub fn take_back_offers(&mut self, machine: &Machine) {
        while let Some((_, goals)) = machine.stealing.steal() {
            goals.into_iter().rev().for_each(|goal| self.queue.push_last(goal));
        }
    }

    /// Takes an offer, if there is one, and gives how many of its goals were another worker's.
    pub fn steal(&mut self, machine: &Machine, now: u64) -> Option<usize> {
        let (worker, goals) = machine.stealing.steal()?;
        let stolen = if worker == self.index { 0 } else { goals.len() };
        self.steals += stolen as u64;
        self.payoff.count_theft(now);
        self.push_all(goals);
        Some(stolen)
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

    /// A worker that is backing off leaves them to one that is busy.
    fn release_due(&mut self, machine: &Machine) -> bool {
        let is_shy =
            || self.payoff.is_backing_off(self.turn.beat()) && !machine.stealing.is_alone(machine.stealing.idle());
        if !machine.parked.has_held() || (self.queue.is_empty() && is_shy()) {
            return false;
        }
        let waiting = self.waiting(machine);
        self.resume(machine.parked.release_due(waiting))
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
        let is_last = || !machine.stealing.has_offers() && machine.stealing.is_alone(machine.stealing.idle());
        !self.queue.is_empty() || (is_last() && machine.requests.is_empty() && self.release_held(machine))
    }

    fn release_held(&mut self, machine: &Machine) -> bool {
        if machine.parked.has_handed_over() && self.take_over(machine) {
            return true;
        }
        if !machine.parked.has_held() {
            return false;
        }
        self.ahead.accept(WAITING_PER_TASK.pow(2));
        let (waiting, listeners) = (self.waiting(machine), lock(&machine.signals).listeners());
        self.resume(machine.parked.release_some(waiting, &machine.heap, &listeners))
    }

    /// For the last worker that is awake, with nothing to run. True if it has now.
    pub fn release_parked(&mut self, machine: &Machine) -> bool {
        self.release_held(machine) || self.push_all(machine.parked.release_highest())
    }
}
