//! A plain interpreter for the part of Parlog that the generator writes. It shares only the reader with the compiler.
//!
//! It goes over the whole tree of goals again and again until none can move. A guard is run afresh at each try.

use super::generator::Clause;
use crate::read;
use parlog_syntax::{Kind, Name, Term as Written};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone)]
enum Term {
    Variable(Rc<OnceCell<Term>>),
    Integer(i64),
    Node(Name, Rc<[Term]>),
}

type Names = HashMap<Name, Term>;

fn build(written: &Written, names: &mut Names) -> Term {
    match &written.kind {
        Kind::Variable(name) => names.entry(name.clone()).or_insert_with(|| Term::Variable(Rc::default())).clone(),
        Kind::Atom(name) => Term::Node(name.clone(), Rc::new([])),
        Kind::Compound(name, args) => Term::Node(name.clone(), args.iter().map(|arg| build(arg, names)).collect()),
        Kind::List(items, tail) => {
            let tail = build(tail, names);
            items.iter().rfold(tail, |tail, item| Term::Node(".".into(), Rc::new([build(item, names), tail])))
        }
        _ => Term::Integer(written.as_i64().unwrap()),
    }
}

impl Term {
    fn value(&self) -> &Term {
        match self {
            Term::Variable(cell) => cell.get().map_or(self, Term::value),
            _ => self,
        }
    }
}

/// Why a goal has not succeeded, from the mildest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stop {
    Waits,
    Fails,
    TooLong,
}

enum Goal {
    Call(Term),
    Both(Box<Goal>, Box<Goal>),
    Then(Box<Goal>, Term),
}

pub struct Interpreter {
    /// Each with its head, guard and body as one term.
    clauses: Vec<(Clause, Written)>,
    steps_left: usize,
    /// Commitments and bindings so far, outside guards.
    moves: usize,
}

impl Interpreter {
    pub fn new(clauses: &[Clause]) -> Interpreter {
        let whole = |clause: &Clause| read(&format!("c({}, ({}), ({}))", clause.head, clause.guard, clause.body));
        Interpreter {
            clauses: clauses.iter().map(|clause| (clause.clone(), whole(clause))).collect(),
            steps_left: 0,
            moves: 0,
        }
    }

    /// What `--query` prints; after a deadlock, only the last line. `None` if that takes too long.
    pub fn answer(&mut self, query: &str) -> Option<String> {
        self.steps_left = 20_000;
        let (query, mut names, mut lines) = (read(query), Names::new(), Vec::new());
        match self.finish(build(&query, &mut names)) {
            Ok(()) => {}
            Err(Stop::Waits) => return Some("deadlocked\n".into()),
            Err(Stop::Fails) => return Some("failed\n".into()),
            Err(Stop::TooLong) => return None,
        }
        for name in query.variables().filter(|name| !name.starts_with('_')) {
            lines.push(format!("{name} = {}\n", self.text(&names[name]).ok()?));
        }
        Some(lines.concat() + "succeeded\n")
    }

