//! The choices of a seeded run. The generator is SplitMix64, so a seed means the same everywhere.

use parlog_builtins::concurrent::program::Predicate;

pub(super) struct Shuffle {
    state: u64,
    /// Of so many tasks, one is picked at random, and the rest go on where the last left off. Some races need goals in
    /// lockstep and others need one far ahead, so each seed has its own.
    stride: usize,
}

impl Shuffle {
    pub fn new(seed: u64) -> Shuffle {
        let mut shuffle = Shuffle { state: seed, stride: 1 };
        shuffle.stride = [1, 1, 2, 8, 64][shuffle.below(5)];
        shuffle
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    /// How far below the top of the queue the next goal is.
    pub fn depth(&mut self, goals: usize) -> usize {
        if self.below(self.stride) == 0 { self.below(goals) } else { 0 }
    }

    /// One of the ready clauses that no `alternatively` parts from the first.
    pub fn clause(&mut self, predicate: &Predicate, ready: &[(u32, bool)]) -> Option<(u32, bool)> {
        let [(first, _), _, ..] = *ready else { return ready.first().copied() };
        let tier =
            predicate.lines.split(' ').skip(first as usize + 1).take_while(|line| !line.starts_with('|')).count();
        Some(ready[self.below(ready.partition_point(|clause| clause.0 <= first + tier as u32))])
    }
}
