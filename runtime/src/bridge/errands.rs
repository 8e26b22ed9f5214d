//! Futures that a job needs: the calls of `extern async fn`s, and the reading of async streams.
//!
//! They may need an executor's timers and sockets, which only that executor's threads can reach. So each is left with
//! the job's link, and is polled by a caller that waits for the job.

use super::Fault;
use super::link::{Link, State};
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Wake, Waker};

/// With fewer errands than this, those that no goal waits for are not looked for.
const FEW: usize = 64;
/// So many callers are woken for an errand. One would do, but it may have stopped polling.
const ATTENDANTS: usize = 4;

pub type Task = Pin<Box<dyn Future<Output = ()> + Send>>;

struct Errand {
    /// `None` while somebody polls it.
    task: Option<Task>,
    is_wanted: Box<dyn Fn() -> bool + Send>,
    waker: Waker,
    is_ready: bool,
}

#[derive(Default)]
pub struct Errands {
    all: FxHashMap<u64, Errand>,
    ready: Vec<u64>,
    issued: u64,
    /// How many were left when the unwanted were last dropped.
    wanted: usize,
    /// Of a job that reads this one's stream, and so waits in place of a caller.
    reader: Option<Waker>,
}

/// An errand may await a call that has errands of its own, to any depth.
fn with_stack<T>(code: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, code)
}

impl Errands {
    pub fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Under no lock, since it drops the user's futures.
    pub fn cancel(self) {
        if !self.all.is_empty() || self.reader.is_some() {
            with_stack(|| {
                self.reader.into_iter().for_each(Waker::wake);
                self.all.into_values().for_each(|errand| _ = catch_unwind(AssertUnwindSafe(|| drop(errand))));
            });
        }
    }
}

impl State {
    /// Those to wake for an errand that is ready. Any caller that is not waiting will see it when it does.
    pub(super) fn attendants(&mut self) -> Vec<Waker> {
        let callers = self.queues.values_mut().filter_map(|queue| queue.waker.take()).take(ATTENDANTS);
        callers.chain(self.errands.reader.take()).collect()
    }
}

struct Bell {
    link: Weak<Link>,
    errand: u64,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let Some(link) = self.link.upgrade() else { return };
        let mut state = link.state();
        let Some(errand) = state.errands.all.get_mut(&self.errand) else { return };
        if !std::mem::replace(&mut errand.is_ready, true) && errand.task.is_some() {
            state.errands.ready.push(self.errand);
            let wakers = if state.errands.ready.len() == 1 { state.attendants() } else { Vec::new() };
            with_stack(|| link.announce(state, wakers));
        }
    }
}

impl Link {
    pub(super) fn add_errand(self: &Arc<Link>, task: Task, is_wanted: impl Fn() -> bool + Send + 'static) {
        let mut state = self.state();
        if state.end.is_some() {
            return;
        }
        let (errands, mut unwanted) = (&mut state.errands, Errands::default());
        if errands.all.len() > FEW.max(2 * errands.wanted) {
            unwanted.all.extend(errands.all.extract_if(|_, errand| !(errand.is_wanted)()));
            errands.wanted = errands.all.len();
        }
        errands.issued += 1;
        let waker = Waker::from(Arc::new(Bell { link: Arc::downgrade(self), errand: errands.issued }));
        let errand = Errand { task: Some(task), is_wanted: Box::new(is_wanted), waker: waker.clone(), is_ready: false };
        errands.all.insert(errands.issued, errand);
        drop(state);
        waker.wake();
        unwanted.cancel();
    }

    /// Polls those that are ready, inside `around`. False if there were none.
    pub(super) fn run_errands(&self, around: impl FnOnce(&mut dyn FnMut())) -> bool {
        let ready = std::mem::take(&mut self.state().errands.ready);
        if !ready.is_empty() {
            with_stack(|| around(&mut || ready.iter().for_each(|&number| self.run_errand(number))));
        }
        !ready.is_empty()
    }

    fn run_errand(&self, number: u64) {
        let take = |errand: &mut Errand| {
            errand.is_ready = false;
            Some((errand.task.take()?, errand.waker.clone()))
        };
        let Some((mut task, waker)) = self.state().errands.all.get_mut(&number).and_then(take) else { return };
        let outcome = catch_unwind(AssertUnwindSafe(|| task.as_mut().poll(&mut Context::from_waker(&waker))));
        let mut state = self.state();
        match (outcome, state.errands.all.get_mut(&number)) {
            (Ok(Poll::Pending), Some(errand)) => {
                errand.task = Some(task);
                let is_ready = std::mem::take(&mut errand.is_ready);
                drop(state);
                if is_ready {
                    waker.wake();
                }
            }
            (outcome, _) => {
                let _done = state.errands.all.remove(&number);
                drop(state);
                if let Err(payload) = outcome {
                    self.stop(Fault::panic(payload));
                }
            }
        }
    }

    /// Runs this job's errands as an errand of another. Ready once it has ended.
    pub(super) fn attend(&self, context: &mut Context) -> Poll<()> {
        self.run_errands(|run| run());
        let mut state = self.state();
        if state.end.is_some() {
            return Poll::Ready(());
        }
        state.errands.reader = Some(context.waker().clone());
        let has_ready = state.errands.has_ready();
        drop(state);
        if has_ready {
            context.waker().wake_by_ref();
        }
        Poll::Pending
    }
}
