//! One limit for several heaps. Each tells the others what it takes to be live.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// One heap's part of the total. All sizes are in bytes.
#[derive(Debug, Default)]
pub(super) struct Share {
    total: Arc<AtomicUsize>,
    own: usize,
    /// The old generation after the last major collection.
    settled: usize,
    /// How much of what had been promoted before that collection was live. Later promotions are taken to be alike.
    survival: f64,
    is_unused: bool,
}

impl Share {
    pub fn another(&self) -> Share {
        Share { total: Arc::clone(&self.total), ..Share::default() }
    }

    pub fn others(&self) -> usize {
        self.total.load(Relaxed) - self.own
    }

    /// After a major collection, which took the old generation from one size to the other.
    pub fn settle(&mut self, before: usize, after: usize) {
        let (promoted, kept) = (before.saturating_sub(self.settled), after.saturating_sub(self.settled));
        (self.survival, self.settled) = ((kept as f64 / promoted.max(1) as f64).min(1.0), after);
    }

    /// After any collection. It never claims all that is `free`, so that the heap which grows is the one to be stopped.
    pub fn estimate(&mut self, old: usize, survivors: usize, free: usize) {
        let own = self.settled + (old.saturating_sub(self.settled) as f64 * self.survival) as usize + survivors;
        let own = if self.is_unused { 0 } else { own.min(free - free / 8) };
        self.total.fetch_add(own.wrapping_sub(std::mem::replace(&mut self.own, own)), Relaxed);
    }

    /// Either way, nothing is live now.
    pub fn set_in_use(&mut self, is_in_use: bool) {
        (self.settled, self.survival, self.is_unused) = (0, 0.0, !is_in_use);
        self.estimate(0, 0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::Share;

    #[test]
    fn promotions_count_as_far_as_the_last_ones_lived() {
        let mut share = Share::default();
        let other = share.another();
        share.settle(100, 100);
        share.estimate(300, 5, 1000);
        assert_eq!((other.others(), share.others()), (305, 0));
        share.settle(300, 100);
        share.estimate(900, 0, 1000);
        assert_eq!(other.others(), 100);
        share.estimate(900, 0, 80);
        assert_eq!(other.others(), 70);
        share.set_in_use(false);
        share.settle(100, 100);
        share.estimate(100, 0, 1000);
        assert_eq!(other.others(), 0);
    }
}
