//! Whole terms: copying, sorting and translating them.

use crate::engine::{Copying, Engine, Record, Value};
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop, require};
use parlog_builtins::primitives::import::{Variables, import};
use parlog_builtins::primitives::text::find_text;
use parlog_heap::{Allocate, Shape, Term, is_cyclic, subterms};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Order;
use parlog_syntax::{self as syntax, MAX_DEPTH, dcg};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

/// How many items a list has, and what they are followed by. A cyclic list is followed by a part of itself.
fn skip(list: Term) -> (usize, Term) {
    let (mut rest, mut milestone, mut count) = (list.value(), list.value(), 0usize);
    while rest.is_cons() {
        (rest, count) = (rest.tail().value(), count + 1);
        if rest == milestone {
            break;
        } else if count.is_power_of_two() {
            milestone = rest;
        }
    }
    (count, rest)
}

pub fn skip_list_3(e: &mut Engine, [list, count, rest]: [Term; 3]) -> Outcome {
    let found = skip(list);
    e.give(count, Term::int(found.0 as i64)).and_then(|()| e.give(rest, found.1))
}

/// Fails for a term that is cyclic or huge, and else says whether the two are variants.
pub fn variant_3(e: &mut Engine, [left, right, answer]: [Term; 3]) -> Outcome {
    let (mut other, copying) = (Record::default(), Copying::Canonical(e.most_words()));
    require(e.copy.refill(&[left], copying) && other.refill(&[right], copying))?;
    e.give(answer, if e.copy.is_like(&other) { atom!("true") } else { atom!("false") })
}

pub fn term_variables_2(e: &mut Engine, [term, list]: [Term; 2]) -> Outcome {
    e.check_partial_list(list)?;
    let mut seen = FxHashSet::default();
    e.give_list(list, &subterms(term).filter(|part| part.is_var() && seen.insert(*part)).collect::<Vec<_>>())
}

pub fn ground_1(_: &mut Engine, [term]: [Term; 1]) -> Outcome {
    require(!subterms(term).any(Term::is_var))
}

pub fn acyclic_term_1(_: &mut Engine, [term]: [Term; 1]) -> Outcome {
    require(!is_cyclic(term))
}

pub fn unify_with_occurs_check_2(e: &mut Engine, [left, right]: [Term; 2]) -> Outcome {
    require(e.unify(left, right) && !is_cyclic(left))
}

pub fn compare_3(e: &mut Engine, [order, left, right]: [Term; 3]) -> Outcome {
    let names = [(Order::LESS, atom!("<")), (Order::EQUAL, atom!("=")), (Order::GREATER, atom!(">"))];
    if !order.is_var() && names.iter().all(|name| name.1 != order) {
        return Err(if order.is_atom() {
            e.domain_error(atom!("order"), order)
        } else {
            e.type_error(atom!("atom"), order)
        });
    }
    let found = e.order(left, right);
    e.give(order, names.iter().find(|name| name.0 == found).ok_or(Stop::Fail)?.1)
}

impl Engine {
    fn check_partial_list(&mut self, list: Term) -> Outcome {
        let (_, end) = skip(list);
        if end.is_var() || end == Term::NIL { Ok(()) } else { Err(self.type_error(atom!("list"), list)) }
    }

    /// Stable. `key` gives the part of an item to go by.
    fn sort(
        &mut self,
        [list, sorted]: [Term; 2],
        descends: bool,
        is_set: bool,
        key: impl Fn(&mut Engine, Term) -> Outcome<Term>,
    ) -> Outcome {
        let items = self.items(list)?;
        self.check_partial_list(sorted)?;
        let mut keyed =
            items.into_iter().map(|item| Ok((key(self, item.value())?.value(), item))).collect::<Outcome<Vec<_>>>()?;
        // Cyclic terms have no consistent order.
        if keyed.iter().any(|(key, _)| key.is_compound() && is_cyclic(*key)) {
            return Err(self.type_error(atom!("acyclic_term"), list));
        }
        keyed.sort_by(|a, b| {
            let order = match self.order(a.0, b.0) {
                Order::LESS => Ordering::Less,
                Order::EQUAL => Ordering::Equal,
                _ => Ordering::Greater,
            };
            if descends { order.reverse() } else { order }
        });
        keyed.dedup_by(|a, b| is_set && self.identity(a.0, b.0) == Order::EQUAL);
        self.give_list(sorted, &keyed.into_iter().map(|(_, item)| item).collect::<Vec<_>>())
    }

