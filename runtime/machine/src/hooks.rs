//! All that the machine asks of the layers above it, and all that it tells them.

use crate::heap::{Goal, Ptr, Term};
use crate::{Attachment, Finish, Task, Worker};
use std::collections::VecDeque;

pub trait Hooks: Send + Sync {
    /// Called first on each worker's thread.
    fn attach(&self) -> Attachment;

    /// Called next.
    fn observer(&self, _: &mut Worker) -> Option<Box<dyn Observer>> {
        None
    }

    /// A worker has ended a turn, or is about to sleep.
    fn pause(&self) {}

    /// What every job throws when more is live than the heap's limit allows.
    fn memory_error(&self, w: &mut Worker) -> Term;
}

/// Where an object is after a collection, unless it has died.
pub type Relocation<'a> = &'a dyn Fn(Ptr) -> Option<Ptr>;

/// Sees each task of one worker. A worker without one pays nothing.
pub trait Observer: Send {
    /// May give another function to run the goal with.
    fn before_task(&mut self, w: &mut Worker, goal: Goal) -> Option<Task>;

    /// The goals that the task has made are not queued yet.
    fn after_task(&mut self, w: &mut Worker, goal: Goal);

    /// May change which goal runs next: the one at the back. The `older` goals were there before the last task.
    fn reorder(&mut self, queue: &mut VecDeque<Goal>, older: usize);

    fn stole(&mut self, goals: usize);

    fn before_collection(&mut self);

    /// Only for the worker that leads the collection. It may ask only about objects that it has been shown.
    fn relocate(&mut self, relocation: Relocation);

    fn after_collection(&mut self);

    fn job_finished(&mut self, w: &mut Worker, finish: &Finish);

    /// The worker has stopped.
    fn end(self: Box<Self>, w: &mut Worker);
}
