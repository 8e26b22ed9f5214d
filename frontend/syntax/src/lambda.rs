//! Lambdas: `\X^Y^Goal` and `Free+\X^Goal`.

use crate::Term;

pub struct Lambda<'a> {
    /// The variables in it are shared with the surroundings.
    pub free: Option<&'a Term>,
    /// The parameters and the goal, joined by `^`.
    pub rest: &'a Term,
}

impl<'a> Lambda<'a> {
    pub fn of(term: &'a Term) -> Option<Lambda<'a>> {
        match term.as_callable()? {
            ("\\", [rest]) => Some(Lambda { free: None, rest }),
            ("+\\", [free, rest]) => Some(Lambda { free: Some(free), rest }),
            _ => None,
        }
    }

    /// The parameters and the goal.
    pub fn parts(&self) -> (Vec<&'a Term>, &'a Term) {
        let (mut parameters, mut goal) = (Vec::new(), self.rest);
        while let Some(("^", [parameter, rest])) = goal.as_callable() {
            parameters.push(parameter);
            goal = rest;
        }
        (parameters, goal)
    }
}
