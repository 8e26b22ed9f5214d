//! One worker's part in holding the goals that run ahead, and in letting them go.

use super::Scheduler;
use crate::Machine;
use crate::heap::{Chain, Goal, LocalHeap, Term};
use crate::scheduler::ahead::{Ahead, Hold, is_output, pending_input};
use crate::scheduler::held::Released;
use crate::scheduler::tuning::WAITING_PER_TASK;
use crate::sync::lock;

impl Scheduler {
    #[inline(always)]
    pub fn ahead(&mut self) -> &mut Ahead {
        &mut self.ahead
    }

    /// For a task in `guard` that has left so many goals, the last of which may be a built-in. True if it must end.
    pub fn cut_if_ahead(&mut self, machine: &Machine, guard: Chain, goals: usize, is_builtin: bool, now: u64) -> bool {
        let is_alone = self.is_exclusive || machine.stealing.is_alone();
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

    /// A worker that is backing off leaves them to one that is busy.
    pub(super) fn release_due(&mut self, machine: &Machine) -> bool {
        let is_shy = || self.payoff.is_backing_off(self.turn.beat()) && !machine.stealing.is_alone();
        if !machine.parked.has_held() || (self.queue.is_empty() && is_shy()) {
            return false;
        }
        let waiting = self.waiting(machine);
        self.resume(machine.parked.release_due(waiting))
    }

    pub(super) fn release_held(&mut self, machine: &Machine) -> bool {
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
