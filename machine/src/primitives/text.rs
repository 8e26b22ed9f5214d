//! Atoms, strings and lists of characters.

use super::require;
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Term};
use crate::terms::Variables;
use parlog_syntax::source::FileId;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{self as syntax, Lexer, Style, parse};

/// The kinds of term that hold text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

impl Worker {
    pub fn new_character(&mut self, character: char) -> Term {
        self.machine.atoms.intern(character.encode_utf8(&mut [0; 4]))
    }

    fn new_text(&mut self, text: &str, form: Form) -> Term {
        let items: Vec<_> = match form {
            Form::Atom => return self.machine.atoms.intern(text),
            Form::String => return self.new_string(text),
            Form::Codes => text.chars().map(|character| Term::int(u32::from(character).into())).collect(),
            Form::Chars => text.chars().map(|character| self.new_character(character)).collect(),
        };
        self.new_list(&items, Term::NIL)
    }

    /// A result that is given already may hold the text in another atomic form.
    pub(super) fn give_text(&mut self, result: Term, text: &str, form: Form) -> Outcome {
        let given = result.resolve();
        if given.is_string() || (given.is_atomic() && matches!(form, Form::Atom | Form::String)) {
            return require(self.atomic_text(given)? == text);
        }
        let value = self.new_text(text, form);
        self.give(result, value)
    }

    /// The full stop is optional.
    pub fn parse_text(&self, text: &str) -> Result<syntax::Term, String> {
        let mut sentences = Lexer::new(text, FileId::default()).of(self.with_ops(|ops| ops.dialect));
        let sentence = sentences.next().ok_or("missing term")?;
        match (sentence.error, sentences.next()) {
            (Some(error), _) => Err(error.message),
            (_, Some(_)) => Err("text after the full stop".into()),
            _ => self.with_ops(|ops| parse(&sentence.tokens, sentence.end, ops)).map_err(|error| error.message),
        }
    }

