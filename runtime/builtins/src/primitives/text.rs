//! Atoms, strings and lists of characters.

use super::format::term_text;
use super::import::{Variables, import};
use crate::context::{Arguments, Chars, Context, Errors, Outcome, Stop, require};
use parlog_heap::{Term, subterms};
use parlog_syntax::source::FileId;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{self as syntax, Lexer, parse};

/// The kinds of term that hold text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

fn new_text(cx: &mut impl Context, text: &str, form: Form) -> Term {
    let items: Vec<_> = match form {
        Form::Atom => return cx.symbols().intern(text),
        Form::String => return cx.new_string(text),
        Form::Codes => text.chars().map(|character| Term::int(u32::from(character).into())).collect(),
        Form::Chars => text.chars().map(|character| cx.symbols().character(character)).collect(),
    };
    cx.new_list(&items, Term::NIL)
}

/// A result that is given already may hold the text in another atomic form.
pub fn give_text(cx: &mut impl Context, result: Term, text: &str, form: Form) -> Outcome {
    let given = result.resolve();
    if given.is_string() || (given.is_atomic() && matches!(form, Form::Atom | Form::String)) {
        return require(*cx.atomic_text(given)? == *text);
    }
    let value = new_text(cx, text, form);
    cx.give(result, value)
}

/// The full stop is optional.
pub fn parse_text(cx: &impl Context, text: &str) -> Result<syntax::Term, String> {
    let mut sentences = Lexer::new(text, FileId::default()).of(cx.with_ops(|ops| ops.dialect));
    let sentence = sentences.next().ok_or("missing term")?;
    match (sentence.error, sentences.next()) {
        (Some(error), _) => Err(error.message),
        (_, Some(_)) => Err("text after the full stop".into()),
        _ => cx.with_ops(|ops| parse(&sentence.tokens, sentence.end, ops)).map_err(|error| error.message),
    }
}

fn parse_number(cx: &mut impl Context, text: &str) -> Option<Term> {
    let text = text.trim_start();
    let text = text.strip_prefix('+').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())).unwrap_or(text);
    if let Ok(value) = text.parse::<i64>() {
        return (!text.starts_with('+')).then(|| cx.new_int(value));
    }
    let starts_well = text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
    let number = starts_well.then(|| parse_text(cx, text).ok())??;
    (number.is_number() && number.span.range() == (0..text.len())).then(|| import(cx, &number, &mut Variables::new()))
}

/// For a primitive that works backwards while `first` is unbound: it also waits for that.
pub fn or_wait<T>(cx: &mut impl Context, outcome: Outcome<T>, first: Term) -> Outcome<T> {
    if matches!(outcome, Err(Stop::Wait)) {
        cx.wait_for(first);
    }
    outcome
}

/// The primitives that relate a term to its text in some form.
pub fn convert(cx: &mut impl Context, primitive: Primitive, term: Term, other: Term) -> Outcome {
    use Primitive as P;
    let form = match primitive {
        P::AtomCodes | P::NumberCodes | P::StringCodes | P::Name => Form::Codes,
        P::AtomChars | P::NumberChars | P::StringChars => Form::Chars,
        P::TermToAtom => Form::Atom,
        _ => Form::String,
    };
    let (term, is_any_term) = (term.resolve(), matches!(primitive, P::TermToAtom | P::TermString));
    let is_number = matches!(primitive, P::NumberCodes | P::NumberChars | P::NumberString);
    // The text of a term or a number is read if it is there, since it has many spellings.
    let is_readable = (is_any_term || is_number) && !subterms(other).any(|part| part.is_var());
    if is_number && !term.is_var() && !term.is_number() {
        return Err(cx.type_error(atom!("number"), term));
    }
    if !term.is_var() && !is_readable {
        let text = if is_any_term { Chars::Made(term_text(cx, 'q', term)?) } else { cx.atomic_text(term)? };
        return give_text(cx, other, &text, form);
    }
    let text = if matches!(form, Form::Codes | Form::Chars) {
        cx.listed_text(other).map(Chars::Made)
    } else {
        cx.any_text(other)
    };
    let text = or_wait(cx, text, term)?;
    let value = match primitive {
        P::NumberString => parse_number(cx, text.trim_end()).ok_or(Stop::Fail)?,
        _ if is_number => {
            parse_number(cx, &text).ok_or_else(|| cx.error(atom!("syntax_error"), &[atom!("illegal_number")]))?
        }
        _ if is_any_term => {
            let parsed =
                parse_text(cx, &text).map_err(|message| cx.error_saying(atom!("syntax_error"), &[], &message))?;
            import(cx, &parsed, &mut Variables::new())
        }
        P::Name => parse_number(cx, &text).unwrap_or_else(|| new_text(cx, &text, Form::Atom)),
        P::StringCodes | P::StringChars => cx.new_string(&text),
        _ => new_text(cx, &text, Form::Atom),
    };
    cx.give(term, value)
}

pub fn atom_number(cx: &mut impl Context, atom: Term, number: Term) -> Outcome {
    if atom.resolve().is_var() {
        let text = cx.atomic_text(number);
        let text = or_wait(cx, text, atom.resolve())?;
        return give_text(cx, atom, &text, Form::Atom);
    }
    let text = cx.atomic_text(atom)?;
    let value = parse_number(cx, &text).ok_or(Stop::Fail)?;
    cx.give(number, value)
}

pub fn char_code(cx: &mut impl Context, character: Term, code: Term) -> Outcome {
    if character.resolve().is_var() {
        let value = cx.code(code).map(|code| cx.symbols().character(code));
        let value = or_wait(cx, value, character.resolve())?;
        return cx.give(character, value);
    }
    let value = u32::from(cx.character(character)?);
    cx.give(code, Term::int(value.into()))
}

