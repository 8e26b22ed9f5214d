//! Turns each long run of facts into one clause that looks in a table, since rustc would take minutes over them.

use super::head::commit_test;
use super::{Lowering, Parts};
use crate::kernel::{Clause, Mode};
use parlog_syntax::MADE;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::facts::{Key, Search};
use parlog_syntax::vocabulary::{MAX_ARITY, SMALL_MAX, SMALL_MIN};
use parlog_syntax::{Dialect, Kind, Name, Term};
use rustc_hash::FxHashMap;

/// Fewer facts than this are compiled, which makes them a few times quicker.
const MIN_FACTS: usize = 200;
/// So many facts at either end may be left out, if they are general ones that would spoil the index.
const MAX_TRIMMED: usize = 8;

pub(super) struct Fact {
    args: Vec<Term>,
    /// For each argument, whether it is bound after commitment rather than matched.
    outputs: Vec<bool>,
}

impl Fact {
    /// The clause as a fact, if it is one. Its body may bind variables that are whole arguments, as GHC's facts do.
    pub fn of(parts: &Parts, dialect: Dialect) -> Option<Fact> {
        let is_goal = |goal: &&Term| goal.as_callable() != Some(("true", &[]));
        let [mut guard, body] = [parts.guard, parts.body]
            .map(|goals| goals.into_iter().flat_map(|goals| goals.operands(&[","])).filter(is_goal));
        if guard.next().is_some() {
            return None;
        }
        let mut fact =
            Fact { args: parts.head.to_vec(), outputs: parts.modes.iter().map(|&mode| mode == Mode::Output).collect() };
        for goal in body {
            let Some(("=", [variable, value])) = goal.as_callable().filter(|_| dialect != Dialect::Cp) else {
                return None;
            };
            let name = variable.as_variable()?;
            let uses = parts.head.iter().chain(parts.body).flat_map(Term::variables).filter(|other| *other == name);
            let at = parts.head.iter().position(|arg| arg == variable).filter(|_| uses.count() == 2)?;
            (fact.args[at], fact.outputs[at]) = (value.clone(), true);
        }
        let is_special = |term: &Term| matches!(term.as_callable(), Some(("$slot" | "?", [_])));
        let is_plain = !fact.args.iter().flat_map(Term::subterms).any(is_special);
        is_plain.then_some(fact)
    }

    fn side(&self, is_output: bool) -> impl Iterator<Item = &Term> {
        self.args.iter().zip(&self.outputs).filter(move |(_, output)| **output == is_output).map(|(arg, _)| arg)
    }

    fn ground_inputs(&self) -> Vec<bool> {
        self.side(false).map(Term::is_ground).collect()
    }

    fn key(&self, columns: &[usize]) -> Key {
        let (inputs, mut key): (Vec<_>, _) = (self.side(false).collect(), Key::default());
        let parts = columns.iter().flat_map(|&column| inputs[column].subterms());
        for constant in parts.filter(|part| part.children().next().is_none()).take(Key::CONSTANTS) {
            match (&constant.kind, constant.as_i64()) {
                (Kind::Atom(text) | Kind::String(text), _) => key.add_text(text),
                (Kind::Float(bits), _) => key.add_number(*bits),
                (_, Some(value @ SMALL_MIN..=SMALL_MAX)) => key.add_number(value as u64),
                _ => {}
            }
        }
        key
    }

    fn row(&self, span: Span) -> Term {
        let mut slots = FxHashMap::<Name, usize>::default();
        let mut sides = [false, true]
            .map(|is_output| {
                Term::apply("h", self.side(is_output).cloned().collect(), span).rewrite(&mut |part| {
                    let next = slots.len();
                    let slot = *slots.entry(part.as_variable()?.clone()).or_insert(next);
                    Some(Term::apply("$slot", vec![Term::integer(slot, span)], span))
                })
            })
            .to_vec();
        sides.push(Term::integer(slots.len(), span));
        Term::apply("r", sides, span)
    }
}

/// Clauses in a row that become one.
pub(super) struct Run {
    pub clauses: std::ops::Range<usize>,
    facts: Vec<Fact>,
    search: Search,
}

