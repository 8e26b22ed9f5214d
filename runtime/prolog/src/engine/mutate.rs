//! Changing a term in place, and keeping one from backtracking.

use super::{Engine, Record};
use parlog_heap::{Ptr, Term};

impl Engine {
    /// Changes a word until the search backtracks. It takes two words of the heap, unchecked.
    ///
    /// # Safety
    ///
    /// `word` is on this engine's heap, and holds a term.
    pub(super) unsafe fn assign(&mut self, word: Ptr, value: Term) {
        // SAFETY: the caller's promise.
        unsafe {
            let entry = self.cons(Term::variable_at(word), word.get());
            self.note(entry);
            word.set(value);
        }
    }

    /// Where an argument is, counted from 0. `None` for a constant of the program, which all searches share.
    fn field(&self, term: Term, index: usize) -> Option<Ptr> {
        (index < term.args().len() && (self.memory.heap..self.top).contains(&term.address()))
            .then(|| term.first_field().at(index))
    }

    /// Until the search backtracks. False if the term cannot be changed.
    pub(crate) fn set_argument(&mut self, term: Term, index: usize, value: Term) -> bool {
        // SAFETY: the field is on this heap.
        self.field(term, index).map(|field| unsafe { self.assign(field, value) }).is_some()
    }

    /// For good. The value must be [kept](Engine::keep), unless it is one word.
    pub(crate) fn fix_argument(&mut self, term: Term, index: usize, value: Term) -> bool {
        assert!(!value.is_pointer() || value.address() < self.floor);
        // SAFETY: the field is on this heap, and no backtracking frees the value.
        self.field(term, index).map(|field| unsafe { field.set(value) }).is_some()
    }

    /// The record's first term, where backtracking does not free it. The caller has made room, and its step must not
    /// be undone and run again.
    pub(crate) fn keep(&mut self, record: &Record) -> Term {
        let [term] = record.load(self);
        if term.is_pointer() {
            (self.floor, self.has_kept) = (self.top, true);
        }
        term
    }

    /// Makes `frame` what follows the last of a chain of frames that has just been loaded, and gives each frame that
    /// cuts or catches a choice point of its own. The caller has made room for those.
    pub(crate) fn splice_frames(&mut self, first: Term, cuts: bool) {
        let frames =
            || std::iter::successors(Some(first), |frame| Some(frame.arg(0)).filter(|&next| next != Term::NIL));
        let last = frames().last().unwrap_or(first);
        for frame in if cuts { frames().collect() } else { Vec::new() }.into_iter().rev() {
            let levels: Vec<_> = (1..frame.args().len()).filter(|&index| Engine::is_level(frame.arg(index))).collect();
            if !levels.is_empty() {
                self.choose(super::FAIL, &[]);
                self.interrupt();
            }
            // SAFETY: the frames are new, and nothing else points to them.
            unsafe {
                levels.into_iter().for_each(|index| frame.structure_fields().at(index).set(self.level()));
                if Engine::step_of(frame) == crate::library::step::LEAVE_0 {
                    frame.structure_fields().at(2).set(Term::int(self.bags.len() as i64));
                }
            }
        }
        // SAFETY: as above.
        unsafe { last.structure_fields().set(self.frame) };
        self.frame = first;
    }
}