pub fn text_length(cx: &mut impl Context, text: Term, length: Term) -> Outcome {
    let count = cx.atomic_text(text)?.chars().count();
    if !length.resolve().is_var() {
        cx.natural(length)?;
    }
    cx.give(length, Term::int(count as i64))
}

pub fn concat(cx: &mut impl Context, args: &[Term], form: Form) -> Outcome {
    let mut texts = [None, None, None];
    for (text, arg) in texts.iter_mut().zip(args).filter(|(_, arg)| !arg.resolve().is_var()) {
        *text = Some(cx.atomic_text(*arg)?);
    }
    match &texts {
        [Some(front), Some(back), _] => give_text(cx, args[2], &[&**front, back].concat(), form),
        [Some(front), _, Some(whole)] => give_text(cx, args[1], whole.strip_prefix(&**front).ok_or(Stop::Fail)?, form),
        [_, Some(back), Some(whole)] => give_text(cx, args[0], whole.strip_suffix(&**back).ok_or(Stop::Fail)?, form),
        _ => Err(wait_for_missing(cx, args, &texts)),
    }
}

/// Waits for each argument that has no value. One that has been bound since it was read wakes the goal at once.
fn wait_for_missing<T>(cx: &mut impl Context, args: &[Term], values: &[Option<T>]) -> Stop {
    let missing = args.iter().zip(values).filter(|(arg, value)| value.is_none() && arg.is_var());
    for (&arg, _) in missing {
        cx.wait_for(if arg.resolve().is_var() { arg.resolve() } else { arg });
    }
    Stop::Wait
}

pub fn join_texts(cx: &mut impl Context, list: Term, separator: &str, result: Term, form: Form) -> Outcome {
    let texts: Outcome<Vec<_>> = cx.items(list)?.into_iter().map(|item| cx.atomic_text(item)).collect();
    give_text(cx, result, &texts?.join(separator), form)
}

pub fn join_or_split(cx: &mut impl Context, list: Term, separator: Term, whole: Term) -> Outcome {
    let (text, whole) = (cx.atomic_text(separator)?, whole.resolve());
    match join_texts(cx, list, &text, whole, Form::Atom) {
        Err(Stop::Wait) if whole.is_var() => Err(cx.wait_for(whole)),
        Err(Stop::Wait) if text.is_empty() => Err(Stop::Wait),
        Err(Stop::Wait) => {
            cx.waits().clear();
            let parts: Vec<_> =
                cx.atomic_text(whole)?.split(&*text).map(|part| new_text(cx, part, Form::Atom)).collect();
            let parts = cx.new_list(&parts, Term::NIL);
            cx.give(list, parts)
        }
        outcome => outcome,
    }
}

pub fn split_string(cx: &mut impl Context, args: &[Term]) -> Outcome {
    let (text, separators, padding) = (cx.any_text(args[0])?, cx.any_text(args[1])?, cx.any_text(args[2])?);
    let is_padding = |character| padding.contains(character);
    let parts = text.trim_matches(is_padding).split(|character| separators.contains(character));
    let parts: Vec<_> = parts.map(|part| cx.new_string(part.trim_matches(is_padding))).collect();
    let parts = cx.new_list(&parts, Term::NIL);
    cx.give(args[3], parts)
}

pub fn sub_text(cx: &mut impl Context, args: &[Term], form: Form) -> Outcome {
    let text = cx.atomic_text(args[0])?;
    let total = text.chars().count();
    let mut given = [None; 4];
    for (value, arg) in given.iter_mut().zip(&args[1..4]).filter(|(_, arg)| !arg.resolve().is_var()) {
        *value = Some(usize::try_from(cx.integer(*arg)?).map_err(|_| Stop::Fail)?);
    }
    let part = if args[4].resolve().is_var() { None } else { Some(cx.atomic_text(args[4])?) };
    let rest = |a: usize, b: usize| a.checked_add(b).and_then(|used| total.checked_sub(used)).ok_or(Stop::Fail);
    let (before, length) =
        match (given[0], part.as_ref().map(|part| part.chars().count()).or(given[1]), given[2], &part) {
            (Some(before), Some(length), ..) => (before, length),
            (Some(before), _, Some(after), _) => (before, rest(before, after)?),
            (_, Some(length), Some(after), _) => (rest(length, after)?, length),
            (_, Some(length), _, Some(part)) => (text[..text.find(&**part).ok_or(Stop::Fail)?].chars().count(), length),
            _ => return Err(wait_for_missing(cx, &args[1..], &given)),
        };
    for (&arg, value) in args[1..].iter().zip([before, length, rest(before, length)?]) {
        cx.give(arg, Term::int(value as i64))?;
    }
    let found = if text.len() == total {
        text[before..before + length].into()
    } else {
        text.chars().skip(before).take(length).collect::<String>()
    };
    give_text(cx, args[4], &found, form)
}

pub fn change_case(cx: &mut impl Context, args: &[Term], change: fn(&str) -> String, form: Form) -> Outcome {
    let text = change(&cx.atomic_text(args[0])?);
    give_text(cx, args[1], &text, form)
}

pub fn char_type(cx: &mut impl Context, character: Term, class: Term) -> Outcome {
    let character = cx.character_or_code(character)?;
    require(match cx.atom_name(class)? {
        "alpha" => character.is_alphabetic(),
        "alnum" => character.is_alphanumeric(),
        "digit" => character.is_ascii_digit(),
        "space" => character.is_whitespace(),
        "upper" => character.is_uppercase(),
        "lower" => character.is_lowercase(),
        "punct" => character.is_ascii_punctuation(),
        _ => return Err(cx.domain_error(atom!("char_type"), class)),
    })
}