    fn spend(&mut self) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Stop::TooLong)?;
        Ok(())
    }

    fn text(&mut self, term: &Term) -> Result<String, Stop> {
        self.spend()?;
        let Term::Node(name, args) = term.value() else { return Ok(evaluate(term)?.to_string()) };
        let args = args.iter().map(|arg| self.text(arg)).collect::<Result<Vec<_>, _>>()?;
        Ok(match (&**name, &args[..]) {
            (_, []) => name.to_string(),
            (".", [head, tail]) if tail == "[]" => format!("[{head}]"),
            (".", [head, tail]) => format!("[{head},{}", &tail[1..]),
            _ => format!("{name}({})", args.join(",")),
        })
    }

    fn finish(&mut self, goal: Term) -> Result<(), Stop> {
        let mut goal = Goal::Call(goal);
        loop {
            let before = self.moves;
            let Some(left) = self.advance(goal)? else { return Ok(()) };
            if self.moves == before {
                return Err(Stop::Waits);
            }
            goal = left;
        }
    }

    fn guard(&mut self, goal: &Term) -> Result<(), Stop> {
        let moves = self.moves;
        let outcome = self.finish(goal.clone());
        self.moves = moves;
        outcome
    }

    /// What is left of the goal.
    fn advance(&mut self, goal: Goal) -> Result<Option<Goal>, Stop> {
        Ok(match goal {
            Goal::Both(one, other) => match (self.advance(*one)?, self.advance(*other)?) {
                (Some(one), Some(other)) => Some(Goal::Both(one.into(), other.into())),
                (one, other) => one.or(other),
            },
            Goal::Then(first, then) => match self.advance(*first)? {
                Some(first) => Some(Goal::Then(first.into(), then)),
                None => self.advance(Goal::Call(then))?,
            },
            Goal::Call(call) => match self.reduce(&call) {
                Err(Stop::Waits) => Some(Goal::Call(call)),
                outcome => {
                    self.moves += 1;
                    outcome?.map(|next| self.advance(next)).transpose()?.flatten()
                }
            },
        })
    }

    fn reduce(&mut self, call: &Term) -> Result<Option<Goal>, Stop> {
        self.spend()?;
        let Term::Node(name, args) = call.value() else { unreachable!() };
        let goal = |term: &Term| Box::new(Goal::Call(term.clone()));
        let holds = match (&**name, &args[..]) {
            ("true", []) => true,
            (",", [one, other]) => return Ok(Some(Goal::Both(goal(one), goal(other)))),
            ("&", [first, then]) => return Ok(Some(Goal::Then(goal(first), then.clone()))),
            (";", [Term::Node(_, branch), otherwise]) => {
                return Ok(Some(*goal(if self.decide(&branch[0])? { &branch[1] } else { otherwise })));
            }
            ("not", [negated]) => !self.decide(negated)?,
            ("=", [left, right]) => self.unify(left, right)?,
            ("is", [result, expression]) => self.unify(result, &Term::Integer(evaluate(expression)?))?,
            ("<", [left, right]) => evaluate(left)? < evaluate(right)?,
            (">=", [left, right]) => evaluate(left)? >= evaluate(right)?,
            ("=:=", [left, right]) => evaluate(left)? == evaluate(right)?,
            ("=\\=", [left, right]) => evaluate(left)? != evaluate(right)?,
            _ => return self.choose(name, args).map(Some),
        };
        if holds { Ok(None) } else { Err(Stop::Fails) }
    }

    fn decide(&mut self, condition: &Term) -> Result<bool, Stop> {
        match self.guard(condition) {
            Err(Stop::Fails) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    fn choose(&mut self, name: &str, args: &[Term]) -> Result<Goal, Stop> {
        let own = self.clauses.iter().filter(|(clause, _)| clause.name() == name);
        let mut verdict = Stop::Fails;
        for (clause, whole) in own.cloned().collect::<Vec<_>>() {
            if clause.is_fallback && verdict == Stop::Waits {
                break;
            }
            let (mut names, [head, guard, body]) = (Names::new(), whole.as_callable().unwrap().1) else {
                unreachable!()
            };
            let (inputs, outputs) = head.as_callable().unwrap().1.split_at(clause.inputs);
            let matched =
                inputs.iter().zip(args).filter_map(|(pattern, arg)| fit(pattern, arg, &mut names).err()).max();
            match matched.map_or_else(|| self.guard(&build(guard, &mut names)), Err) {
                Ok(()) => {}
                // A flat test can fail while the match waits.
                Err(Stop::Waits) if clause.is_flat && self.guard(&build(guard, &mut names)) == Err(Stop::Fails) => {
                    continue;
                }
                Err(Stop::Fails) => continue,
                Err(Stop::TooLong) => return Err(Stop::TooLong),
                Err(Stop::Waits) => {
                    verdict = Stop::Waits;
                    continue;
                }
            }
            for (output, arg) in outputs.iter().zip(&args[clause.inputs..]) {
                if !self.unify(&build(output, &mut names), arg)? {
                    return Err(Stop::Fails);
                }
            }
            return Ok(Goal::Call(build(body, &mut names)));
        }
        Err(verdict)
    }

    fn unify(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        self.spend()?;
        Ok(match (left.value(), right.value()) {
            (Term::Variable(one), Term::Variable(other)) if Rc::ptr_eq(one, other) => true,
            (Term::Variable(cell), value) | (value, Term::Variable(cell)) => cell.set(value.clone()).is_ok(),
            (Term::Integer(one), Term::Integer(other)) => one == other,
            (Term::Node(name, lefts), Term::Node(other, rights)) if name == other => lefts
                .iter()
                .zip(&**rights)
                .try_fold(true, |fits, (left, right)| Ok(fits && self.unify(left, right)?))?,
            _ => false,
        })
    }
}

/// One-way matching, for a pattern in which no variable is repeated.
fn fit(pattern: &Written, term: &Term, names: &mut Names) -> Result<(), Stop> {
    let rest;
    let parts: Vec<&Written> = match (&pattern.kind, term.value()) {
        (Kind::Variable(name), _) => {
            names.insert(name.clone(), term.clone());
            return Ok(());
        }
        (_, Term::Variable(_)) => return Err(Stop::Waits),
        (_, &Term::Integer(value)) => return if pattern.as_i64() == Some(value) { Ok(()) } else { Err(Stop::Fails) },
        (Kind::List(items, tail), Term::Node(name, _)) if &**name == "." => {
            rest = Written::list(items[1..].to_vec(), (**tail).clone(), pattern.span);
            vec![&items[0], &rest]
        }
        (_, Term::Node(name, _)) => {
            pattern.as_callable().filter(|own| own.0 == &**name).ok_or(Stop::Fails)?.1.iter().collect()
        }
    };
    let Term::Node(_, args) = term.value() else { unreachable!() };
    parts.into_iter().zip(&**args).filter_map(|(part, arg)| fit(part, arg, names).err()).max().map_or(Ok(()), Err)
}

fn evaluate(term: &Term) -> Result<i64, Stop> {
    let (name, [left, right]) = match term.value() {
        Term::Variable(_) => return Err(Stop::Waits),
        Term::Integer(value) => return Ok(*value),
        Term::Node(name, args) => (name, [evaluate(&args[0])?, evaluate(&args[1])?]),
    };
    Ok(match &**name {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        _ => left.rem_euclid(right),
    })
}
