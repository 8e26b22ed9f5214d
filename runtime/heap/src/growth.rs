//! Noticing that the live heap grows, so that the scheduler can look for what is running ahead.
//!
//! Only a major collection knows what is live. But the next one is planned from that figure, so a backlog that is only
//! ever seen at its largest would treble each time. So after growth, what is promoted counts as growth too, for a while.

/// For how many major collections that find no growth. They then find how little is really needed.
const WATCHFUL_MAJORS: u32 = 3;

#[derive(Debug, Default)]
pub(super) struct Growth {
    /// The least that has been found live since the last growth.
    settled: usize,
    /// Since the last alarm.
    promoted: usize,
    majors_left: u32,
    /// By how many bytes, if nobody has been told yet.
    alarm: Option<usize>,
}

impl Growth {
    /// After a major collection. A quarter of `large` is the least growth that counts.
    pub fn note_live(&mut self, live: usize, large: usize) {
        self.majors_left = self.majors_left.saturating_sub(1);
        if live > self.settled + (self.settled + large) / 4 {
            *self =
                Growth { settled: live, promoted: 0, majors_left: WATCHFUL_MAJORS, alarm: Some(live - self.settled) };
        }
        self.settled = self.settled.min(live);
    }

    /// After a minor one.
    pub fn note_promoted(&mut self, promoted: usize, survivors: usize, large: usize) {
        self.promoted += promoted;
        if self.majors_left > 0 && self.promoted + survivors > (self.settled + large) / 4 {
            self.alarm = Some(std::mem::take(&mut self.promoted) + survivors);
        }
    }

    pub fn take(&mut self) -> Option<usize> {
        self.alarm.take()
    }
}

#[cfg(test)]
mod tests {
    use super::{Growth, WATCHFUL_MAJORS};

    #[test]
    fn promotion_is_an_alarm_only_for_a_while_after_growth() {
        let mut growth = Growth::default();
        let alarms = |growth: &mut Growth| {
            growth.note_promoted(1000, 0, 100);
            growth.take().is_some()
        };
        growth.note_live(20, 100);
        assert!(!alarms(&mut growth));
        growth.note_live(400, 100);
        assert_eq!(growth.take(), Some(400));
        assert!(alarms(&mut growth));
        (0..WATCHFUL_MAJORS).for_each(|_| growth.note_live(450, 100));
        assert!(!alarms(&mut growth));
    }
}