    fn parse_number(&mut self, text: &str) -> Option<Term> {
        let text = text.trim_start();
        let text = text.strip_prefix('+').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())).unwrap_or(text);
        if let Ok(value) = text.parse::<i64>() {
            return (!text.starts_with('+')).then(|| self.new_int(value));
        }
        let starts_well = text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
        let number = starts_well.then(|| self.parse_text(text).ok())??;
        (number.is_number() && number.span.range() == (0..text.len()))
            .then(|| self.import(&number, &mut Variables::default()))
    }

    /// For a primitive that works backwards while `first` is unbound: it also waits for that.
    pub(super) fn or_wait<T>(&mut self, outcome: Outcome<T>, first: Term) -> Outcome<T> {
        outcome.inspect_err(|&stop| {
            if stop == Stop::Wait {
                self.wait_for(first);
            }
        })
    }

    /// The primitives that relate a term to its text in some form.
    pub(super) fn convert(&mut self, primitive: Primitive, term: Term, other: Term) -> Outcome {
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
        let is_readable = (is_any_term || is_number) && !crate::terms::subterms(other).any(|part| part.is_var());
        if is_number && !term.is_var() && !term.is_number() {
            return Err(self.type_error(atom!("number"), term));
        }
        if !term.is_var() && !is_readable {
            let text = if is_any_term { self.text(term, Style::QUOTED).into() } else { self.atomic_text(term)? };
            return self.give_text(other, &text, form);
        }
        let text = if matches!(form, Form::Codes | Form::Chars) {
            self.listed_text(other).map(Into::into)
        } else {
            self.any_text(other)
        };
        let text = self.or_wait(text, term)?;
        let value = match primitive {
            P::NumberString => self.parse_number(text.trim_end()).ok_or(Stop::Fail)?,
            _ if is_number => {
                self.parse_number(&text).ok_or_else(|| self.error(atom!("syntax_error"), &[atom!("illegal_number")]))?
            }
            _ if is_any_term => {
                let parsed = self
                    .parse_text(&text)
                    .map_err(|message| self.error_saying(atom!("syntax_error"), &[], &message))?;
                self.import(&parsed, &mut Variables::default())
            }
            P::Name => self.parse_number(&text).unwrap_or_else(|| self.new_text(&text, Form::Atom)),
            P::StringCodes | P::StringChars => self.new_string(&text),
            _ => self.new_text(&text, Form::Atom),
        };
        self.give(term, value)
    }

    pub(super) fn atom_number(&mut self, atom: Term, number: Term) -> Outcome {
        if atom.resolve().is_var() {
            let text = self.atomic_text(number);
            let text = self.or_wait(text, atom.resolve())?;
            return self.give_text(atom, &text, Form::Atom);
        }
        let text = self.atomic_text(atom)?;
        let value = self.parse_number(&text).ok_or(Stop::Fail)?;
        self.give(number, value)
    }

    pub(super) fn char_code(&mut self, character: Term, code: Term) -> Outcome {
        if character.resolve().is_var() {
            let value = self.code(code).map(|code| self.new_character(code));
            let value = self.or_wait(value, character.resolve())?;
            return self.give(character, value);
        }
        let value = u32::from(self.character(character)?);
        self.give(code, Term::int(value.into()))
    }

    pub(super) fn text_length(&mut self, text: Term, length: Term) -> Outcome {
        let count = self.atomic_text(text)?.chars().count();
        if !length.resolve().is_var() {
            self.natural(length)?;
        }
        self.give(length, Term::int(count as i64))
    }

    pub(super) fn concat(&mut self, args: &[Term], form: Form) -> Outcome {
        let mut texts = [None, None, None];
        for (text, arg) in texts.iter_mut().zip(args).filter(|(_, arg)| !arg.resolve().is_var()) {
            *text = Some(self.atomic_text(*arg)?);
        }
        match &texts {
            [Some(front), Some(back), _] => self.give_text(args[2], &[&**front, back].concat(), form),
            [Some(front), _, Some(whole)] => {
                self.give_text(args[1], whole.strip_prefix(&**front).ok_or(Stop::Fail)?, form)
            }
            [_, Some(back), Some(whole)] => {
                self.give_text(args[0], whole.strip_suffix(&**back).ok_or(Stop::Fail)?, form)
            }
            _ => Err(self.wait_for_missing(args, &texts)),
        }
    }

    /// One that was bound meanwhile wakes the goal at once.
    fn wait_for_missing<T>(&mut self, args: &[Term], values: &[Option<T>]) -> Stop {
        let missing = args.iter().zip(values).filter(|(arg, value)| value.is_none() && arg.is_var());
        missing.for_each(|(&arg, _)| _ = self.wait_for(if arg.resolve().is_var() { arg.resolve() } else { arg }));
        Stop::Wait
    }

    pub(super) fn join_texts(&mut self, list: Term, separator: &str, result: Term, form: Form) -> Outcome {
        let texts: Outcome<Vec<_>> = self.items(list)?.into_iter().map(|item| self.atomic_text(item)).collect();
        self.give_text(result, &texts?.join(separator), form)
    }

    pub(super) fn join_or_split(&mut self, list: Term, separator: Term, whole: Term) -> Outcome {
        let (text, whole) = (self.atomic_text(separator)?, whole.resolve());
        match self.join_texts(list, &text, whole, Form::Atom) {
            Err(Stop::Wait) if whole.is_var() => Err(self.wait_for(whole)),
            Err(Stop::Wait) if text.is_empty() => Err(Stop::Wait),
            Err(Stop::Wait) => {
                self.waits.clear();
                let parts: Vec<_> =
                    self.atomic_text(whole)?.split(&*text).map(|part| self.new_text(part, Form::Atom)).collect();
                let parts = self.new_list(&parts, Term::NIL);
                self.give(list, parts)
            }
            outcome => outcome,
        }
    }

    pub(super) fn split_string(&mut self, args: &[Term]) -> Outcome {
        let (text, separators, padding) = (self.any_text(args[0])?, self.any_text(args[1])?, self.any_text(args[2])?);
        let is_padding = |character| padding.contains(character);
        let parts = text.trim_matches(is_padding).split(|character| separators.contains(character));
        let parts: Vec<_> = parts.map(|part| self.new_string(part.trim_matches(is_padding))).collect();
        let parts = self.new_list(&parts, Term::NIL);
        self.give(args[3], parts)
    }

    pub(super) fn sub_text(&mut self, args: &[Term], form: Form) -> Outcome {
        let text = self.atomic_text(args[0])?;
        let total = text.chars().count();
        let mut given = [None; 4];
        for (value, arg) in given.iter_mut().zip(&args[1..4]).filter(|(_, arg)| !arg.resolve().is_var()) {
            *value = Some(usize::try_from(self.integer(*arg)?).map_err(|_| Stop::Fail)?);
        }
        let part = if args[4].resolve().is_var() { None } else { Some(self.atomic_text(args[4])?) };
        let rest = |a: usize, b: usize| a.checked_add(b).and_then(|used| total.checked_sub(used)).ok_or(Stop::Fail);
        let (before, length) =
            match (given[0], part.as_ref().map(|part| part.chars().count()).or(given[1]), given[2], &part) {
                (Some(before), Some(length), ..) => (before, length),
                (Some(before), _, Some(after), _) => (before, rest(before, after)?),
                (_, Some(length), Some(after), _) => (rest(length, after)?, length),
                (_, Some(length), _, Some(part)) => {
                    (text[..text.find(&**part).ok_or(Stop::Fail)?].chars().count(), length)
                }
                _ => return Err(self.wait_for_missing(&args[1..], &given)),
            };
        for (&arg, value) in args[1..].iter().zip([before, length, rest(before, length)?]) {
            self.give(arg, Term::int(value as i64))?;
        }
        let found = if text.len() == total {
            text[before..before + length].into()
        } else {
            text.chars().skip(before).take(length).collect::<String>()
        };
        self.give_text(args[4], &found, form)
    }

    pub(super) fn change_case(&mut self, args: &[Term], change: fn(&str) -> String, form: Form) -> Outcome {
        let text = change(&self.atomic_text(args[0])?);
        self.give_text(args[1], &text, form)
    }

    pub(super) fn char_type(&mut self, character: Term, class: Term) -> Outcome {
        let character = self.character_or_code(character)?;
        require(match self.atom_name(class)? {
            "alpha" => character.is_alphabetic(),
            "alnum" => character.is_alphanumeric(),
            "digit" => character.is_ascii_digit(),
            "space" => character.is_whitespace(),
            "upper" => character.is_uppercase(),
            "lower" => character.is_lowercase(),
            "punct" => character.is_ascii_punctuation(),
            _ => return Err(self.domain_error(atom!("char_type"), class)),
        })
    }
}
