//! Reading a term from text that arrives bit by bit.

use super::{Encoding, Text};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::encoding::marked;
use parlog_syntax::source::FileId;
use parlog_syntax::{Dialect, Habits, Lexer, Ops, Sentence, Term, parse};

fn first_sentence(text: &str, ops: &Ops) -> Option<Sentence> {
    Lexer::new(text, FileId::default()).with(ops).next()
}

/// The error has its line, counted from 0.
fn term_of(sentence: Sentence, text: &str, ops: &Ops) -> Result<Term, (usize, String)> {
    let parsed = match (sentence.is_complete(), sentence.error) {
        (_, Some(error)) => Err(error),
        (false, None) => Err(Diagnostic::syntax("missing full stop", sentence.end, "")),
        (true, None) => parse(&sentence.tokens, sentence.end, ops),
    };
    parsed.map_err(|error| (text[..error.span().range().start].matches('\n').count(), error.message))
}

/// The text that bytes spell, each of which is a character here. In KL1 any that are not UTF-8 become escapes.
fn decoded(bytes: &str, ops: &Ops) -> String {
    let bytes: Vec<_> = bytes.chars().map(|byte| byte as u8).collect();
    if ops.dialect != Dialect::Kl1 {
        return marked(&bytes);
    }
    let escaped = |bytes: &[u8]| bytes.iter().map(|byte| format!("\\{byte:o}")).collect::<String>();
    bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &escaped(chunk.invalid())).collect()
}

impl Text {
    /// `None` until more has come. Then the term, none at the end, or a message that starts with the `name`.
    pub fn term(&mut self, name: &str, ops: &Ops) -> Option<Result<Option<Term>, String>> {
        self.is_reading_term = true;
        let term = self.whole_term(name, ops);
        self.is_reading_term = term.is_none();
        term
    }

    fn whole_term(&mut self, name: &str, ops: &Ops) -> Option<Result<Option<Term>, String>> {
        let (unused, has_ended) = (self.unused(), self.has_ended());
        let may_end = has_ended || unused[self.searched..].contains('.');
        // What follows a full stop decides that it is one, and an open quote may yet be closed on its line.
        let sentence = may_end.then(|| first_sentence(unused, ops)).flatten().filter(|sentence| {
            let rest = &unused[sentence.end.range().end..];
            has_ended
                || (sentence.is_complete() && !rest.is_empty() && (sentence.error.is_none() || rest.contains('\n')))
        });
        let Some(sentence) = sentence else {
            if has_ended {
                self.consume(unused.len());
            } else {
                self.searched = unused.floor_char_boundary(unused.len().saturating_sub(1));
            }
            return has_ended.then_some(Ok(None));
        };
        let end = if sentence.end.range().is_empty() { unused.len() } else { sentence.end.range().end };
        let parsed = if self.encoding() == Encoding::Bytes && !unused[..end].is_ascii() {
            let text = decoded(&unused[..end], ops);
            term_of(first_sentence(&text, ops).unwrap_or(sentence), &text, ops)
        } else {
            term_of(sentence, unused, ops)
        };
        let parsed = parsed.map(Some).map_err(|(line, message)| format!("{name}:{}: {message}", self.line + line));
        if ops.dialect == Dialect::Kl1 {
            // KLIC takes the one character that shows the full stop to be one.
            self.consume(end + unused[end..].chars().next().filter(|&next| next != '%').map_or(0, char::len_utf8));
            return Some(parsed);
        }
        if ops.habits != Habits::PLAIN {
            self.consume(end);
            return Some(parsed);
        }
        // The rest of the line goes too, if it is blank.
        let rest = unused[end..].trim_start_matches([' ', '\t']);
        self.consume(rest.strip_prefix('\n').map_or(end, |rest| unused.len() - rest.len()));
        Some(parsed)
    }
}
