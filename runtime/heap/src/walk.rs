//! Walking a term that may be very deep, heavily shared or cyclic.

use super::{Term, Version};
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

    /// The same for a node that is too large to go into twice.
    fn enter_once(&mut self, node: T) -> bool {
        self.noted.get_or_insert_default().insert(node)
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
///
/// Of the elements of a [`Version`], only those that point are sure to come.
pub fn subterms(term: Term) -> impl Iterator<Item = Term> {
    let (mut first, mut pending, mut visits) = (Some(term), Vec::new(), Visits::new());
    std::iter::from_fn(move || {
        let term: Term = first.take().or_else(|| pending.pop())?.resolve();
        if term.is_compound() && visits.enter(term) {
            pending.extend(term.args().iter().rev());
        } else if let Some(version) = Version::of(term).filter(|_| visits.enter_once(term)) {
            pending.extend(version.pointers().into_iter().rev());
        }
        Some(term)
    })
}

/// Adds those parts of a resolved term that point.
pub(super) fn add_pointers(term: Term, pending: &mut Vec<Term>) {
    match Version::of(term) {
        Some(version) => pending.extend(version.pointers()),
        None => pending.extend(term.args().iter().copied().filter(|arg| arg.is_pointer())),
    }
}

pub fn is_cyclic(term: Term) -> bool {
    // A walk that ends by itself has met no cycle, and most terms need no more proof than that.
    const QUICK_STEPS: usize = 1 << 22;
    let mut pending = vec![term];
    for _ in 0..QUICK_STEPS {
        let Some(term) = pending.pop() else { return false };
        let term = term.resolve();
        // A step into an array may be long.
        if pending.len() > QUICK_STEPS || Version::of(term).is_some() {
            break;
        }
        add_pointers(term, &mut pending);
    }
    let (mut is_open, mut parts) = (HashMap::new(), Vec::new());
    let mut pending = vec![(term.resolve(), false)];
    while let Some((term, is_leaving)) = pending.pop() {
        match is_open.get(&term) {
            _ if is_leaving => _ = is_open.insert(term, false),
            Some(true) => return true,
            Some(false) => {}
            None => {
                is_open.insert(term, true);
                pending.push((term, true));
                add_pointers(term, &mut parts);
                let has_parts = |part: &Term| part.is_compound() || Version::of(*part).is_some();
                pending.extend(parts.drain(..).map(Term::resolve).filter(has_parts).map(|part| (part, false)));
            }
        }
    }
    false
}
