//! Fuel: every call spends a unit, and with none left calls become goal records and the stack unwinds.

/// A task this many bytes deep in the native stack unwinds.
pub const MAX_DEPTH: usize = 256 << 10;
/// The fuel of a task that must end, so low that no refund brings it back.
const PREEMPTED: i64 = -(1 << 40);

#[derive(Default)]
#[repr(C)]
pub struct Fuel {
    left: i64,
    /// All the fuel ever granted.
    granted: i64,
    /// What was left when the task failed or threw.
    saved: i64,
    /// If the task was only interrupted: the step at which its fuel would have run out.
    due: u64,
    stack_base: usize,
    /// Steps that were not reductions of the program's own predicates. If this stood beside `left`, rustc would update
    /// both with one wide load, which must wait for the narrow stores before it.
    uncounted: u64,
}

impl Fuel {
    /// Takes a unit, and tells whether there was one.
    #[inline(always)]
    pub fn spend(&mut self) -> bool {
        self.left -= 1;
        self.left >= 0
    }

    #[inline(always)]
    pub fn refund(&mut self) {
        self.left += 1;
    }

    /// Pays for steps that are no reductions.
    #[inline(always)]
    pub fn charge(&mut self, steps: u32) {
        self.left -= i64::from(steps);
        self.uncounted += u64::from(steps);
    }

    #[inline(always)]
    pub fn uncount(&mut self) {
        self.uncounted += 1;
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.left <= 0
    }

    #[inline(always)]
    pub fn is_preempted(&self) -> bool {
        self.left < PREEMPTED / 2
    }

    /// Steps taken so far.
    #[inline(always)]
    pub fn clock(&self) -> u64 {
        (self.granted - self.left) as u64
    }

    pub fn reductions(&self) -> u64 {
        self.clock() - self.uncounted
    }

    #[inline]
    pub fn set(&mut self, fuel: i64) {
        self.granted += fuel - self.left;
        self.left = fuel;
    }

    /// Makes the next call look at the rest of the world.
    #[cold]
    pub fn drain(&mut self) {
        self.due = 0;
        self.set(self.left.min(0));
    }

    /// Makes the task end as soon as it can.
    #[inline]
    pub fn preempt(&mut self) {
        self.due = 0;
        self.set(PREEMPTED);
    }

    /// The same, but [`Fuel::resume`] gives the next task what is left.
    #[inline]
    pub fn interrupt(&mut self) {
        self.due = self.granted as u64;
        self.set(PREEMPTED);
    }

    /// False if no fuel is left from an interrupted task.
    #[inline]
    pub fn resume(&mut self) -> bool {
        let left = std::mem::take(&mut self.due).saturating_sub(self.clock());
        if left > 0 {
            self.set(left as i64);
        }
        left > 0
    }

    /// The same, in a way that [`Fuel::restore`] undoes.
    #[inline]
    pub fn withdraw(&mut self) {
        self.saved = self.left;
        self.preempt();
    }

    #[inline]
    pub fn restore(&mut self) {
        self.set(self.saved);
    }

    #[inline(always)]
    pub fn note_stack_base(&mut self) {
        self.stack_base = stack_position();
    }

    #[inline(always)]
    pub fn is_stack_deep(&self) -> bool {
        self.stack_base.abs_diff(stack_position()) > MAX_DEPTH
    }
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as usize
}
