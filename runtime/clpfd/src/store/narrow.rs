//! Taking values out of a domain. The methods that take a machine word take a small one, or a little more.

use super::trail::Undo;
use super::{Conflict, Done, Event, MAX_BITS, Shape, State, Store, Var};
use crate::domain::Domain;
use crate::int::{Int, LIMIT};

/// An infinite domain could shrink for ever, as under `X #< Y, Y #< X`. After so many changes in a round it wakes
/// nothing, which loses only pruning: every propagator still runs when its variables get values.
const MAX_CREEP: u32 = 128;
/// What a change counts for once the bound is big, since squaring it a few more times would take all memory.
const BIG_CREEP: u32 = 48;

impl Store {
    /// The variable's state, to be changed.
    #[inline]
    fn open(&mut self, var: Var) -> &mut State {
        let state = &mut self.states[var.0 as usize];
        if state.saved_in != self.epoch {
            state.saved_in = self.epoch;
            self.trail.push(Undo::State { var, min: state.min, max: state.max, shape: state.shape });
        }
        state
    }

    #[inline]
    fn wake(&mut self, var: Var, event: Event) {
        self.changes += 1;
        for watchers in &self.links[var.0 as usize].watchers[..=event as usize] {
            watchers.iter().for_each(|&id| self.agenda.schedule(id));
        }
        if event == Event::Fixed {
            self.agenda.fixed.push(var);
        }
    }

    #[inline]
    fn bounds_have_moved(&mut self, var: Var) {
        if self.is_fixed(var) {
            self.wake(var, Event::Fixed)
        } else if self.is_small(var) {
            self.wake(var, Event::Bounds)
        } else {
            self.wake_for_wide(var)
        }
    }

    #[cold]
    fn wake_for_wide(&mut self, var: Var) {
        let (low, high) = self.bounds(var);
        if !low.is_finite() || !high.is_finite() {
            let is_big = [&low, &high].into_iter().any(|bound| matches!(bound, Int::Big(_)));
            let (round, creep) = &mut self.links[var.0 as usize].creep;
            *creep = if std::mem::replace(round, self.round) == self.round { *creep } else { 0 };
            *creep = creep.saturating_add(if is_big { BIG_CREEP } else { 1 });
            if *creep > MAX_CREEP {
                return;
            }
        }
        self.wake(var, if low == high { Event::Fixed } else { Event::Bounds })
    }

    #[inline]
    pub fn set_min(&mut self, var: Var, min: i64) -> Done {
        if min <= self.min(var) { Ok(()) } else { self.raise(var, min) }
    }

    #[inline]
    pub fn set_max(&mut self, var: Var, max: i64) -> Done {
        if max >= self.max(var) { Ok(()) } else { self.lower(var, max) }
    }

    fn raise(&mut self, var: Var, min: i64) -> Done {
        self.open(var).min = match self.state(var).shape {
            _ if min > self.max(var) => return Err(Conflict),
            Shape::Bits { word, base } => self.next_bit(word, base, min),
            Shape::All if (-LIMIT..=LIMIT).contains(&min) => min,
            _ => return self.intersect(var, &Domain::range(min.into(), Int::Sup)),
        };
        self.bounds_have_moved(var);
        Ok(())
    }

    fn lower(&mut self, var: Var, max: i64) -> Done {
        self.open(var).max = match self.state(var).shape {
            _ if max < self.min(var) => return Err(Conflict),
            Shape::Bits { word, base } => self.previous_bit(word, base, max),
            Shape::All if (-LIMIT..=LIMIT).contains(&max) => max,
            _ => return self.intersect(var, &Domain::range(Int::Inf, max.into())),
        };
        self.bounds_have_moved(var);
        Ok(())
    }

    #[inline]
    pub fn assign(&mut self, var: Var, value: i64) -> Done {
        if !self.contains(var, value) {
            return Err(Conflict);
        }
        if !(-LIMIT..=LIMIT).contains(&value) {
            return self.intersect(var, &Domain::single(value.into()));
        }
        if !self.is_fixed(var) {
            let state = self.open(var);
            (state.min, state.max, state.shape) = (value, value, Shape::All);
            self.wake(var, Event::Fixed);
        }
        Ok(())
    }

