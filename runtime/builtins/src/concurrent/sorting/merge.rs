//! Merging many sorted runs in one pass, by a tournament among their first items.

use super::item::{By, Item, UNRANKED};
use crate::context::Context;
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use std::hint::select_unpredictable;

/// As `sorting.par` has it too.
const MAX_RUNS: usize = 64;
/// How many items a step gives. Their cells are still in the cache when the consumer reads them.
const STEP: usize = 1 << 13;
/// The rank of a run with no items left.
const ENDED: u64 = u64::MAX;

/// `[Items]` if that is all of them, or else `[Items, Tail|Runs]`, with the open tail of the items and what is left of
/// each run. `None` if not even the first item is known.
pub fn step(w: &mut Worker, by: By, runs: Term) -> Option<Term> {
    let mut tournament = Tournament::new(w, by, runs)?;
    let mut items = Vec::with_capacity(STEP);
    loop {
        let Entrant { rank, run } = tournament.winners[1];
        if rank == ENDED {
            let items = w.new_list(&items, Term::NIL);
            return Some(w.new_list(&[items], Term::NIL));
        }
        let cell = tournament.runs[run];
        items.push(cell.head());
        tournament.runs[run] = cell.tail().resolve();
        if items.len() == STEP || tournament.replay(w, run).is_none() {
            break;
        }
    }
    let count = tournament.count;
    w.charge(items.len() as u32 * count.ilog2());
    let (tail, runs) = (w.new_variable(), w.new_list(&tournament.runs[..count], Term::NIL));
    let items = w.new_list(&items, tail);
    Some(w.new_list(&[items, tail], runs))
}

/// A run, and the rank of its first item.
#[derive(Clone, Copy)]
struct Entrant {
    rank: u64,
    run: usize,
}

struct Tournament {
    by: By,
    /// The number of runs, which is a power of two.
    count: usize,
    /// Resolved.
    runs: [Term; MAX_RUNS],
    /// The match at `i` is between those at `2 * i` and `2 * i + 1`. The runs themselves start at `count`.
    winners: [Entrant; 2 * MAX_RUNS],
}

impl Tournament {
    fn new(w: &mut Worker, by: By, list: Term) -> Option<Tournament> {
        let (mut list, mut runs, mut count) = (list.resolve(), [Term::NIL; MAX_RUNS], 0);
        while list.is_cons() {
            *runs.get_mut(count)? = list.head().resolve();
            (list, count) = (list.tail().resolve(), count + 1);
        }
        if list != Term::NIL || !count.is_power_of_two() {
            return None;
        }
        let mut new = Tournament { by, count, runs, winners: [Entrant { rank: ENDED, run: 0 }; 2 * MAX_RUNS] };
        for run in 0..count {
            new.winners[count + run] = new.entrant(w, run)?;
        }
        for place in (1..count).rev() {
            new.winners[place] = new.play(w, new.winners[2 * place], new.winners[2 * place + 1])?;
        }
        Some(new)
    }

    #[inline(always)]
    fn entrant(&self, w: &Worker, run: usize) -> Option<Entrant> {
        match self.runs[run] {
            cell if cell.is_cons() => Some(Entrant { rank: self.by.item(w, cell.head())?.rank, run }),
            end => (end == Term::NIL).then_some(Entrant { rank: ENDED, run }),
        }
    }

    /// Plays again the matches of a run that has lost its first item.
    #[inline(always)]
    fn replay(&mut self, w: &mut Worker, run: usize) -> Option<()> {
        let (mut place, mut winner) = (self.count + run, self.entrant(w, run)?);
        while place > 1 {
            self.winners[place] = winner;
            winner = self.play(w, winner, self.winners[place ^ 1])?;
            place /= 2;
        }
        self.winners[1] = winner;
        Some(())
    }

    #[inline(always)]
    fn play(&self, w: &mut Worker, one: Entrant, other: Entrant) -> Option<Entrant> {
        if one.rank == other.rank || one.rank == UNRANKED || other.rank == UNRANKED {
            return Some(if self.beats(w, one, other)? { one } else { other });
        }
        let run = select_unpredictable(one.rank < other.rank, one.run, other.run);
        Some(Entrant { rank: one.rank.min(other.rank), run })
    }

    /// For a match that the ranks may not settle. The earlier run wins a tie.
    #[inline(never)]
    fn beats(&self, w: &mut Worker, one: Entrant, other: Entrant) -> Option<bool> {
        if one.rank == ENDED || other.rank == ENDED {
            return Some(other.rank == ENDED);
        }
        let item = |Entrant { rank, run }| Item { rank, term: self.runs[run].head().resolve() };
        if one.run < other.run {
            self.by.overtakes(w, item(other), item(one)).map(|overtakes| !overtakes)
        } else {
            self.by.overtakes(w, item(one), item(other))
        }
    }
}
