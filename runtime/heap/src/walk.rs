//! Walking a term that may be very deep, heavily shared or cyclic.

use super::Term;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

/// Makes a walk end, at almost no cost to a walk over a small or tree-shaped term.
///
/// After the first few thousand steps it notes every 16th node and looks up each. A noted node is never
/// entered again, and there are only so many to note, so the walk takes at most 16 steps for each.
pub struct Visits<T> {
    steps: usize,
    noted: Option<HashSet<T>>,
}

impl<T: Eq + Hash> Visits<T> {
    const FREE_STEPS: usize = 4096;

    #[inline]
    pub fn new() -> Self {
        Visits { steps: 0, noted: None }
    }

    /// Whether to go into `node`.
    #[inline]
    pub fn enter(&mut self, node: T) -> bool {
        self.steps += 1;
        self.steps < Self::FREE_STEPS || self.enter_late(node)
    }

    fn enter_late(&mut self, node: T) -> bool {
        let noted = self.noted.get_or_insert_default();
        if noted.contains(&node) {
            self.steps -= 1;
            return false;
        }
        !self.steps.is_multiple_of(16) || noted.insert(node)
    }
}

/// The resolved subterms, left to right. A shared one may come more than once, or only once.
pub fn subterms(term: Term) -> impl Iterator<Item = Term> {
    let (mut first, mut pending, mut visits) = (Some(term), Vec::new(), Visits::new());
    std::iter::from_fn(move || {
        let term: Term = first.take().or_else(|| pending.pop())?.resolve();
        if term.is_compound() && visits.enter(term) {
            pending.extend(term.args().iter().rev());
        }
        Some(term)
    })
}

pub fn is_cyclic(term: Term) -> bool {
    // A walk that ends by itself has met no cycle, and most terms need no more proof than that.
    const QUICK_STEPS: usize = 1 << 22;
    let mut pending = vec![term];
    for _ in 0..QUICK_STEPS {
        let Some(term) = pending.pop() else { return false };
        pending.extend(term.resolve().args().iter().copied().filter(|arg| arg.is_pointer()));
        if pending.len() > QUICK_STEPS {
            break;
        }
    }
    let mut is_open = HashMap::new();
    let mut pending = vec![(term.resolve(), false)];
    while let Some((term, is_leaving)) = pending.pop() {
        match is_open.get(&term) {
            _ if is_leaving => _ = is_open.insert(term, false),
            Some(true) => return true,
            Some(false) => {}
            None => {
                is_open.insert(term, true);
                pending.push((term, true));
                pending
                    .extend(term.args().iter().map(|arg| (arg.resolve(), false)).filter(|(arg, _)| arg.is_compound()));
            }
        }
    }
    false
}
