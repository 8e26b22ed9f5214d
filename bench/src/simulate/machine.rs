//! Workers that run a graph of tasks in simulated time, which is in nanoseconds.
//!
//! They queue, offer, unfold, steal and back off as the runtime's do. They have no lanes, hold no goals and look for no
//! loop behind small goals, and their memory is never a bottleneck.

use super::graph::Graph;
use super::payoff::Payoff;
use super::split::take_oldest;
use super::tuning::{BEAT, FUEL, STEPS_PER_SUSPENSION};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// The least that a worker allocates between two collections, when it is not alone.
const NURSERY: u64 = 2 << 20;

/// What a large machine is assumed to take.
#[derive(Clone, Copy)]
pub struct Costs {
    pub step: f64,
    /// From an offer until a worker that is searching has it, and until one that sleeps has.
    pub theft: f64,
    pub rousing: f64,
    pub remote_wake: f64,
    /// Every worker stops for this long, and for so much more for each that must arrive.
    pub collection: f64,
    pub arrival: f64,
}

impl Costs {
    pub fn with_step(step: f64) -> Costs {
        Costs { step, theft: 1e3, rousing: 50e3, remote_wake: 150.0, collection: 20e3, arrival: 200.0 }
    }
}

#[derive(Default)]
struct Worker {
    stack: VecDeque<u32>,
    running: Option<u32>,
    /// If it is unfolding: how many more steps it may take.
    unfolding: Option<u32>,
    payoff: Payoff,
    steps: u64,
    polled_at: u64,
    beat: u64,
    allocated: u64,
    is_idle: bool,
}

struct Machine<'a> {
    graph: &'a Graph,
    costs: Costs,
    workers: Vec<Worker>,
    /// For each task that has ended, its worker.
    ran_on: Vec<Option<u8>>,
    /// When each worker next acts.
    events: BinaryHeap<Reverse<(u64, usize)>>,
    /// Each with the back-off of its worker.
    offers: VecDeque<(Vec<u32>, u64)>,
    idle: usize,
    /// The idle workers that no offer has called yet, with the time at which each became so.
    uncalled: Vec<(usize, u64)>,
    paused: f64,
}

/// The time that so many workers take.
pub fn simulate(graph: &Graph, count: usize, costs: Costs) -> f64 {
    let mut workers: Vec<_> = (0..count).map(|index| Worker { is_idle: index > 0, ..Worker::default() }).collect();
    workers[0].stack =
        (0..graph.tasks.len() as u32).filter(|&at| graph.tasks[at as usize].causes().count() == 0).rev().collect();
    let mut machine = Machine {
        graph,
        costs,
        workers,
        ran_on: vec![None; graph.tasks.len()],
        events: [Reverse((beat(), 0))].into(),
        offers: VecDeque::new(),
        idle: count - 1,
        uncalled: (1..count).map(|index| (index, 0)).collect(),
        paused: 0.0,
    };
    let mut end = 0;
    while let Some(Reverse((now, index))) = machine.events.pop() {
        end = if machine.workers[index].running.is_some() { now } else { end };
        machine.act(index, now);
    }
    assert!(machine.ran_on.iter().all(Option::is_some), "every task has run");
    end.saturating_sub(beat()) as f64 + machine.paused
}

/// The run starts after one, so that the other workers begin asleep.
fn beat() -> u64 {
    BEAT.as_nanos() as u64
}

