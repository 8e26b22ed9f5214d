//! What can come of a goal.

use std::collections::BTreeSet;

/// The query has no one answer that the reference can vouch for, or takes too long.
pub struct Unsure;

/// Everything that stopped a part of the goal. Which of them is seen depends on the schedule.
#[derive(Default)]
pub struct Verdict {
    pub waits: bool,
    pub fails: bool,
    pub errors: BTreeSet<String>,
}

impl Verdict {
    /// Of a test, which is `None` while it waits.
    pub fn of(holds: Option<bool>) -> Verdict {
        Verdict { waits: holds.is_none(), fails: holds == Some(false), ..Verdict::default() }
    }

    pub fn error(formal: String) -> Verdict {
        Verdict { errors: [formal].into(), ..Verdict::default() }
    }

    pub fn succeeds(&self) -> bool {
        !self.waits && !self.fails && self.errors.is_empty()
    }

    pub fn and(mut self, other: Verdict) -> Verdict {
        self.errors.extend(other.errors);
        Verdict { waits: self.waits || other.waits, fails: self.fails || other.fails, errors: self.errors }
    }

    /// For a goal after which the program goes on in one way if it fails, and in another if it raises.
    pub fn settled(self) -> Result<Verdict, Unsure> {
        if self.fails && !self.errors.is_empty() { Err(Unsure) } else { Ok(self) }
    }
}
