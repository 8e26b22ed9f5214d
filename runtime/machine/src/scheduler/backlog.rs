//! Finding the producers that run ahead of their readers.
//!
//! While the workers are stopped, a *survey* looks at the arguments of every goal. A goal that has a long list with an
//! open end lags behind whichever goals have that end. Those producers are marked, and so are the ones that feed them.
//! A marked goal is held when it would run, until a later survey finds that its readers have caught up.

use super::lists::Lists;
use super::marks::{Mark, pace_for_laggard};
use super::tuning::{BACKLOG, ROUND, STEPS_PER_SUSPENSION, WAITING_PER_TASK};
use crate::heap::{Goal, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Following this many cells takes about a thirtieth of a beat, which is then the most that surveys cost.
const CELLS_PER_BEAT: usize = BACKLOG / ROUND as usize;

/// A goal's arguments, and what is just inside those that are structures or ports.
pub fn parts(goal: Goal) -> impl Iterator<Item = Term> {
    (0..goal.args().len()).flat_map(move |index| {
        let arg = goal.args()[index].resolve();
        let count = if arg.is_cons() { 0 } else { arg.args().len().min(WAITING_PER_TASK) };
        let inside = (0..count).map(move |index| arg.arg(index).resolve());
        std::iter::once(arg).chain(inside).map(|part| part.content().unwrap_or(part))
    })
}

fn waits_for(goal: Goal, variable: Term) -> bool {
    goal.is_waiting() && variable.waiters().any(|waiter| waiter == goal)
}

/// The reader that is furthest behind one stream.
struct Laggard {
    goal: Goal,
    position: Term,
    lag: usize,
    /// It can run, or has only just begun to wait.
    is_active: bool,
}

/// A reader that stands still may want the whole stream. So its producer is held only for a while, which grows with
/// what is at stake, and then not until the backlog has doubled.
#[derive(Clone, Copy)]
enum Standstill {
    Since(u64),
    AllowedUpTo(usize),
}

impl Standstill {
    fn next(before: Option<Standstill>, lag: usize, beat: u64) -> Standstill {
        match before {
            Some(Standstill::Since(since)) if beat - since > ROUND * (1 + lag / BACKLOG) as u64 => {
                Standstill::AllowedUpTo(BACKLOG.max(2 * lag))
            }
            Some(Standstill::AllowedUpTo(most)) if lag > most => Standstill::Since(beat),
            _ => before.unwrap_or(Standstill::Since(beat)),
        }
    }
}

/// What lasts from one survey to the next.
#[derive(Default)]
pub struct Backlogs {
    /// Where each laggard stood.
    positions: Vec<(Term, Standstill)>,
    /// The cells that may have piled up since the last survey.
    made: usize,
    /// A survey before so many are made, or before this beat, would make them cost too much.
    next_made: usize,
    next_beat: u64,
    has_held_any: bool,
}

impl Backlogs {
    /// Whether it is time for a survey, though the heap has not grown.
    pub fn is_due(&self, beat: u64) -> bool {
        beat > self.next_beat && !self.positions.is_empty()
    }

    /// Counts growth of the heap. True if a survey is due.
    pub fn count_growth(&mut self, bytes: usize) -> bool {
        self.made += bytes / size_of::<[Term; 2]>();
        self.made > self.next_made.max(BACKLOG)
    }

    /// The same for a burst that one reader has asked for. It counts once another is known to have been slower.
    pub fn count_burst(&mut self, bytes: usize) -> bool {
        self.has_held_any && self.count_growth(bytes)
    }

    /// For when the producers had to go on regardless.
    pub fn forget(&mut self) {
        self.positions.clear();
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.positions.iter_mut().map(|(position, _)| position)
    }

    /// Marks the producers that must be held, and no others. No worker may be running.
    pub fn survey(&mut self, runnable: &[Goal], waiting: &[Goal], beat: u64) {
        let goals = || runnable.iter().chain(waiting).copied();
        let mut lists = Lists::default();
        let laggards = self.laggards(runnable, waiting, &mut lists, beat);
        goals().for_each(|goal| Mark::Ahead.take_off(goal));
        self.has_held_any |= !laggards.is_empty() && mark_producers(goals(), &laggards, &mut lists);
        // A cell takes about a step, and a goal as long as its suspension did.
        let work = lists.cells + STEPS_PER_SUSPENSION as usize * (runnable.len() + waiting.len());
        // A backlog that is being read is looked at again before it can be as long, and anything else when it may have
        // trebled. Either way, all the surveys together follow each cell a few times at most.
        let being_read = work.min(laggards.values().filter(|one| one.is_active).map(|one| one.lag).sum());
        (self.made, self.next_made) = (0, being_read / 2 + 2 * (work - being_read));
        self.next_beat = beat + (work / CELLS_PER_BEAT) as u64;
    }

    /// By the open end of their stream.
    fn laggards(
        &mut self,
        runnable: &[Goal],
        waiting: &[Goal],
        lists: &mut Lists,
        beat: u64,
    ) -> FxHashMap<Term, Laggard> {
        let mut laggards = FxHashMap::<Term, Laggard>::default();
        let sequels = runnable.iter().chain(waiting).filter_map(|goal| goal.scope().counter().continuation());
        let readers = runnable.iter().map(|&goal| (goal, true));
        for (goal, is_active) in
            readers.chain(waiting.iter().copied().chain(sequels).map(|goal| (goal, !goal.is_old())))
        {
            for position in parts(goal).filter(|part| part.is_cons()) {
                let (lag, end) = lists.measure(position);
                // A goal that has both ends is using the list as a queue of its own.
                if lag < BACKLOG || !end.is_var() || parts(goal).any(|part| part == end) {
                    continue;
                }
                if laggards.get(&end).is_none_or(|other| (other.is_active, other.lag) < (is_active, lag)) {
                    laggards.insert(end, Laggard { goal, position, lag, is_active });
                }
            }
        }
        let before: FxHashMap<_, _> = self.positions.drain(..).collect();
        laggards.retain(|_, laggard| {
            let standstill = Standstill::next(before.get(&laggard.position).copied(), laggard.lag, beat);
            self.positions.push((laggard.position, standstill));
            matches!(standstill, Standstill::Since(_))
        });
        laggards
    }
}

/// True if it marks any.
fn mark_producers(goals: impl Iterator<Item = Goal>, laggards: &FxHashMap<Term, Laggard>, lists: &mut Lists) -> bool {
    let mut holders: Vec<_> =
        goals.flat_map(|goal| parts(goal).filter(|part| part.is_var()).map(move |part| (part.bits(), goal))).collect();
    holders.sort_unstable_by_key(|&(variable, _)| variable);
    let mut seen = FxHashSet::default();
    let mut producers_of = |end: Term| {
        let (is_new, first) = (seen.insert(end), holders.partition_point(|&(variable, _)| variable < end.bits()));
        let readers: FxHashSet<_> = end.waiters().take_while(|_| is_new).collect();
        let holders = holders[first..].iter().take_while(move |&&(variable, _)| is_new && variable == end.bits());
        holders.map(|&(_, goal)| goal).filter(move |goal| !readers.contains(goal))
    };
    let mut pending = Vec::new();
    for (&end, laggard) in laggards {
        // A reader that has long been waiting is probably waiting for this producer, if anybody is.
        let is_needed = |producer: &Goal| {
            producer.scope() != laggard.goal.scope()
                || parts(*producer).any(|part| part.is_awaited() && !waits_for(*producer, part))
        };
        pending.extend(producers_of(end).filter(|producer| laggard.is_active || !is_needed(producer)));
    }
    let readers: FxHashSet<_> = laggards.values().map(|laggard| laggard.goal).collect();
    let mut visited = FxHashSet::default();
    while let Some(producer) = pending.pop() {
        if !visited.insert(producer) {
            continue;
        }
        Mark::Ahead.put_on(producer);
        if !Mark::Follower.is_on(producer) {
            pace_for_laggard(producer);
        }
        for input in parts(producer).filter(|&part| part.is_cons() || waits_for(producer, part)) {
            pending.extend(producers_of(lists.measure(input).1).filter(|goal| !readers.contains(goal)));
        }
    }
    !visited.is_empty()
}

/// Whether a task's worth of waiting goals stand in line behind these.
pub fn have_long_following(first: impl Iterator<Item = Goal>) -> bool {
    let (mut pending, mut seen): (Vec<_>, _) = (first.collect(), FxHashSet::default());
    let enough = pending.len() + WAITING_PER_TASK;
    while let Some(goal) = pending.pop().filter(|_| seen.len() < enough) {
        if seen.insert(goal) {
            pending.extend(goal.scope().counter().continuation());
            pending.extend(parts(goal).flat_map(|part| part.waiters().take(WAITING_PER_TASK)));
        }
    }
    seen.len() >= enough
}