/// The runs of facts among the clauses, each of which comes with its [`Clause::tier`].
pub(super) fn runs(clauses: &[(Parts, usize)], dialect: Dialect) -> Vec<Run> {
    if clauses.len() < MIN_FACTS || dialect == Dialect::Logix {
        return Vec::new();
    }
    let mut facts: Vec<_> = clauses.iter().map(|(parts, _)| Fact::of(parts, dialect)).collect();
    let group = |at: usize| clauses.get(at).map(|(parts, _)| parts.group);
    let is_alone = |at: usize| group(at) != group(at.wrapping_sub(1)) && group(at) != group(at + 1);
    let is_joined = |&a: &usize, &b: &usize| {
        matches!((&facts[a], &facts[b]), (Some(one), Some(other)) if one.outputs == other.outputs)
            && clauses[a].1 == clauses[b].1
            && (group(a) == group(b) || (is_alone(a) && is_alone(b) && dialect != Dialect::Cp))
    };
    let numbers: Vec<_> = (0..clauses.len()).collect();
    let trimmed = |run: &[usize]| {
        let ground = |at: usize| facts[at].as_ref().map(Fact::ground_inputs);
        let usual = ground(run[run.len() / 2]);
        let is_odd = |at: &&usize| ground(**at) != usual;
        let start = run[..MAX_TRIMMED].iter().rfind(is_odd).map_or(run[0], |at| at + 1);
        start..run[run.len() - MAX_TRIMMED..].iter().find(is_odd).map_or(run[0] + run.len(), |&at| at)
    };
    let ranges: Vec<_> = numbers.chunk_by(is_joined).filter(|run| run.len() >= MIN_FACTS).map(trimmed).collect();
    let run = |clauses: std::ops::Range<usize>| Run {
        facts: facts[clauses.clone()].iter_mut().flat_map(Option::take).collect(),
        search: match () {
            () if dialect == Dialect::Cp => Search::Unifying,
            () if is_alone(clauses.start) => Search::First,
            () => Search::Any,
        },
        clauses,
    };
    ranges.into_iter().map(run).collect()
}

impl Run {
    fn table(&self, span: Span) -> Term {
        let mut is_ground = self.facts[0].ground_inputs();
        for fact in &self.facts {
            for (all, own) in is_ground.iter_mut().zip(fact.ground_inputs()) {
                *all &= own;
            }
        }
        // Any argument of a unifying head may be meant as an output, but the first seldom is.
        let most = if self.search == Search::Unifying { 1 } else { usize::MAX };
        let columns: Vec<_> = (0..is_ground.len()).filter(|&column| is_ground[column]).take(most).collect();
        let count = if columns.is_empty() { 1 } else { self.facts.len().min(MAX_ARITY) };
        let mut buckets = vec![Vec::new(); count];
        for fact in &self.facts {
            buckets[fact.key(&columns).bucket(count)].push(fact.row(span));
        }
        let parts = vec![
            Term::integer(self.search as u8, span),
            Term::apply("k", columns.into_iter().map(|column| Term::integer(column, span)).collect(), span),
            Term::apply(
                "b",
                buckets.into_iter().map(|rows| Term::list(rows, Term::atom("[]", span), span)).collect(),
                span,
            ),
        ];
        Term::apply("t", parts, span)
    }
}

impl Lowering<'_> {
    /// The clause that stands for a whole run, whose first clause is `first`.
    pub(super) fn table_clause(&mut self, run: &Run, first: Parts) -> Clause {
        let (span, outputs) = (first.span, &run.facts[0].outputs);
        let apply = |name, args| Term::apply(name, args, span);
        let variable = |name: String| Term::variable(format!("_{name}{MADE}").into(), span);
        let head: Vec<_> = (0..outputs.len()).map(|at| variable(format!("A{at}"))).collect();
        let inputs = (0..head.len()).filter(|&at| !outputs[at]).map(|at| head[at].clone()).collect();
        let (targets, values): (Vec<_>, Vec<_>) =
            (0..head.len()).filter(|&at| outputs[at]).map(|at| (head[at].clone(), variable(format!("V{at}")))).unzip();
        let (row, pending) = (variable("Row".into()), variable("Pending".into()));
        let found =
            if run.search == Search::Unifying { apply("$head", vec![pending]) } else { apply("h", values.clone()) };
        let search = apply("is", vec![row.clone(), apply("$row", vec![apply("h", inputs), run.table(span)])]);
        let guard = apply(",", vec![search, apply("=", vec![found, row])]);
        let bindings = targets.into_iter().zip(values).map(|(target, value)| apply("=", vec![target, value]));
        let body = Term::conjunction(bindings, span);
        let mut clause = self.clause(Parts { head: &head, guard: Some(&guard), body: Some(&body), ..first });
        if run.search == Search::Unifying {
            clause.tests.push(commit_test(run.clauses.start, 0, span));
        }
        clause
    }
}
