//! The built-in predicates that call no goal.

use super::number::{self, Fault, Number};
use super::term::Term;
use super::verdict::{Unsure, Verdict};

/// Where a goal stands, which decides what arithmetic makes of a non-number.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Body,
    Guard,
    /// In a closure that is called under a guard. That is a body if it was compiled, and part of the guard if not.
    Either,
}

/// Why an expression has no value. One that comes later here prevails.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Trouble {
    Raises(String),
    Waits,
    NotEvaluable(String),
    Fails,
    Unsure,
}

impl Trouble {
    /// Of two that are alike, the first.
    fn or(self, other: Trouble) -> Trouble {
        if std::mem::discriminant(&self) == std::mem::discriminant(&other) { self } else { self.max(other) }
    }

    fn verdict(self) -> Result<Verdict, Unsure> {
        match self {
            Trouble::Raises(formal) | Trouble::NotEvaluable(formal) => Ok(Verdict::error(formal)),
            Trouble::Waits => Ok(Verdict::of(None)),
            Trouble::Fails => Ok(Verdict::of(Some(false))),
            Trouble::Unsure => Err(Unsure),
        }
    }
}

fn all(values: impl Iterator<Item = Result<Number, Trouble>>) -> Result<Vec<Number>, Trouble> {
    let mut numbers = Vec::new();
    let troubles = values.filter_map(|value| value.map(|number| numbers.push(number)).err());
    troubles.reduce(Trouble::or).map_or(Ok(numbers), Err)
}

fn evaluate(term: &Term, place: Place) -> Result<Number, Trouble> {
    let (name, args) = match term.value() {
        Term::Variable(_) => return Err(Trouble::Waits),
        Term::Number(number) => return Ok(number.clone()),
        Term::Node(name, args) => (name, args),
    };
    // Only in a body may a variable hold an expression.
    match place {
        Place::Guard if args.is_empty() || matches!(term, Term::Variable(_)) => return Err(Trouble::Fails),
        Place::Either if args.is_empty() || matches!(term, Term::Variable(_)) => return Err(Trouble::Unsure),
        _ if args.is_empty() => return Err(Trouble::NotEvaluable(format!("type_error(evaluable,/({name},0))"))),
        _ => {}
    }
    number::apply(name, &all(args.iter().map(|arg| evaluate(arg, place)))?).map_err(|fault| match fault {
        Fault::Evaluation(what) => Trouble::Raises(format!("evaluation_error({what})")),
        Fault::NotInteger(culprit) => {
            Trouble::Raises(format!("type_error(integer,{})", Term::Number(culprit).text().unwrap()))
        }
        Fault::TooLarge => Trouble::Unsure,
    })
}

fn assign(result: &Term, expression: &Term, place: Place) -> Result<Verdict, Unsure> {
    match evaluate(expression, place) {
        Ok(number) => Ok(Verdict::of(Some(result.unify(&Term::Number(number))))),
        Err(trouble) => trouble.verdict(),
    }
}

fn compare(operator: &str, sides: &[Term], place: Place) -> Result<Verdict, Unsure> {
    // `=\=` evaluates only what is written as arithmetic, and compares anything else as a term.
    let is_plain = |side: &Term| !matches!(side, Term::Node(_, args) if !args.is_empty());
    if operator == "=\\=" && sides.iter().any(|side| is_plain(side) && side.parts().is_some()) {
        let texts = sides.iter().map(|side| side.text().filter(|_| is_plain(side)));
        let texts = texts.collect::<Option<Vec<_>>>().ok_or(Unsure)?;
        return Ok(Verdict::of(Some(texts[0] != texts[1])));
    }
    // Each side is evaluated apart, so neither kind of error prevails over the other, or over a wait.
    let side = |side| match evaluate(side, place) {
        Err(Trouble::NotEvaluable(formal)) => Err(Trouble::Raises(formal)),
        value => value,
    };
    let order = match all(sides.iter().map(side)) {
        Ok(numbers) => numbers[0].compare(&numbers[1]),
        Err(trouble) => return trouble.verdict(),
    };
    Ok(Verdict::of(Some(match operator {
        "<" => order.is_lt(),
        "=<" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "=:=" => order.is_eq(),
        _ => order.is_ne(),
    })))
}

/// An array is a term with its items as arguments, and an update copies it. The programs make no index out of range.
fn array_operation(name: &str, args: &[Term]) -> Result<Verdict, Unsure> {
    let (result, inputs) = args.split_last().unwrap();
    if inputs.iter().any(Term::is_unbound) {
        return if name == "array_new" { Err(Unsure) } else { Ok(Verdict::of(None)) };
    }
    let items = |array: &Term| array.parts().unwrap().1.to_vec();
    let index = |term: &Term| term.text().and_then(|text| text.parse::<usize>().ok()).ok_or(Unsure);
    let value = match (name, inputs) {
        ("array_new", [size, item]) => Term::node("array", &vec![item.clone(); index(size)?]),
        ("list_to_array", [list]) => {
            Term::node("array", &list.items().filter(|items| !items.iter().any(Term::is_unbound)).ok_or(Unsure)?)
        }
        ("array_to_list", [array]) => Term::list(&items(array), Term::node("[]", &[])),
        ("array_size", [array]) => Term::Number(Number::Integer(items(array).len().into())),
        ("array_get", [at, array]) => items(array)[index(at)?].clone(),
        ("array_set", [at, item, array]) => {
            let mut items = items(array);
            items[index(at)?] = item.clone();
            Term::node("array", &items)
        }
        _ => panic!("no predicate {name}"),
    };
    Ok(Verdict::of(Some(result.unify(&value))))
}

pub fn is_arithmetic(name: &str) -> bool {
    matches!(name, "is" | "plus" | "times" | "<" | "=<" | ">" | ">=" | "=:=" | "=\\=")
}

pub fn run(name: &str, args: &[Term], place: Place) -> Result<Verdict, Unsure> {
    let is_float = |term: &Term| matches!(term.value(), Term::Number(Number::Float(_)));
    Ok(Verdict::of(match (name, args) {
        ("true", []) => Some(true),
        ("fail", []) => Some(false),
        ("=", [term, pattern]) if place == Place::Guard => pattern.fits(term),
        ("=", [left, right]) => Some(left.unify(right)),
        ("==", [left, right]) => Some(left.text().ok_or(Unsure)? == right.text().ok_or(Unsure)?),
        ("integer" | "float" | "number", [term]) if term.is_unbound() => None,
        ("integer", [term]) => Some(term.parts().is_none() && !is_float(term)),
        ("float", [term]) => Some(is_float(term)),
        ("number", [term]) => Some(term.parts().is_none()),
        ("is", [result, expression]) => return assign(result, expression, place),
        ("plus", [_, _, result]) => return assign(result, &Term::node("+", &args[..2]), place),
        ("times", [_, _, result]) => return assign(result, &Term::node("*", &args[..2]), place),
        _ if is_arithmetic(name) => return compare(name, args, place),
        _ => return array_operation(name, args),
    }))
}
