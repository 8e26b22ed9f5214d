//! The reference's terms.

use super::number::Number;
use parlog_syntax::{Kind, Name, Term as Written};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

type Cell = Rc<OnceCell<Term>>;

#[derive(Clone)]
pub enum Term {
    Variable(Cell),
    Number(Number),
    Node(Name, Rc<[Term]>),
}

pub type Names = HashMap<Name, Term>;

impl Term {
    pub fn node(name: &str, args: &[Term]) -> Term {
        Term::Node(name.into(), args.into())
    }

    pub fn list(items: &[Term], tail: Term) -> Term {
        items.iter().rfold(tail, |tail, item| Term::node(".", &[item.clone(), tail]))
    }

    pub fn build(written: &Written, names: &mut Names) -> Term {
        let mut all = |terms: &[Written]| terms.iter().map(|term| Term::build(term, names)).collect::<Vec<_>>();
        match &written.kind {
            Kind::Variable(name) => names.entry(name.clone()).or_insert_with(|| Term::Variable(Rc::default())).clone(),
            Kind::Atom(name) | Kind::String(name) => Term::node(name, &[]),
            Kind::Integer(value) => Term::Number(Number::Integer(value.clone())),
            Kind::Float(bits) => Term::Number(Number::Float(f64::from_bits(*bits))),
            Kind::Compound(name, args) => Term::node(name, &all(args)),
            Kind::List(items, tail) => Term::list(&all(items), Term::build(tail, names)),
        }
    }

    pub fn value(&self) -> &Term {
        match self {
            Term::Variable(cell) => cell.get().map_or(self, Term::value),
            _ => self,
        }
    }

    pub fn is_unbound(&self) -> bool {
        matches!(self.value(), Term::Variable(_))
    }

    pub fn parts(&self) -> Option<(&str, &[Term])> {
        if let Term::Node(name, args) = self.value() { Some((name, args)) } else { None }
    }

    /// One of its own variables is bound to a compound term.
    pub fn holds_compound(&self) -> bool {
        match self {
            Term::Node(_, args) => args.iter().any(Term::holds_compound),
            _ => self.parts().is_some_and(|(_, args)| !args.is_empty()),
        }
    }

    /// `None` unless it is a whole list.
    pub fn items(&self) -> Option<Vec<Term>> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let (".", [item, tail]) = rest.parts()? {
            items.push(item.clone());
            rest = tail;
        }
        Some(items)
    }

    /// Without operators. `None` unless it is ground.
    pub fn text(&self) -> Option<String> {
        let all = |terms: &[Term]| Some(terms.iter().map(Term::text).collect::<Option<Vec<_>>>()?.join(","));
        Some(match self.value() {
            Term::Variable(_) => return None,
            Term::Number(Number::Integer(value)) => value.to_string(),
            Term::Number(Number::Float(value)) => format!("{value:?}"),
            Term::Node(name, args) if args.is_empty() => name.to_string(),
            Term::Node(name, _) if &**name == "." => format!("[{}]", all(&self.items()?)?),
            Term::Node(name, args) => format!("{name}({})", all(args)?),
        })
    }

    /// A copy with new variables, but for those that `renamed` already maps. It looks inside no variable.
    pub fn rename(&self, renamed: &mut Vec<(Term, Term)>) -> Term {
        match self {
            Term::Variable(cell) => {
                let found = renamed.iter().find(|(old, _)| matches!(old, Term::Variable(old) if Rc::ptr_eq(old, cell)));
                let found = found.map(|(_, new)| new.clone());
                found.unwrap_or_else(|| renamed.push_mut((self.clone(), Term::Variable(Rc::default()))).1.clone())
            }
            Term::Number(_) => self.clone(),
            Term::Node(name, args) => Term::Node(name.clone(), args.iter().map(|arg| arg.rename(renamed)).collect()),
        }
    }

    pub fn unify(&self, other: &Term) -> bool {
        match (self.value(), other.value()) {
            (Term::Variable(one), Term::Variable(other)) if Rc::ptr_eq(one, other) => true,
            (Term::Variable(cell), value) | (value, Term::Variable(cell)) => cell.set(value.clone()).is_ok(),
            (Term::Number(one), Term::Number(other)) => one.is_same(other),
            (Term::Node(name, lefts), Term::Node(other, rights)) => {
                name == other && lefts.len() == rights.len() && lefts.iter().zip(&**rights).all(|(a, b)| a.unify(b))
            }
            _ => false,
        }
    }

    /// One-way matching, for a pattern whose variables are new and not repeated. `None` if it must wait.
    pub fn fits(&self, term: &Term) -> Option<bool> {
        match (self, term.value()) {
            (Term::Variable(_), _) => Some(self.unify(term)),
            (_, Term::Variable(_)) => None,
            (Term::Node(name, parts), Term::Node(other, args)) if name == other && parts.len() == args.len() => {
                let verdicts: Vec<_> = parts.iter().zip(&**args).map(|(part, arg)| part.fits(arg)).collect();
                if verdicts.contains(&Some(false)) {
                    Some(false)
                } else {
                    verdicts.iter().try_fold(true, |_, &fits| fits)
                }
            }
            _ => Some(self.unify(term)),
        }
    }
}
