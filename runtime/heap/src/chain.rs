//! What an unbound variable holds.

use super::term::MARK;
use super::{Goal, Header, Kind, Ptr, Term};

/// A mark: an address and a 15-bit label.
///
/// An unbound variable holds one. Its label numbers the variable's name in the source, and its address
/// starts a chain of waiting goals and hooks, which ends in the variable's owner, or in null outside
/// all guards. The highest labels have other uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chain(pub(super) Term);

impl Chain {
    pub const EMPTY: Chain = Chain(Term(MARK));
    /// The field of a goal, hook, owner or domain that continues the chain.
    pub const LINK: usize = 2;
    /// The link of an owner whose guard is still open.
    pub const OPEN: Term = Term::int(0);

    /// The collector has moved the object to this address.
    pub(super) const MOVED: u16 = 0x7FFF;
    /// In a template, the operand with this number.
    pub(super) const OPERAND: u16 = 0x7FFE;
    pub(super) const HOLE: u16 = 0x7FFD;
    /// The variable was made for an output of a goal record.
    pub const OUTPUT: u16 = Self::HOLE - 1;
    /// A dormant goal will bind the variable once somebody waits for it.
    pub const LAZY: u16 = Self::OUTPUT - 1;
    /// Only the runtime may bind the variable. The labels below this are for names.
    pub const READ_ONLY: u16 = Self::LAZY - 1;
    const SHIFT: u32 = 49;

    pub(super) const fn special(label: u16, number: usize) -> Chain {
        Chain(Term((label as u64) << Self::SHIFT | (number as u64) << 4 | MARK))
    }

    /// The chain that a word is, if it is a mark.
    #[inline(always)]
    pub fn of(word: Term) -> Option<Chain> {
        word.is_mark().then_some(Chain(word))
    }

    /// What a link leads to: null for the integers that stand in an unused link.
    #[inline(always)]
    pub fn target(link: Term) -> Ptr {
        Chain(link).address()
    }

    #[inline(always)]
    pub const fn word(self) -> Term {
        self.0
    }

    #[inline(always)]
    pub fn address(self) -> Ptr {
        Ptr((self.0.0 << 15 >> 16) as usize & !7)
    }

    #[inline(always)]
    pub fn label(self) -> u16 {
        (self.0.0 >> Self::SHIFT) as u16
    }

    /// # Safety
    ///
    /// `node` is null, or a live goal, hook, owner or domain.
    #[inline(always)]
    pub unsafe fn with_address(self, node: Ptr) -> Chain {
        Chain(Term(self.0.0 >> Self::SHIFT << Self::SHIFT | (node.0 as u64) << 1 | MARK))
    }

    /// For a chain that has no label yet.
    #[inline(always)]
    pub const fn labelled(self, label: u16) -> Chain {
        Chain(Term(self.0.0 | (label as u64) << Self::SHIFT))
    }
}

impl Term {
    /// What the term holds, if it is a variable that is unbound now.
    #[inline(always)]
    pub fn chain(self) -> Option<Chain> {
        // SAFETY: a variable points to a live word, which others write only atomically.
        if self.is_var() { Chain::of(unsafe { self.cell().load() }) } else { None }
    }

    pub fn is_lazy(self) -> bool {
        self.chain().is_some_and(|chain| chain.label() == Chain::LAZY)
    }

    #[inline]
    pub fn is_read_only(self) -> bool {
        self.chain().is_some_and(|chain| chain.label() == Chain::READ_ONLY)
    }

    /// The goals that wait for this resolved term. The chain may change meanwhile.
    pub fn waiters(self) -> impl Iterator<Item = Goal> {
        self.hanging_goals().filter(|goal| !goal.is_dormant())
    }

    /// The same, with those that are dormant.
    pub fn hanging_goals(self) -> impl Iterator<Item = Goal> {
        let mut next = self.chain();
        let goals = std::iter::from_fn(move || {
            let node = Some(next?.address()).filter(|&node| node != Ptr::NULL)?;
            // SAFETY: a variable's chain holds live goals, hooks and owners. Each has a link, and a hook has a goal.
            unsafe {
                let header = Header(node.load().0);
                if header.is(Kind::Owner) {
                    return None;
                }
                next = Chain::of(node.at(Chain::LINK).load());
                Some(if header.is(Kind::Hook) { Goal::of_hook(node) } else { Goal(node) })
            }
        });
        goals.filter(|goal| goal.is_waiting())
    }

    pub fn is_awaited(self) -> bool {
        self.waiters().any(Goal::may_run)
    }
}