impl Machine<'_> {
    fn act(&mut self, index: usize, now: u64) {
        let delay = self.workers[index].running.take().map_or(0.0, |task| self.finish(index, task));
        let next = self.poll(index, now).or_else(|| self.workers[index].stack.pop_back());
        let Some(task) = next.or_else(|| self.steal(index, now)) else { return };
        let (worker, recorded) = (&mut self.workers[index], &self.graph.tasks[task as usize]);
        worker.running = Some(task);
        worker.steps += u64::from(recorded.steps);
        worker.allocated += u64::from(recorded.bytes);
        self.events.push(Reverse((now + (delay + f64::from(recorded.steps) * self.costs.step) as u64, index)));
        if worker.allocated > NURSERY {
            self.paused += self.costs.collection + self.costs.arrival * (self.workers.len() - self.idle) as f64;
            self.workers.iter_mut().for_each(|worker| worker.allocated = 0);
        }
    }

    /// Queues what the task has made ready, and gives what that costs.
    fn finish(&mut self, index: usize, task: u32) -> f64 {
        self.ran_on[task as usize] = Some(index as u8);
        let (worker, mut ready, mut delay) = (&mut self.workers[index], Vec::new(), 0.0);
        for successor in self.graph.successors(task).rev() {
            let next = &self.graph.tasks[successor as usize];
            if next.causes().any(|cause| self.ran_on[cause as usize].is_none()) {
                continue;
            }
            if next.maker.is_some_and(|maker| self.ran_on[maker as usize] != Some(index as u8)) {
                worker.payoff.count_losses(usize::from(self.costs.remote_wake > 0.0));
                delay += self.costs.remote_wake;
            }
            ready.push((next.maker != Some(task), successor));
        }
        // The woken go on top.
        ready.sort_by_key(|&(is_woken, _)| is_woken);
        match &mut worker.unfolding {
            Some(steps) => {
                *steps = if ready.is_empty() { 0 } else { *steps - 1 };
                ready.iter().rev().for_each(|&(_, task)| worker.stack.push_front(task));
            }
            None => worker.stack.extend(ready.iter().map(|&(_, task)| task)),
        }
        delay
    }

    /// Offers goals if it should. Gives the next task if that is a step of unfolding.
    fn poll(&mut self, index: usize, now: u64) -> Option<u32> {
        let (is_alone, worker) = (self.idle + 1 >= self.workers.len(), &mut self.workers[index]);
        if worker.unfolding.is_none() {
            if worker.is_idle || worker.steps - worker.polled_at < FUEL as u64 {
                return None;
            }
            worker.polled_at = worker.steps;
            worker.payoff.sample(worker.steps, is_alone);
            if std::mem::replace(&mut worker.beat, now / beat()) != worker.beat {
                worker.payoff.end_turn(worker.beat);
            }
            if self.idle == 0 || !self.offers.is_empty() || !worker.payoff.may_offer(worker.steps, worker.beat) {
                return None;
            }
            // A recorded task is longer than the one reduction that a step of unfolding is.
            let steps = worker.payoff.unfolding().min(STEPS_PER_SUSPENSION as u32) + 2;
            worker.unfolding = Some(steps).filter(|_| worker.stack.len() <= steps as usize);
        }
        if worker.unfolding.is_some_and(|steps| steps > 0) && !worker.stack.is_empty() {
            return worker.stack.pop_front();
        }
        let most = if worker.unfolding.take().is_some() { 1 } else { FUEL as usize };
        let (count, mut goals) = (most.min(worker.stack.len() / 2), Vec::new());
        take_oldest(&mut worker.stack, count, &mut goals);
        worker.payoff.count_offer(worker.steps, worker.beat, goals.len());
        if !goals.is_empty() {
            let backoff = worker.payoff.backoff();
            self.offer(goals, backoff, now);
        }
        None
    }

    fn offer(&mut self, goals: Vec<u32>, backoff: u64, now: u64) {
        self.offers.push_back((goals, backoff));
        if let Some((thief, since)) = self.uncalled.pop() {
            let delay = if now - since < beat() / 2 { self.costs.theft } else { self.costs.rousing };
            self.events.push(Reverse((now + delay as u64, thief)));
        }
    }

    /// Takes an offer, or else leaves the worker idle.
    fn steal(&mut self, index: usize, now: u64) -> Option<u32> {
        let worker = &mut self.workers[index];
        worker.payoff.run_out(worker.steps);
        if let Some((goals, backoff)) = self.offers.pop_front() {
            worker.payoff.count_theft(worker.steps, backoff);
            worker.stack.extend(goals);
        }
        let was_idle = std::mem::replace(&mut worker.is_idle, worker.stack.is_empty());
        self.idle = self.idle + usize::from(worker.is_idle) - usize::from(was_idle);
        self.uncalled.extend(worker.is_idle.then_some((index, now)));
        worker.stack.pop_back()
    }
}

#[cfg(test)]
mod tests {
    use super::super::graph::{Graph, Task};
    use super::{Costs, simulate};

    fn speed_up(maker: fn(u32) -> u32, workers: usize) -> f64 {
        let task = |at| Task { steps: 1000, bytes: 0, maker: (at > 0).then(|| maker(at)), waker: None };
        let (graph, costs) = (Graph::new((0..200_000).map(task).collect()), Costs::with_step(2.0));
        simulate(&graph, 1, costs) / simulate(&graph, workers, costs)
    }

    #[test]
    fn a_tree_keeps_many_workers_busy_and_a_chain_only_one() {
        let tree = |at| (at - 1) / 2;
        assert!((7.5..=8.0).contains(&speed_up(tree, 8)));
        assert!((24.0..=64.0).contains(&speed_up(tree, 64)));
        assert_eq!(speed_up(|at| at - 1, 64), 1.0);
    }
}
