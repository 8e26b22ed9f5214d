//! Noticing that sharing does not pay.
//!
//! A program that is nearly sequential has goals enough to offer, and each theft looks fair by itself. Yet the workers
//! mostly take turns, and the data goes to and fro between their caches. So a worker that keeps offering, and is still
//! alone most of the time, backs off from it for longer and longer.

/// In steps: a few milliseconds.
const WINDOW: u64 = 1 << 19;
/// The most windows in a back-off, which is the most that a program loses when it becomes parallel.
const MAX_BACKOFF: u64 = 16;
/// With fewer offers than this in a window, they have cost little.
const FEW_OFFERS: u32 = 2;
/// Sharing pays if others are busy for one step in so many.
const STEPS_PER_SHARED_STEP: u64 = 3;

#[derive(Default)]
pub struct Payoff {
    /// It is in the future during a back-off.
    window_start: u64,
    seen_at: u64,
    steps_alone: u64,
    offers: u32,
    /// In windows.
    backoff: u64,
}

impl Payoff {
    pub fn count_offer(&mut self) {
        self.offers += 1;
    }

    /// To be asked every few steps. `is_alone` says that all the other workers are idle.
    pub fn is_backing_off(&mut self, now: u64, is_alone: bool) -> bool {
        let steps = now.saturating_sub(std::mem::replace(&mut self.seen_at, now));
        let Some(elapsed) = now.checked_sub(self.window_start) else { return true };
        self.steps_alone += if is_alone { steps.min(elapsed) } else { 0 };
        if elapsed >= WINDOW {
            let has_paid = STEPS_PER_SHARED_STEP * elapsed.saturating_sub(self.steps_alone) >= elapsed;
            let backs_off = !has_paid && self.offers >= FEW_OFFERS;
            self.backoff = match () {
                () if backs_off => (2 * self.backoff).clamp(1, MAX_BACKOFF),
                () if has_paid => 0,
                () => self.backoff,
            };
            (self.window_start, self.steps_alone, self.offers) =
                (now + if backs_off { self.backoff * WINDOW } else { 0 }, 0, 0);
        }
        false
    }
}
