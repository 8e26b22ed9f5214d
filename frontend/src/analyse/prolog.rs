//! Determinism analysis: what tells, at the call, that a clause cannot succeed.
//!
//! A call keeps a bit for each clause that may fit, and makes a choice point only if a later bit is still set when
//! a clause's tests have succeeded and it has not cut.

use crate::kernel::prolog::{Body, Clause, Inline, Program};
use parlog_syntax::vocabulary::{Order, SMALL_MAX, SMALL_MIN};
use parlog_syntax::{Kind, Name, Term};

/// Each index costs every call that has several clauses left.
const MAX_INDEXES: usize = 2;
const MAX_CHECKS: usize = 6;

/// The principal functor of a term, if one word tells it from others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Principal {
    Atom(Name),
    Small(i64),
    Cons,
    Structure(Name, usize),
}

impl Principal {
    pub fn of(term: &Term) -> Option<Principal> {
        Some(match &term.kind {
            Kind::Atom(name) => Principal::Atom(name.clone()),
            Kind::Integer(_) => {
                Principal::Small(term.as_i64().filter(|value| (SMALL_MIN..=SMALL_MAX).contains(value))?)
            }
            Kind::List(..) => Principal::Cons,
            Kind::Compound(name, args) => Principal::Structure(name.clone(), args.len()),
            _ => return None,
        })
    }
}

/// The clauses that fit each value of one argument.
#[derive(Debug)]
pub struct Index {
    pub position: usize,
    pub cases: Vec<(Principal, u64)>,
    /// The clauses that fit any other bound term.
    pub otherwise: u64,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Small(i64),
    Argument(usize),
    /// A field of an argument that has this principal functor.
    Field(usize, Principal, usize),
}

/// A clause's first goal, if the arguments may decide it before the head is unified.
#[derive(Debug)]
pub enum Check {
    Compare(Order, [Operand; 2]),
    Type(&'static str, bool, Operand),
}

#[derive(Debug)]
pub struct Selection {
    pub indexes: Vec<Index>,
    /// Each with the number of its clause.
    pub checks: Vec<(usize, Check)>,
}

impl Clause {
    /// Whether it cuts before its first call, so that it never needs a choice point.
    pub fn commits(&self) -> bool {
        let mut inline = self.goals.iter().map_while(|goal| goal.inline);
        inline.any(|inline| matches!(inline, Inline::Cut | Inline::Fail))
    }

    /// The principal functors that it accepts at a position, by its head or by a unification that starts its body.
    fn principals(&self, program: &Program, position: usize) -> Option<Vec<Principal>> {
        if let Some(Body::Clauses(rest)) = self.rest.map(|id| &program[id].body) {
            return Some(
                rest.iter().map(|clause| clause.principals(program, position)).collect::<Option<Vec<_>>>()?.concat(),
            );
        }
        let arg = &self.head[position];
        let unified = self.goals.first().filter(|goal| goal.inline == Some(Inline::Unify) && goal.args[0] == *arg);
        Some(vec![Principal::of(arg).or_else(|| Principal::of(&unified?.args[1]))?])
    }

    fn operand(&self, term: &Term) -> Option<Operand> {
        if let Some(Principal::Small(value)) = Principal::of(term) {
            return Some(Operand::Small(value));
        }
        term.as_variable()?;
        self.head.iter().enumerate().find_map(|(position, arg)| {
            let field = match &arg.kind {
                _ if arg == term => return Some(Operand::Argument(position)),
                Kind::List(items, _) => items[..1].iter().position(|item| item == term),
                _ => arg.children().position(|field| field == term),
            };
            Some(Operand::Field(position, Principal::of(arg)?, field?))
        })
    }

    fn check(&self) -> Option<Check> {
        let goal = self.goals.first()?;
        match goal.inline? {
            Inline::Compare(order) => {
                Some(Check::Compare(order, [self.operand(&goal.args[0])?, self.operand(&goal.args[1])?]))
            }
            Inline::Type(test, wanted) => Some(Check::Type(
                test,
                wanted,
                self.operand(&goal.args[0]).filter(|operand| matches!(operand, Operand::Argument(_)))?,
            )),
            _ => None,
        }
    }
}

impl Selection {
    pub fn new(program: &Program, clauses: &[Clause]) -> Selection {
        let arity = clauses.first().map_or(0, |clause| clause.head.len());
        let first_open = clauses.iter().position(|clause| !clause.commits()).unwrap_or(clauses.len());
        let mut indexes: Vec<Index> = Vec::new();
        for index in (0..arity).filter_map(|position| index(program, clauses, position)) {
            // Another index is worth its cost only where it may save a choice point.
            let is_open = |bits: u64| {
                (0..clauses.len()).any(|at| bits >> at & 1 == 1 && bits >> at > 1 && !clauses[at].commits())
            };
            let is_needed = indexes
                .iter()
                .all(|earlier| earlier.cases.iter().map(|case| case.1).chain([earlier.otherwise]).any(is_open));
            if indexes.len() < MAX_INDEXES
                && (is_needed || (first_open + 1 < clauses.len() && indexes[0].position == 0 && clauses.len() > 4))
            {
                indexes.push(index);
            }
        }
        let later = clauses.iter().enumerate().skip(first_open + 1);
        Selection {
            indexes,
            checks: later.filter_map(|(at, clause)| Some((at, clause.check()?))).take(MAX_CHECKS).collect(),
        }
    }
}

fn index(program: &Program, clauses: &[Clause], position: usize) -> Option<Index> {
    let mut index = Index { position, cases: Vec::new(), otherwise: 0 };
    for (at, clause) in clauses.iter().enumerate() {
        let Some(principals) = clause.principals(program, position) else {
            index.otherwise |= 1 << at;
            continue;
        };
        for principal in principals {
            match index.cases.iter_mut().find(|case| case.0 == principal) {
                Some(case) => case.1 |= 1 << at,
                None => index.cases.push((principal, 1 << at)),
            }
        }
    }
    // The first clause is tried at once, and finds out as quickly by itself.
    let tells_apart = index.cases.iter().any(|case| case.1 > 1) && (index.cases.len() > 1 || index.otherwise != 0);
    for (_, fitting) in &mut index.cases {
        *fitting |= index.otherwise;
    }
    tells_apart.then_some(index)
}
