//! The reader and the writer as KLIC's library offers them, with tokens, operator tables and wrapped terms as data.
//!
//! A table is `ops(Prefix, Infix, Postfix)`, each a list of `op(Name, Specifier, Priority)`.

use super::channel::message_parts;
use super::write::{Notation, write};
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::primitives::import::{Variables, import};
use crate::terms::{bytes, new_bytes, new_vector};
use parlog_heap::{Allocate, Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::source::Span;
use parlog_syntax::{self as syntax, Dialect, Kind, Op, Ops, Token, TokenKind, vector};

/// A term of the reader's, with each part inside a structure that says what it is.
pub fn import_wrapped(w: &mut Worker, term: &syntax::Term) -> Term {
    let all = |w: &mut Worker, parts: &mut dyn Iterator<Item = &syntax::Term>| -> Vec<Term> {
        parts.map(|part| import_wrapped(w, part)).collect()
    };
    let plain = |w: &mut Worker| import(w, term, &mut Variables::new());
    let (wrapper, inner) = match &term.kind {
        Kind::Variable(name) => (atom!("variable"), w.new_string(syntax::Term::written_name(name))),
        Kind::Atom(name) => (atom!("atom"), w.symbols().intern(name)),
        Kind::Integer(_) => (atom!("integer"), plain(w)),
        Kind::Float(_) => (atom!("floating_point"), plain(w)),
        Kind::String(_) => (atom!("string"), plain(w)),
        Kind::Compound(name, _) if &**name == vector::BYTES => (atom!("string"), plain(w)),
        Kind::Compound(..) if let Some(elements) = term.as_vector() => {
            let elements = all(w, &mut elements.into_iter());
            (atom!("vector"), new_vector(w, elements))
        }
        Kind::Compound(name, args) if let [left, right] = &args[..] => {
            let args = [import_wrapped(w, left), import_wrapped(w, right)];
            (atom!("functor"), w.new_compound(w.symbols().intern(name), &args))
        }
        Kind::Compound(name, args) => {
            let args = all(w, &mut args.iter());
            (atom!("functor"), w.new_compound(w.symbols().intern(name), &args))
        }
        Kind::List(items, tail) => {
            let (items, tail) = (all(w, &mut items.iter()), import_wrapped(w, tail));
            return items.into_iter().rfold(tail, |tail, item| {
                let cell = w.new_list(&[item], tail);
                w.new_compound(atom!("list"), &[cell])
            });
        }
    };
    w.new_compound(wrapper, &[inner])
}

pub fn default_operators(w: &mut Worker) -> Term {
    let mut lists = [const { Vec::new() }; 3];
    for (priority, specifier, name) in Ops::of(Dialect::Kl1).all().into_iter().filter(|op| &**op.2 != "|") {
        let parts = [w.symbols().intern(name), w.symbols().intern(&specifier), Term::int(priority.into())];
        let list = usize::from(!specifier.starts_with('f')) + usize::from(specifier.ends_with('f'));
        lists[list].push(w.new_compound(atom!("op"), &parts));
    }
    let lists = lists.map(|list| w.new_list(&list, Term::NIL));
    w.new_compound(atom!("ops"), &lists)
}

/// Each operator's name, specifier and priority.
fn table(w: &mut Worker, ops: Term) -> Outcome<Vec<(Term, &'static str, i64)>> {
    let (ops, mut rows) = (w.bound(ops)?, Vec::new());
    if ops.functor() != functor!("ops" / 3) {
        return Err(w.type_error(atom!("ops"), ops));
    }
    for &list in ops.args() {
        for row in w.items(list)? {
            match w.bound(row)?.args() {
                &[name, specifier, priority] => {
                    rows.push((w.bound(name)?, w.atom_name(specifier)?, w.integer(priority)?))
                }
                _ => return Err(w.type_error(atom!("op"), row)),
            }
        }
    }
    Ok(rows)
}

/// The text of a ground term, as a string.
pub fn unparse(w: &mut Worker, term: Term, ops: Term, is_wrapped: bool) -> Outcome<Term> {
    let table = table(w, ops)?;
    let find = |name: Term, _: &str| {
        let mut found = [None; 3];
        for (fixity, op) in
            table.iter().filter(|row| row.0 == name).filter_map(|row| Op::new(row.2.try_into().ok()?, row.1))
        {
            found[fixity as usize].get_or_insert(op);
        }
        found
    };
    let text = write(w, term, if is_wrapped { Notation::Wrapped(&find) } else { Notation::Putt(&find) })?;
    Ok(new_bytes(w, &text))
}

/// `None` for an error that the scanner has found, and for the end of the file.
fn token_kind(w: &mut Worker, token: Term) -> Outcome<Option<TokenKind>> {
    let (name, args) = message_parts(w, &token);
    let value = w.bound(args.get(if name == "variable" { 2 } else { 0 }).copied().unwrap_or(token))?;
    Ok(Some(match (name, value.shape()) {
        ("atom", Shape::Atom) => TokenKind::Name(w.symbols().name(value).into()),
        ("variable", Shape::String(name)) => TokenKind::Variable(name.into()),
        ("number", Shape::Small(value)) => TokenKind::Integer(value.into()),
        ("number", Shape::Big) => TokenKind::Integer(value.big_value()),
        ("number", Shape::Float(value)) => TokenKind::Float(value),
        ("string", _) if let Some(bytes) = bytes(value) => TokenKind::string(bytes.to_vec()),
        (_, Shape::Atom) if let Ok(mark) = name.trim_start().parse() => TokenKind::Punctuation(mark),
        _ => return Ok(None),
    }))
}

/// `normal(Wrapped)`, or `abnormal(Why, Rest)` with the tokens from the one that does not fit.
pub fn parse(w: &mut Worker, list: Term, operators: Term) -> Outcome<Term> {
    let (mut ops, items, mut tokens) = (Ops::of(Dialect::Kl1).emptied(), w.items(list)?, Vec::new());
    for (name, specifier, priority) in table(w, operators)?.into_iter().rev() {
        _ = ops.declare(priority, specifier, w.atom_name(name)?);
    }
    // A token's place is twice its index. Only a bracket that opens arguments touches the one before.
    let place = |at: usize, touches: bool| Span {
        start: 2 * at as u32 - u32::from(touches),
        end: 2 * at as u32 + 1,
        ..Span::default()
    };
    let mut outcome = None;
    for (at, &item) in items.iter().enumerate() {
        let item = w.bound(item)?;
        let span = place(at, at > 0 && message_parts(w, &item).0 == "(");
        match (token_kind(w, item)?, item.args().first().and_then(|why| bytes(why.resolve()))) {
            (Some(kind), _) => tokens.push(Token { kind, span, starts_line: false }),
            (None, Some(why)) => _ = outcome.get_or_insert((syntax::name_of_bytes(why.to_vec()), at + 1)),
            (None, None) => _ = outcome.get_or_insert(("missing full stop".into(), at)),
        }
    }
    let parsed = outcome.map(Err).unwrap_or_else(|| {
        let parsed = syntax::parse(&tokens, place(tokens.len(), false), &ops);
        parsed.map_err(|error| (error.message.clone(), error.span().start.div_ceil(2) as usize))
    });
    let (outcome, parts) = match parsed {
        Ok(term) => (atom!("normal"), vec![import_wrapped(w, &term)]),
        Err((why, at)) => {
            (atom!("abnormal"), vec![w.new_string(&why), w.new_list(&items[at.min(items.len())..], Term::NIL)])
        }
    };
    Ok(w.new_compound(outcome, &parts))
}
