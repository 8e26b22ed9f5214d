//! The graph of a run's tasks, on which the benchmarks simulate more cores than there are.
//!
//! Tasks are short, and goals run in the order in which they became ready, as they would with a core for each. So a
//! goal that would wait for another on such a machine waits here too, and the graph has an edge for that.

use super::relocate;
use parlog_heap::{Goal, Ptr};
use parlog_machine::{Relocation, Worker};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Far less than the steps between two offers, so that the graph hides nothing that could be shared.
const STEPS_PER_TASK: u32 = 256;
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Tasks {
    /// For each goal that has yet to run: the tasks that made it and that woke it.
    causes: FxHashMap<Ptr, [u32; 2]>,
    /// For each task: its steps, the bytes that it allocated, and its goal's causes.
    done: Vec<[u32; 4]>,
    start: u64,
}

impl Tasks {
    pub fn begin(&mut self, w: &mut Worker) {
        self.start = w.steps();
        w.lengthen_task(STEPS_PER_TASK);
    }

    pub fn end(&mut self, w: &Worker, goal: Goal, made: impl Iterator<Item = Goal>) {
        let (task, [maker, waker]) = (self.done.len() as u32, self.causes.remove(&goal.address()).unwrap_or([NONE; 2]));
        self.done.push([(w.steps() - self.start) as u32, w.task_bytes() as u32, maker, waker]);
        self.causes.extend(made.map(|goal| (goal.address(), [task, NONE])));
        for woken in w.woken_goals() {
            self.causes.entry(woken.address()).or_insert([NONE; 2])[1] = task;
        }
    }

    pub fn reorder(queue: &mut VecDeque<Goal>, older: usize) {
        queue.rotate_left(older.min(queue.len()));
    }

    pub fn relocate(&mut self, relocation: Relocation) {
        relocate(&mut self.causes, relocation);
    }

    /// Four little-endian numbers of 32 bits for each task. A cause that is missing has every bit set.
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        self.done.iter().flatten().flat_map(|number| number.to_le_bytes())
    }
}
