//! Taking terms apart, and putting them together.

use super::compare::require_ground;
use super::text::or_wait;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::terms::{bytes, plain};
use parlog_heap::{Shape, Term};
use parlog_syntax::vocabulary::MAX_ARITY;
use std::hash::{Hash, Hasher};

pub fn construct<C: Context>(
    cx: &mut C,
    name: Term,
    arity: usize,
    args: impl FnOnce(&mut C) -> Vec<Term>,
) -> Outcome<Term> {
    match cx.bound(name)? {
        name if name.is_compound() => Err(cx.type_error(atom!("atomic"), name)),
        name if arity > 0 && !name.is_atom() => Err(cx.type_error(atom!("atom"), name)),
        _ if arity > MAX_ARITY => Err(cx.error(atom!("representation_error"), &[atom!("max_arity")])),
        name => {
            let args = args(cx);
            Ok(cx.new_compound(name, &args))
        }
    }
}

pub fn functor<C: Context>(cx: &mut C, term: Term, name: Term, arity: Term) -> Outcome {
    let term = term.resolve();
    let (own_name, own_arity) = match term.shape() {
        Shape::Variable => {
            let variables = |count| move |cx: &mut C| (0..count).map(|_| cx.new_variable()).collect();
            let made = cx
                .bound(name)
                .and_then(|_| cx.natural(arity))
                .and_then(|count| construct(cx, name, count, variables(count)));
            let made = or_wait(cx, made, term)?;
            return cx.give(term, made);
        }
        Shape::Compound(name, args) => (name, args.len()),
        _ => (term, 0),
    };
    cx.give(name, own_name)?;
    cx.give(arity, Term::int(own_arity as i64))
}

pub fn arg(cx: &mut impl Context, index: Term, term: Term, argument: Term) -> Outcome {
    let (index, term) = (cx.integer(index)?, cx.bound(term)?);
    if !term.is_compound() {
        return Err(cx.type_error(atom!("compound"), term));
    }
    let term = plain(cx, term);
    let found = usize::try_from(index).ok().and_then(|index| term.args().get(index.checked_sub(1)?));
    cx.give(argument, *found.ok_or(Stop::Fail)?)
}

pub fn univ(cx: &mut impl Context, term: Term, list: Term) -> Outcome {
    let term = plain(cx, term.resolve());
    let parts = match term.shape() {
        Shape::Variable => {
            let made = cx.items(list).and_then(|items| match items.split_first() {
                Some((&name, args)) => construct(cx, name, args.len(), |_| args.to_vec()),
                None => Err(cx.domain_error(atom!("non_empty_list"), list)),
            });
            let made = or_wait(cx, made, term)?;
            return cx.give(term, made);
        }
        Shape::Compound(name, args) => [&[name], args].concat(),
        _ => vec![term],
    };
    let parts = cx.new_list(&parts, Term::NIL);
    cx.give(list, parts)
}

pub fn hash(cx: &mut impl Context, term: Term) -> Outcome<Term> {
    /// Few enough to be quick, and an end to a cyclic term.
    const HASHED: usize = 1024;
    require_ground(cx, term)?;
    let mut hasher = rustc_hash::FxHasher::default();
    // A KL1 string has two forms.
    let text = bytes(term.resolve());
    text.as_deref().hash(&mut hasher);
    let (mut first, mut pending) = (Some(term).filter(|_| text.is_none()), Vec::new());
    for _ in 0..HASHED {
        let Some(part) = first.take().or_else(|| pending.pop()) else { break };
        let part = plain(cx, part.resolve());
        pending.extend(part.args().iter().take(HASHED).rev());
        match part.shape() {
            Shape::Atom => cx.symbols().name(part).hash(&mut hasher),
            Shape::Compound(name, args) => (cx.symbols().name(name), args.len()).hash(&mut hasher),
            Shape::Small(value) => value.hash(&mut hasher),
            Shape::Float(value) => (1usize, value.to_bits()).hash(&mut hasher),
            Shape::String(text) => {
                text.len().div_ceil(8).hash(&mut hasher);
                part.text_words().for_each(|word| word.hash(&mut hasher));
            }
            _ => {
                let words = part.raw_words().unwrap_or_default();
                words.len().hash(&mut hasher);
                words.iter().for_each(|word| word.hash(&mut hasher));
            }
        }
    }
    let hash = hasher.finish();
    Ok(Term::int(((hash ^ hash >> 32) & 0x7FFF_FFFF) as i64))
}
