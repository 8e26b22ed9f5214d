//! Clause selection as a decision tree.
//!
//! Each clause stands in the tree once, so code grows linearly: a path that finds no clause falls out
//! to the next node. Where clauses overlap they are tried in the order written, but for [`patterns_first`].

use super::exclusion::{contradict, exclusive};
use super::rows::{self, Comparison, Row, Test, argument_place};
use crate::kernel::{Mode, Origin, Predicate, Role};
use parlog_syntax::vocabulary::{Class, Operation, Order};
use parlog_syntax::{Dialect, Name};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// Below this depth clauses make their tests in a straight line, which spares rustc's stack.
const MAX_DEPTH: usize = 16;
/// How many unrelated clauses one may be moved past to share a test.
const MAX_SKIPPED: usize = 8;
/// How many clauses are consulted when choosing the next test.
const LOOKAHEAD: usize = 32;
/// How many pairs of clauses are compared to show that a `;` makes no difference.
const MAX_PAIRS: usize = 1024;

/// rustc's time grows faster than a function does, so a predicate with more clauses than this is compiled in parts.
const MAX_WHOLE: usize = 96;
/// The most clauses in a part.
pub const PART: usize = 24;

#[derive(Debug)]
pub struct Selection {
    /// One for each clause.
    pub rows: Vec<Row>,
    /// A group is tried only when all the clauses before it have failed.
    pub groups: Vec<Group>,
    /// An argument that, while it is unbound, is all that the call waits for.
    pub key: Option<usize>,
    /// Its clauses all mean the same, so it does not matter which is chosen.
    is_indifferent: bool,
}

#[derive(Debug)]
pub struct Group {
    pub clauses: Range<usize>,
    pub tree: Vec<Node>,
}

#[derive(Debug)]
pub enum Node {
    /// The arms test one subject.
    Branch(Vec<Arm>),
    /// Commits to the clause if these last tests, and its deep guard, succeed.
    Clause(usize, Vec<Test>),
}

impl Node {
    pub fn count_clauses(&self) -> usize {
        match self {
            Node::Branch(arms) => arms.iter().flat_map(|arm| &arm.then).map(Node::count_clauses).sum(),
            Node::Clause(..) => 1,
        }
    }
}

#[derive(Debug)]
pub struct Arm {
    pub test: Test,
    pub then: Vec<Node>,
}

impl Selection {
    pub(super) fn new(predicate: &Predicate) -> Selection {
        let rows = rows::rows(predicate);
        let ranges = groups(predicate, &rows);
        let key = ranges.first().and_then(|first| {
            predicate.positions(Mode::Input).find(|&position| is_key(&rows[first.clone()], position))
        });
        let mut builder =
            Builder { rows: &rows, given: predicate.positions(Mode::Input).map(argument_place).collect() };
        let mut group = |clauses: Range<usize>| {
            let pending = |&clause: &usize| Pending { clause, tests: rows[clause].tests.iter().collect() };
            let mut numbers = Vec::from_iter(clauses.clone());
            if predicate.dialect == Dialect::Kl1 && rows.len() <= MAX_WHOLE {
                patterns_first(&mut numbers, predicate, &rows);
            }
            let parts = numbers.chunks(if rows.len() > MAX_WHOLE { PART } else { MAX_WHOLE });
            Group {
                clauses,
                tree: parts.flat_map(|part| builder.tree(part.iter().map(pending).collect(), 0)).collect(),
            }
        };
        let groups = ranges.into_iter().map(&mut group).collect();
        Selection {
            rows,
            groups,
            key,
            is_indifferent: matches!(predicate.origin, Origin::Auxiliary(Role::Dispatch, _)),
        }
    }

    /// Whether it is compiled in parts. No node of its trees then has more than [`PART`] clauses.
    pub fn is_wide(&self) -> bool {
        self.rows.len() > MAX_WHOLE
    }

    /// For each clause, whether a call may have a choice between it and one nearby.
    pub fn contested(&self) -> Vec<bool> {
        let mut contested = vec![false; self.rows.len()];
        for Group { clauses, .. } in self.groups.iter().filter(|_| !self.is_indifferent) {
            for (a, b) in
                clauses.clone().flat_map(|b| (b.saturating_sub(LOOKAHEAD).max(clauses.start)..b).map(move |a| (a, b)))
            {
                if [a, b].iter().any(|&one| !contested[one]) && !exclusive(&self.rows[a], &self.rows[b]) {
                    (contested[a], contested[b]) = (true, true);
                }
            }
        }
        contested
    }
}

/// A `;` between clauses that exclude each other holds nothing up, so it is dropped.
fn groups(predicate: &Predicate, rows: &[Row]) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    for written in predicate.clauses.chunk_by(|a, b| a.group == b.group) {
        let start = groups.last().map_or(0, |last| last.end);
        let next = start..start + written.len();
        match groups.last_mut() {
            Some(last)
                if last.len() * next.len() <= MAX_PAIRS
                    && rows[last.clone()].iter().all(|a| rows[next.clone()].iter().all(|b| exclusive(a, b))) =>
            {
                last.end = next.end;
            }
            _ => groups.push(next),
        }
    }
    groups
}

