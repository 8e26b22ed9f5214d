//! KL1's other spellings of constants, such as `#"c"`.

use crate::{Kind, Term, vector};
use dashu_int::IBig;

/// What stands inside ``` ``(...) ``` is left as it is.
pub fn constants(term: &Term) -> Term {
    term.rewrite(&mut |term| match term.as_callable()? {
        ("``", [_]) => Some(term.clone()),
        ("`", [inner]) => Some(constants(inner)),
        ("#", [value]) => constant(term, None, value),
        ("#", [word, value]) => constant(term, Some(word), value),
        _ => None,
    })
}

/// The code of a string of one character, or of one byte.
fn character(string: &Term) -> Option<Term> {
    match (&string.kind, string.as_callable()) {
        (Kind::String(text), _) => Some(Term::integer(u32::from(text.parse::<char>().ok()?), string.span)),
        (_, Some((vector::BYTES, [bytes]))) if let [byte] = bytes.as_vector()?[..] => Some(byte.clone()),
        _ => None,
    }
}

fn constant(whole: &Term, word: Option<&Term>, value: &Term) -> Option<Term> {
    let (span, name) = (whole.span, word.and_then(Term::as_atom).map(|word| &**word));
    match (name, &value.kind) {
        (None, Kind::String(digits)) if let Some(radix) = word => {
            Some(Term::integer(IBig::from_str_radix(digits, radix.as_i64()?.try_into().ok()?).ok()?, span))
        }
        (None, _) if word.is_some() => None,
        (None, _) if let Some([code]) = value.as_list() => Some(Term::integer(code.as_i64()?, span)),
        (None | Some("c"), _) => character(value).map(|code| Term { span, ..code }),
        (Some("string"), Kind::String(_)) => Some(value.clone()),
        (Some("string"), Kind::Compound(name, _)) if &**name == vector::BYTES => Some(value.clone()),
        (Some("key"), Kind::Atom(key)) => {
            Some(Term::integer([("lf", 10), ("cr", 13)].iter().find(|known| *known.0 == **key)?.1, span))
        }
        (Some("module"), Kind::Atom(_)) => Some(Term::apply("$module", vec![value.clone()], span)),
        (Some("predicate"), _) => {
            let parts: Vec<_> = value.operands(&[":", "/"]).into_iter().cloned().collect();
            (parts.len() == 3).then(|| Term::apply("$predicate", parts, span))
        }
        _ => None,
    }
}
