//! The built-ins on text.

use super::store::{Cell, MAX_SIZE, Value};
use super::{Machine, Outcome, Trouble};
use parlog_syntax::format::{Count, Piece, pieces};
use parlog_syntax::source::FileId;
use parlog_syntax::{Kind, Lexer, Style, Term, parse};

#[derive(Clone, Copy)]
enum Form {
    Atom,
    String,
    Codes,
    Chars,
    Number,
    /// A number if it reads as one, and else an atom.
    Name,
}

impl Machine<'_> {
    /// That of an atomic term, or of a list of characters or codes.
    pub(super) fn text(&self, value: Value) -> Outcome<Option<String>> {
        let term = self.store.export(value)?;
        let character = |item: &Term| match item.as_i64() {
            Some(code) => char::from_u32(code.try_into().ok()?),
            None => item.as_atom()?.parse().ok(),
        };
        Ok(match &term.kind {
            Kind::Variable(_) | Kind::Compound(..) => None,
            Kind::List(..) => term.as_list().and_then(|items| items.iter().map(character).collect()),
            _ => Some(term.text(self.ops, Style::PLAIN)),
        })
    }

    /// The same, where `[]` is the empty list.
    fn listed_text(&self, value: Value) -> Outcome<Option<String>> {
        let is_empty = matches!(self.store.cell(value), Cell::Atomic(Kind::Atom(name)) if &**name == "[]");
        if is_empty { Ok(Some(String::new())) } else { self.text(value) }
    }

    fn read(&self, text: &str) -> Option<Term> {
        let sentence = Lexer::new(text, FileId::default()).with(self.ops).next().filter(|own| own.error.is_none())?;
        parse(&sentence.tokens, sentence.end, self.ops).ok()
    }

    fn term_of(&self, text: &str, form: Form) -> Option<Term> {
        let span = self.store.span;
        let list =
            |item: &dyn Fn(char) -> Term| Term::list(text.chars().map(item).collect(), Term::atom("[]", span), span);
        Some(match form {
            Form::Atom => Term::atom(text, span),
            Form::String => Term { kind: Kind::String(text.into()), span },
            Form::Codes => list(&|character| Term::integer(u32::from(character), span)),
            Form::Chars => list(&|character| Term::atom(&character.to_string(), span)),
            Form::Number => self.read(text).filter(Term::is_number)?,
            Form::Name => self.term_of(text, Form::Number).unwrap_or_else(|| Term::atom(text, span)),
        })
    }

    fn give_text(&mut self, output: Value, text: &str, form: Form) -> Outcome {
        if text.len() > MAX_SIZE {
            return Err(Trouble::TooLong);
        }
        self.term_of(text, form).map_or(Ok(false), |term| self.give(output, &term))
    }

    /// For the plainest directives.
    fn format(&self, format: &str, arguments: Value) -> Outcome<Option<String>> {
        let arguments = self.store.export(arguments)?;
        let (mut text, mut arguments) =
            (String::new(), arguments.as_list().unwrap_or(std::slice::from_ref(&arguments)).iter());
        for piece in pieces(format) {
            match piece {
                Piece::Character(character) | Piece::Directive(Count::Absent, Some(character @ '~')) => {
                    text.push(character)
                }
                Piece::Directive(Count::Absent, Some('n')) => text.push('\n'),
                Piece::Directive(Count::Absent, Some(letter @ ('w' | 'a' | 'd' | 'q' | 'p')))
                    if let Some(argument) = arguments.next() =>
                {
                    text += &argument.text(self.ops, if "qp".contains(letter) { Style::QUOTED } else { Style::PLAIN })
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(text))
    }

    pub(super) fn text_built_in(&mut self, name: &str, args: &[Value]) -> Outcome<Option<bool>> {
        let forms = match name {
            "atom_codes" => Some((Form::Atom, Form::Codes)),
            "atom_chars" => Some((Form::Atom, Form::Chars)),
            "atom_string" => Some((Form::Atom, Form::String)),
            "atom_number" => Some((Form::Atom, Form::Number)),
            "number_codes" => Some((Form::Number, Form::Codes)),
            "number_chars" => Some((Form::Number, Form::Chars)),
            "number_string" => Some((Form::Number, Form::String)),
            "string_codes" => Some((Form::String, Form::Codes)),
            "string_chars" => Some((Form::String, Form::Chars)),
            "name" => Some((Form::Name, Form::Codes)),
            _ => None,
        };
        let (span, form) = (self.store.span, if name.contains("string") { Form::String } else { Form::Atom });
        Ok(Some(match (name, args) {
            (_, &[left, right]) if let Some(forms) = forms => match (self.text(left)?, self.listed_text(right)?) {
                (Some(text), _) => self.give_text(right, &text, forms.1)?,
                (_, Some(text)) => self.give_text(left, &text, forms.0)?,
                _ => return Ok(None),
            },
            ("char_code", &[character, code]) => {
                let [character, code] = [character, code].map(|one| self.store.list(vec![one], None));
                match (self.text(character)?, self.text(code)?) {
                    (Some(text), _) => self.give_text(code, &text, Form::Codes)?,
                    (_, Some(text)) => self.give_text(character, &text, Form::Chars)?,
                    _ => return Ok(None),
                }
            }
            ("atom_length" | "string_length", &[whole, length]) if let Some(text) = self.text(whole)? => {
                self.give(length, &Term::integer(text.chars().count(), span))?
            }
            ("upcase_atom" | "string_upper", &[given, result]) if let Some(text) = self.text(given)? => {
                self.give_text(result, &text.to_uppercase(), form)?
            }
            ("downcase_atom" | "string_lower", &[given, result]) if let Some(text) = self.text(given)? => {
                self.give_text(result, &text.to_lowercase(), form)?
            }
            ("atom_concat" | "string_concat", &[front, back, whole]) => {
                match (self.text(front)?, self.text(back)?, self.text(whole)?) {
                    (Some(front), Some(back), _) => self.give_text(whole, &(front + &back), form)?,
                    (Some(front), _, Some(whole)) => {
                        whole.strip_prefix(&front).map_or(Ok(false), |rest| self.give_text(back, rest, form))?
                    }
                    (_, Some(back), Some(whole)) => {
                        whole.strip_suffix(&back).map_or(Ok(false), |rest| self.give_text(front, rest, form))?
                    }
                    _ => return Ok(None),
                }
            }
            ("atomic_list_concat", &[list, ref separator @ .., whole]) if separator.len() < 2 => {
                let separator = separator.first().map_or(Ok(None), |&own| self.text(own))?.unwrap_or_default();
                let parts = self
                    .store
                    .items(list)?
                    .0
                    .into_iter()
                    .map(|item| self.text(item))
                    .collect::<Outcome<Option<Vec<_>>>>()?;
                match (parts.filter(|_| !self.store.is_variable(list)), self.text(whole)?) {
                    (Some(parts), _) => self.give_text(whole, &parts.join(&separator), Form::Atom)?,
                    (_, Some(whole)) if !separator.is_empty() => {
                        let parts = whole.split(&separator).map(|part| self.store.atom(part)).collect();
                        self.give_list(list, parts)?
                    }
                    _ => return Ok(None),
                }
            }
            ("sub_atom" | "sub_string", &[whole, before, length, after, part])
                if let Some(text) = self.text(whole)? =>
            {
                let total = text.chars().count();
                let (start, count) = match [before, length, after].map(|value| self.count(value)) {
                    [Some(start), Some(count), _] => (Some(start), Some(count)),
                    [Some(start), _, Some(rest)] => (Some(start), total.checked_sub(start + rest)),
                    [_, Some(count), Some(rest)] => (total.checked_sub(count + rest), Some(count)),
                    _ => return Ok(None),
                };
                let Some((start, count)) = start.zip(count).filter(|(start, count)| start + count <= total) else {
                    return Ok(Some(false));
                };
                let wanted = self.store.list(vec![before, length, after], None);
                let found = [start, count, total - start - count].map(|count| self.store.integer(count));
                self.give_list(wanted, found.into())?
                    && self.give_text(part, &text.chars().skip(start).take(count).collect::<String>(), form)?
            }
            ("find", &[whole, part, from, place])
                if let (Some(whole), Some(part), Some(from)) =
                    (self.text(whole)?, self.text(part)?, self.count(from)) =>
            {
                let starts = whole.char_indices().map(|(at, _)| at).chain([whole.len()]).enumerate();
                let found = starts.skip(from).find(|&(_, at)| whole[at..].starts_with(&part));
                found.map_or(Ok(false), |(before, _)| self.give(place, &Term::integer(before, span)))?
            }
            ("term_to_atom" | "term_string", &[term, text]) => match self.text(text)? {
                Some(text) if let Some(read) = self.read(&text) => self.give(term, &read)?,
                Some(_) => return Ok(None),
                None => self.give_text(text, &self.store.export(term)?.text(self.ops, Style::QUOTED), form)?,
            },
            ("format", &[sink, format, arguments]) if let Some((kind, &[output])) = self.store.callable(sink) => {
                let form = match &**kind {
                    "atom" => Form::Atom,
                    "string" => Form::String,
                    "codes" => Form::Codes,
                    _ => Form::Chars,
                };
                let Some(text) = self.format(&self.listed_text(format)?.unwrap_or_default(), arguments)? else {
                    return Ok(None);
                };
                self.give_text(output, &text, form)?
            }
            // Nothing is written while a program is compiled.
            ("write" | "writeln" | "writeq" | "print" | "nl" | "format" | "print_message" | "portray_clause", _) => {
                true
            }
            _ => return Ok(None),
        }))
    }
}
