//! The length of a worker's turns. `queue` says how they give fairness.

/// Steps in a turn: about a millisecond.
const TURN: u64 = 1 << 18;
/// Each turn opens new branches of a tree of goals. Turns get longer by one `TURN` for every so many
/// queued goals, so that the queue grows only with the square root of the time.
const GOALS_PER_TURN: u64 = 512;
/// Goals that suspend more often than once in this many steps are taking their input an item at a time.
const FINE_GRAIN: u64 = 1024;

/// A worker's progress: its clock, and how many goals it has suspended.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub steps: u64,
    pub suspensions: u64,
}

impl Progress {
    /// Whether goals have suspended more often than once in `steps` since `earlier`.
    pub fn suspends_within(self, steps: u64, earlier: Progress) -> bool {
        steps * (self.suspensions - earlier.suspensions) > self.steps - earlier.steps
    }
}

pub struct Turn {
    number: u64,
    start: Progress,
    end: u64,
    was_fine_grained: bool,
}

impl Turn {
    pub fn first(is_stressed: bool) -> Turn {
        Turn { number: 0, start: Progress::default(), end: if is_stressed { 0 } else { TURN }, was_fine_grained: false }
    }

    #[inline]
    pub fn is_over(&self, now: u64) -> bool {
        now >= self.end
    }

    /// Gives how many have ended.
    pub fn end(&mut self, now: Progress) -> u64 {
        self.was_fine_grained = now.suspends_within(FINE_GRAIN, self.start);
        (self.start, self.number) = (now, self.number + 1);
        self.number
    }

    /// Starts the next. `most` may make it shorter.
    pub fn begin(&mut self, queued: usize, most: Option<u64>) {
        let length = most.map_or(TURN, |most| most.min(TURN));
        self.end = self.start.steps + length + length * queued as u64 / GOALS_PER_TURN;
    }

    /// Whether the goals of the last turn took their input an item at a time.
    pub fn was_fine_grained(&self) -> bool {
        self.was_fine_grained
    }
}
