//! Grammar rules as clauses, for the compiler and for `phrase/3`.

use crate::MADE;
use crate::source::Span;
use crate::{Kind, Term};

/// The error is the part that is no grammar body, or no head.
pub type Translated = Result<Term, Term>;

#[derive(Default)]
pub struct Grammar {
    made: usize,
}

impl Grammar {
    fn fresh(&mut self, span: Span) -> Term {
        self.made += 1;
        Term::variable(format!("_S{MADE}{}", self.made).into(), span)
    }

    pub fn rule(&mut self, head: &Term, body: &Term, span: Span) -> Translated {
        let (start, end) = (self.fresh(span), self.fresh(span));
        let (head, body) = match head.as_callable() {
            Some((",", [head, pushed])) => {
                let rest = self.fresh(span);
                (head, Term::conjunction([self.body(body, &start, &rest)?, self.body(pushed, &end, &rest)?], span))
            }
            _ => (head, self.body(body, &start, &end)?),
        };
        Ok(Term::apply(":-", vec![nonterminal(head, &start, &end)?, body], span))
    }

    pub fn body(&mut self, body: &Term, start: &Term, end: &Term) -> Translated {
        let span = body.span;
        let join = |name: &str, left, right| Term::apply(name, vec![left, right], span);
        let in_place = |goal| join(",", goal, join("=", start.clone(), end.clone()));
        if let Some(items) = body.as_list() {
            return Ok(join("=", start.clone(), Term::list(items.to_vec(), end.clone(), span)));
        }
        if let Kind::String(text) = &body.kind {
            let codes = text.chars().map(|character| Term::integer(u32::from(character), span)).collect();
            return Ok(join("=", start.clone(), Term::list(codes, end.clone(), span)));
        }
        Ok(match body.as_callable() {
            Some((name @ ("," | "->" | "*->"), [first, second])) => {
                let middle = self.fresh(span);
                join(name, self.body(first, start, &middle)?, self.body(second, &middle, end)?)
            }
            Some((";" | "|", [one, other])) => join(";", self.body(one, start, end)?, self.body(other, start, end)?),
            Some((":", [module, inner])) => join(":", module.clone(), self.body(inner, start, end)?),
            Some(("\\+", [negated])) => {
                let rest = self.fresh(span);
                in_place(Term::apply("\\+", vec![self.body(negated, start, &rest)?], span))
            }
            Some(("{}", [goal])) => in_place(goal.clone()),
            Some(("{}", [])) => in_place(Term::atom("true", span)),
            Some(("!", [])) => in_place(body.clone()),
            None if matches!(body.kind, Kind::Variable(_)) => {
                Term::apply("phrase", vec![body.clone(), start.clone(), end.clone()], span)
            }
            _ => nonterminal(body, start, end)?,
        })
    }
}

fn nonterminal(term: &Term, start: &Term, end: &Term) -> Translated {
    match term.as_callable().ok_or_else(|| term.clone())? {
        (":", [module, inner]) => {
            Ok(Term::apply(":", vec![module.clone(), nonterminal(inner, start, end)?], term.span))
        }
        (name, args) => Ok(Term::apply(name, [args, &[start.clone(), end.clone()]].concat(), term.span)),
    }
}
