//! Fuel: every call spends a unit, and with none left calls become goal records and the stack unwinds.

use super::Worker;
use crate::heap::State;

/// Steps between two looks at the rest of the world: a few microseconds, so that a collection is
/// not kept waiting, and few enough frames for any stack.
pub const FUEL: i64 = 2048;
/// A task that has allocated this much hands on its output while that is still in the cache.
const BURST_HEAP: usize = 256 << 10;
/// A task this deep in the native stack unwinds.
pub const BURST_STACK: usize = 256 << 10;
/// The unit in which a producer's lead is counted.
pub const PAGE: usize = 4096;
/// The fuel of a task that must end, so low that no refund brings it back.
const PREEMPTED: i64 = -(1 << 40);

impl Worker {
    /// Pays for a reduction, if the task may go on.
    #[inline(always)]
    pub fn spend(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel >= 0
    }

    /// The same, but takes nothing if there is nothing.
    #[inline(always)]
    pub fn spend_if_able(&mut self) -> bool {
        if self.fuel <= 0 {
            std::hint::cold_path();
            return false;
        }
        self.fuel -= 1;
        true
    }

    /// Keeps the step just paid for out of the count of reductions.
    #[inline(always)]
    pub fn uncount(&mut self) {
        self.uncounted += 1;
    }

    /// Pays for a step that is no reduction, if the task may go on.
    pub fn step(&mut self) -> bool {
        while !self.spend() {
            if !self.refuel() {
                return false;
            }
        }
        self.uncount();
        true
    }

    /// For a call that did not commit: refunds its unit, and if it only lacked fuel, tries to get more.
    #[inline(always)]
    pub fn refuel(&mut self) -> bool {
        self.fuel += 1;
        self.fuel <= 0 && self.extend()
    }

    #[inline(never)]
    fn extend(&mut self) -> bool {
        if self.fuel < PREEMPTED / 2 {
            return false;
        }
        let depth = self.shift.stack_base.abs_diff(stack_position());
        let must_end = self.top > self.limit
            || self.top.0 - self.task_start.0 > BURST_HEAP
            || depth > BURST_STACK
            || !self.domain.is(State::Running)
            || (self.is_careful && (self.shift.is_stepping || self.scope.is_rank() || self.paused_on().is_some()))
            || self.is_wanted_elsewhere();
        self.set_fuel(if must_end { PREEMPTED } else { FUEL });
        !must_end
    }

    /// Steps taken so far.
    #[inline]
    pub fn clock(&self) -> u64 {
        (self.granted - self.fuel) as u64
    }

    pub fn set_fuel(&mut self, fuel: i64) {
        self.granted += fuel - self.fuel;
        self.fuel = fuel;
    }

    /// Makes the task end as soon as it can.
    pub fn preempt(&mut self) {
        self.set_fuel(PREEMPTED);
    }

    pub fn note_stack_base(&mut self) {
        self.shift.stack_base = stack_position();
    }
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as usize
}
