//! The constraints of one search, and the loop that runs them.

use crate::int::Int;
use crate::propagators::{Linear, Offset, Propagator, Relation, Verdict};
use crate::search::Search;
use crate::store::{Conflict, Done, Id, Store, Var};

/// After so many runs the search must be able to yield. They take some hundred microseconds.
const SLICE: usize = 1 << 13;

/// What was left to do when a slice ended.
struct Pause {
    queue: Vec<Id>,
    fixed: Vec<Var>,
}

#[derive(Default)]
pub struct Solver {
    pub store: Store,
    pub propagators: Vec<Propagator>,
    /// These two have the bookmark at which each was made.
    pub searches: Vec<(usize, Search)>,
    pauses: Vec<(usize, Pause)>,
    /// How many of the agenda's fixed variables have been taken from the domains of those that must differ.
    spread: usize,
    /// The runs that the engine has not been charged for.
    pub work: usize,
}

impl Solver {
    #[inline]
    pub fn return_to(&mut self, bookmark: usize) {
        self.store.return_to(bookmark);
        self.spread = 0;
        self.propagators.truncate(self.store.count_propagators());
        while self.searches.pop_if(|search| search.0 > bookmark).is_some() {}
        while self.pauses.pop_if(|pause| pause.0 > bookmark).is_some() {}
    }

    pub fn post(&mut self, propagator: Propagator) -> Id {
        let id = self.store.new_propagator(propagator.is_costly());
        propagator.watches(|var, event| self.store.watch(var, event, id));
        self.store.agenda.schedule(id);
        self.propagators.push(propagator);
        id
    }

    /// Relates `terms + constant` to zero. No variable comes twice.
    pub fn post_linear(&mut self, mut terms: Vec<(i64, Var)>, mut constant: Int, relation: Relation) -> Done {
        let gcd = |mut a: i64, term: &(i64, Var)| {
            let mut b = term.0.abs();
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        if let common @ 2.. = terms.iter().fold(0, gcd) {
            let part = constant.ceiling_div(&common.into());
            match relation {
                _ if &part * &common.into() == constant => {}
                Relation::Equal => return Err(Conflict),
                Relation::Different => return Ok(()),
                Relation::AtMost => {}
            }
            terms.iter_mut().for_each(|term| term.0 /= common);
            constant = part;
        }
        match (&terms[..], relation, constant.small()) {
            ([], Relation::Equal, _) if constant.sign() != 0 => return Err(Conflict),
            ([], Relation::Different, Some(0)) => return Err(Conflict),
            ([], Relation::AtMost, _) if constant.sign() > 0 => return Err(Conflict),
            ([], ..) => {}
            (&[(by, var)], ..) => {
                let root = &constant * &(-by).into();
                return match relation {
                    Relation::Equal => self.store.set_bounds(var, &root, &root),
                    Relation::Different => self.store.exclude(var, &root),
                    Relation::AtMost if by > 0 => self.store.set_bounds(var, &Int::Inf, &root),
                    Relation::AtMost => self.store.set_bounds(var, &root, &Int::Sup),
                };
            }
            (&[(a @ (1 | -1), x), (b @ (1 | -1), y)], Relation::Equal, Some(constant)) => {
                self.post(Propagator::Offset(Offset { x, y, sign: -a * b, offset: -b * constant }));
            }
            (&[(a @ (1 | -1), x), (b, y)], Relation::Different, Some(constant)) if a == -b => {
                self.store.add_difference(x, y, a * constant)
            }
            _ => {
                let linear = Linear::new(terms, constant, relation, &mut self.store);
                self.post(Propagator::Linear(linear));
            }
        }
        Ok(())
    }

    pub fn post_different(&mut self, vars: &[Var]) -> Done {
        let mut sorted = vars.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Conflict);
        }
        let id = self.post(Propagator::Different(vars.into()));
        for &var in vars {
            self.store.join_group(var, id);
            if self.store.value(var).is_some() {
                self.store.agenda.fixed.push(var);
            }
        }
        Ok(())
    }

    /// For two variables that Prolog has unified.
    pub fn post_alias(&mut self, one: Var, other: Var) -> Done {
        let (links, others) = (self.store.links(one), self.store.links(other));
        let separates = |&id: &Id| match &self.propagators[id as usize] {
            Propagator::Linear(linear) => linear.separates(one, other),
            Propagator::Offset(own) => own.sign == 1 && own.offset != 0 && (own.x == other || own.y == other),
            _ => false,
        };
        if links.differs.contains(&(other, 0))
            || links.groups.iter().any(|group| others.groups.contains(group))
            || links.watchers.iter().flatten().any(separates)
        {
            return Err(Conflict);
        }
        self.post(Propagator::Offset(Offset { x: one, y: other, sign: 1, offset: 0 }));
        Ok(())
    }

    /// Takes a variable's value from those that must differ.
    #[inline]
    fn spread(&mut self, var: Var) -> Done {
        let store = &mut self.store;
        let Some(value) = store.value(var) else { return Ok(()) };
        let remove = |store: &mut Store, other: Var, offset: i64| match value {
            Int::Small(value) => store.remove(other, value + offset),
            _ => store.exclude(other, &value.plus(offset)),
        };
        for at in 0..store.links(var).differs.len() {
            let (other, offset) = store.links(var).differs[at];
            remove(store, other, offset)?;
        }
        for at in 0..store.links(var).groups.len() {
            if let Propagator::Different(vars) = &self.propagators[store.links(var).groups[at] as usize] {
                vars.iter().filter(|&&other| other != var).try_for_each(|&other| remove(store, other, 0))?;
            }
        }
        self.work += 1 + store.links(var).differs.len() / 8;
        Ok(())
    }

    /// Runs propagators until none is left. If a slice ends first, it gives the number to [resume](Solver::resume) with.
    #[inline]
    pub fn propagate(&mut self) -> Done<Option<usize>> {
        for _ in 0..SLICE {
            while let Some(&var) = self.store.agenda.fixed.get(self.spread) {
                self.spread += 1;
                self.spread(var)?;
            }
            let Some(id) = self.store.agenda.take() else { return Ok(None) };
            let verdict = self.propagators[id as usize].run(&mut self.store);
            self.store.agenda.release(id);
            self.work += 1;
            match verdict? {
                Verdict::Holds => self.store.retire(id),
                Verdict::Rests => {}
                Verdict::Again => self.store.agenda.schedule(id),
            }
        }
        Ok(Some(self.pause()))
    }

    /// Other goals may use the solver before it is resumed, so the agenda is put aside.
    #[cold]
    fn pause(&mut self) -> usize {
        let (agenda, mut queue) = (&mut self.store.agenda, Vec::new());
        while let Some(id) = agenda.take() {
            agenda.release(id);
            queue.push(id);
        }
        let pause = Pause { queue, fixed: std::mem::take(&mut agenda.fixed) };
        self.pauses.push((self.store.note_other(), pause));
        self.pauses.len() - 1
    }

    pub fn resume(&mut self, number: usize) {
        if let Some((_, Pause { queue, fixed })) = self.pauses.get(number) {
            queue.iter().for_each(|&id| self.store.agenda.schedule(id));
            self.store.agenda.fixed.clone_from(fixed);
        }
    }
}