/// KLIC looks for a term's pattern before it tries `\=` on that term, and programs rely on it. So such a clause goes
/// before an earlier one with the `\=`, if it has made the same tests so far and passes no other that it overlaps.
fn patterns_first(order: &mut [usize], predicate: &Predicate, rows: &[Row]) {
    for at in 1..order.len() {
        let own = &rows[order[at]];
        let yields = |row: &Row| {
            let (Some(test), Some(Test::Shape { place, .. })) = first_difference(row, own) else { return false };
            let is_difference = match test {
                Test::Compare { how: Comparison::Identity, accept, .. } => *accept == Order::UNLIKE,
                Test::Evaluate { expression, .. } => Operation::of_term(expression) == Some(Operation::Alike),
                _ => false,
            };
            is_difference && test.needs().contains(&place)
        };
        let is_rival = |&before: &usize| !exclusive(&rows[order[before]], own);
        let tier = |at: usize| predicate.clauses[order[at]].tier;
        let passed = (0..at)
            .rev()
            .filter(is_rival)
            .take_while(|&before| tier(before) == tier(at) && yields(&rows[order[before]]));
        if let Some(first) = passed.last() {
            order[first..=at].rotate_right(1);
        }
    }
}

fn first_difference<'a>(one: &'a Row, other: &'a Row) -> (Option<&'a Test>, Option<&'a Test>) {
    let same = one.tests.iter().zip(&other.tests).take_while(|(one, other)| one == other).count();
    (one.tests.get(same), other.tests.get(same))
}

/// Every clause needs the argument, and one needs nothing else: until it is bound the call can
/// neither commit nor fail.
fn is_key(rows: &[Row], position: usize) -> bool {
    let argument = argument_place(position);
    let waits = |test: &Test| match test {
        Test::Check { primitive, .. } if primitive.class() == Class::Peek => false,
        Test::Shape { place, .. } | Test::Check { place, .. } => *place == argument,
        Test::Compare { how: Comparison::Arithmetic, sides, .. } => {
            sides[0].as_variable() == Some(&argument) && sides[1].is_number()
        }
        Test::Evaluate { expression, .. } => {
            matches!(Operation::of_term(expression), Some(Operation::Class | Operation::Name | Operation::Arity))
                && test.needs() == [&argument]
        }
        _ => false,
    };
    let needs_nothing_else = |row: &Row| {
        let mut derived = Vec::new();
        row.tests.iter().all(|test| {
            let is_inside = |place: &&Name| {
                derived.contains(place) || place.strip_prefix(&*argument).is_some_and(|path| path.starts_with('_'))
            };
            let is_private = waits(test) || (!test.needs().is_empty() && test.needs().iter().all(is_inside));
            derived.extend(test.gives());
            is_private
        })
    };
    rows.iter().all(|row| row.tests.iter().any(waits)) && rows.iter().any(needs_nothing_else)
}

/// A clause with the tests that it has yet to make.
struct Pending<'a> {
    clause: usize,
    tests: Vec<&'a Test>,
}

impl Pending<'_> {
    fn find(&self, subject: &Test) -> Option<usize> {
        self.tests.iter().take(LOOKAHEAD).position(|test| test.same_subject(subject))
    }
}

struct Builder<'a> {
    rows: &'a [Row],
    /// The places that hold a value at this point of the tree.
    given: FxHashSet<Name>,
}

impl<'a> Builder<'a> {
    fn tree(&mut self, mut pending: Vec<Pending<'a>>, depth: usize) -> Vec<Node> {
        let mut nodes = Vec::new();
        pending.reverse();
        while let Some(first) = pending.last() {
            let Some(subject) = self.subject(first, &pending).filter(|_| depth < MAX_DEPTH) else {
                nodes.extend(
                    pending.pop().map(|last| Node::Clause(last.clause, last.tests.into_iter().cloned().collect())),
                );
                continue;
            };
            let arms = self.split(&mut pending, subject);
            nodes.push(Node::Branch(arms.into_iter().map(|(test, pending)| self.arm(test, pending, depth)).collect()));
        }
        nodes
    }

    /// The first clause's test that most of the clauses share. Among equals the earliest wins.
    fn subject(&self, first: &Pending<'a>, pending: &[Pending<'a>]) -> Option<&'a Test> {
        let ready = first
            .tests
            .iter()
            .take(LOOKAHEAD)
            .filter(|test| test.needs().iter().all(|place| self.given.contains(*place)));
        let others_without =
            |test: &&&Test| pending.iter().rev().take(LOOKAHEAD).filter(|other| other.find(test).is_none()).count();
        ready.min_by_key(others_without).copied()
    }

    /// Takes from the end of `pending` the clauses that test `subject`, and sorts them into arms.
    fn split(&self, pending: &mut Vec<Pending<'a>>, subject: &Test) -> Vec<(&'a Test, Vec<Pending<'a>>)> {
        let mut arms: Vec<(&Test, Vec<Pending>)> = Vec::new();
        let mut arm_of: FxHashMap<&Test, usize> = FxHashMap::default();
        let mut skipped: Vec<Pending> = Vec::new();
        while skipped.len() <= MAX_SKIPPED
            && let Some(mut next) = pending.pop()
        {
            let may_pass = || skipped.iter().all(|other| exclusive(&self.rows[other.clause], &self.rows[next.clause]));
            let Some(at) = next.find(subject).filter(|_| may_pass()) else {
                skipped.push(next);
                continue;
            };
            let test = next.tests.remove(at);
            let in_order = |arm: &usize| {
                matches!(test, Test::Shape { .. }) || arms[arm + 1..].iter().all(|later| contradict(later.0, test))
            };
            let arm = arm_of.get(test).copied().filter(in_order).unwrap_or(arms.len());
            if arm == arms.len() {
                arm_of.insert(test, arm);
                arms.push((test, Vec::new()));
            }
            arms[arm].1.push(next);
        }
        pending.extend(skipped.into_iter().rev());
        arms
    }

    fn arm(&mut self, test: &'a Test, pending: Vec<Pending<'a>>, depth: usize) -> Arm {
        let new: Vec<_> = test.gives().iter().filter(|place| self.given.insert((*place).clone())).collect();
        let then = self.tree(pending, depth + 1);
        for place in new {
            self.given.remove(place);
        }
        Arm { test: test.clone(), then }
    }
}
