//! Noticing that sharing does not pay.
//!
//! A program that is nearly sequential has goals enough to offer, and each theft looks fair by itself. Yet the workers
//! mostly take turns, and the data goes to and fro between their caches. So a worker that keeps offering, and is still
//! alone most of the time, rests from it for longer and longer.

/// In steps: a few milliseconds.
const WINDOW: u64 = 1 << 19;
/// The most windows in a rest, which is the most that a program loses when it becomes parallel.
const MAX_REST: u64 = 16;
/// With fewer offers than this in a window, they have cost little.
const FEW_OFFERS: u32 = 2;
/// Sharing pays if others are busy for one step in so many.
const COMPANY: u64 = 3;

#[derive(Default)]
pub(super) struct Payoff {
    /// It is in the future during a rest.
    window_start: u64,
    seen_at: u64,
    steps_alone: u64,
    pub offers: u32,
    /// In windows.
    last_rest: u64,
}

impl Payoff {
    /// To be asked every few steps.
    pub fn is_resting(&mut self, now: u64, is_alone: bool) -> bool {
        let steps = now.saturating_sub(std::mem::replace(&mut self.seen_at, now));
        let Some(elapsed) = now.checked_sub(self.window_start) else { return true };
        self.steps_alone += if is_alone { steps.min(elapsed) } else { 0 };
        if elapsed >= WINDOW {
            let has_paid = COMPANY * elapsed.saturating_sub(self.steps_alone) >= elapsed;
            let rests = !has_paid && self.offers >= FEW_OFFERS;
            self.last_rest = match () {
                () if rests => (2 * self.last_rest).clamp(1, MAX_REST),
                () if has_paid => 0,
                () => self.last_rest,
            };
            (self.window_start, self.steps_alone, self.offers) =
                (now + if rests { self.last_rest * WINDOW } else { 0 }, 0, 0);
        }
        false
    }
}