    /// A grammar rule or body as the compiler has it. Whatever is only passed on stays on the heap, under a variable.
    fn export(
        &mut self,
        term: Term,
        depth: usize,
        is_passed: bool,
        variables: &mut Variables,
    ) -> Outcome<syntax::Term> {
        let (term, span) = (term.value(), Span::default());
        let Some(depth) = depth.checked_sub(1) else { return Err(self.memory_error()) };
        Ok(match term.shape() {
            Shape::Atom => syntax::Term::atom(self.symbols().name(term), span),
            _ if !is_passed && term.is_cons() => {
                let items = self.items(term)?.into_iter().map(|item| self.export(item, depth, true, variables));
                syntax::Term::list(items.collect::<Outcome<_>>()?, syntax::Term::atom("[]", span), span)
            }
            Shape::Compound(name, args) if !is_passed => {
                let name = self.symbols().name(name);
                let has_bodies =
                    matches!((name, args.len()), ("," | ";" | "|" | "->" | "*->" | "-->" | ":", 2) | ("\\+", 1));
                let args = args.iter().map(|&arg| self.export(arg, depth, !has_bodies, variables));
                syntax::Term::apply(name, args.collect::<Outcome<_>>()?, span)
            }
            Shape::String(text) if !is_passed => syntax::Term { kind: syntax::Kind::String(text.into()), span },
            _ if !is_passed && !term.is_var() => return Err(self.type_error(atom!("callable"), term)),
            _ => {
                let name = syntax::Name::from(variables.len().to_string());
                variables.insert(name.clone(), term);
                syntax::Term::variable(name, span)
            }
        })
    }
}

pub fn sort_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.sort(args, false, true, |_, item| Ok(item))
}

pub fn msort_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.sort(args, false, false, |_, item| Ok(item))
}

pub fn keysort_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.sort(args, false, false, |e, item| {
        if e.bound(item)?.functor() == functor!("-" / 2) {
            Ok(item.arg(0))
        } else {
            Err(e.type_error(atom!("pair"), item))
        }
    })
}

pub fn sort_4(e: &mut Engine, [key, order, list, sorted]: [Term; 4]) -> Outcome {
    let (index, name) = (e.natural(key)?, e.atom_name(order)?);
    if !["@<", "@=<", "@>", "@>="].contains(&name) {
        return Err(e.domain_error(atom!("order"), order));
    }
    e.sort([list, sorted], name.contains('>'), !name.contains('='), |e, item| match index {
        0 => Ok(item),
        _ => e.bound(item)?.args().get(index - 1).copied().ok_or_else(|| e.type_error(atom!("compound"), item)),
    })
}

/// The rule is `Head --> Body`.
pub fn grammar_rule_2(e: &mut Engine, [rule, clause]: [Term; 2]) -> Outcome {
    let mut variables = Variables::new();
    let rule = e.export(rule, MAX_DEPTH / 10, false, &mut variables)?;
    let Some(("-->", [head, body])) = rule.as_callable() else { return Err(Stop::Fail) };
    match dcg::Grammar::default().rule(head, body, rule.span) {
        Ok(translated) => {
            let translated = import(e, &translated, &mut variables);
            e.give(clause, translated)
        }
        Err(part) => {
            let part = import(e, &part, &mut variables);
            Err(if part.is_var() { Stop::Wait } else { e.type_error(atom!("callable"), part) })
        }
    }
}

/// How many characters stand before the first place where the part occurs, from a given one on.
pub fn find_4(e: &mut Engine, [whole, part, from, place]: [Term; 4]) -> Outcome {
    let from = e.natural(from)?;
    let found = find_text(e, whole, part, from)?.ok_or(Stop::Fail)?;
    e.give(place, Term::int(found as i64))
}

pub fn unifier_3(e: &mut Engine, [left, right, list]: [Term; 3]) -> Outcome {
    let variables = e.unifier(left, right).ok_or(Stop::Fail)?;
    let variables = e.new_list(&variables, Term::NIL);
    e.give(list, variables)
}