    #[inline]
    pub fn remove(&mut self, var: Var, value: i64) -> Done {
        if self.contains(var, value) { self.take_out(var, value) } else { Ok(()) }
    }

    fn take_out(&mut self, var: Var, value: i64) -> Done {
        let &State { min, max, shape, .. } = self.state(var);
        let (word, base) = match shape {
            Shape::All | Shape::Bits { .. } if value == min => return self.raise(var, value + 1),
            Shape::All | Shape::Bits { .. } if value == max => return self.lower(var, value - 1),
            Shape::Bits { word, base } => (word, base),
            Shape::All if max.abs_diff(min) < MAX_BITS as u64 => {
                let word = self.new_words((max - min) as usize / 64 + 1, !0);
                self.open(var).shape = Shape::Bits { word, base: min };
                (word, min)
            }
            _ => return self.intersect(var, &Domain::single(value.into()).complement()),
        };
        let at = word as usize + (value - base) as usize / 64;
        self.set_word(at, self.words[at] & !(1 << ((value - base) & 63)));
        self.wake(var, Event::Domain);
        Ok(())
    }

    /// Keeps the values of a small variable that pass a test.
    #[inline]
    pub fn retain(&mut self, var: Var, mut keeps: impl FnMut(&Store, i64) -> bool) -> Done {
        let mut from = i64::MIN;
        while let Some(value) = self.next(var, from) {
            if !keeps(self, value) {
                self.take_out(var, value)?;
            }
            from = value + 1;
        }
        Ok(())
    }

    pub fn exclude(&mut self, var: Var, value: &Int) -> Done {
        match value.small() {
            Some(value) => self.remove(var, value),
            None => self.intersect(var, &Domain::single(value.clone()).complement()),
        }
    }

    pub fn set_bounds(&mut self, var: Var, low: &Int, high: &Int) -> Done {
        let word = |bound: &Int, unbounded: Int, word| bound.small().or((*bound == unbounded).then_some(word));
        match (word(low, Int::Inf, i64::MIN), word(high, Int::Sup, i64::MAX)) {
            (Some(min), Some(max)) => self.set_min(var, min).and_then(|()| self.set_max(var, max)),
            _ => self.intersect(var, &Domain::range(low.clone(), high.clone())),
        }
    }

    pub fn intersect(&mut self, var: Var, allowed: &Domain) -> Done {
        let old = self.domain(var);
        let new = old.intersection(allowed);
        if new != old {
            let has_moved = Some(new.bounds().ok_or(Conflict)?) != old.bounds();
            self.install(var, new);
            if has_moved { self.bounds_have_moved(var) } else { self.wake(var, Event::Domain) }
        }
        Ok(())
    }

    /// Gives the variable a domain that is not empty, in its quickest form.
    pub(super) fn install(&mut self, var: Var, domain: Domain) {
        let Some((low, high)) = domain.bounds() else { return };
        let min = low.small().unwrap_or(if low.sign() < 0 { i64::MIN } else { LIMIT });
        let max = high.small().unwrap_or(if high.sign() > 0 { i64::MAX } else { -LIMIT });
        let shape = match domain.intervals() {
            [_] if !matches!(low, Int::Big(_)) && !matches!(high, Int::Big(_)) => Shape::All,
            intervals if max.abs_diff(min) < MAX_BITS as u64 => {
                let word = self.new_words((max - min) as usize / 64 + 1, 0);
                let values = intervals.iter().filter_map(|(low, high)| Some(low.small()?..=high.small()?)).flatten();
                values.for_each(|value| {
                    self.words[word as usize + (value - min) as usize / 64] |= 1 << ((value - min) & 63)
                });
                Shape::Bits { word, base: min }
            }
            intervals => {
                // Counting its intervals as words keeps the store's size honest.
                self.new_words(4 * intervals.len() + low.finite().map_or(0, |low| low.as_sign_words().1.len()), 0);
                self.domains.push(domain);
                self.trail.push(Undo::NewDomain);
                Shape::Listed(self.domains.len() as u32 - 1)
            }
        };
        let state = self.open(var);
        (state.min, state.max, state.shape) = (min, max, shape);
    }
}
