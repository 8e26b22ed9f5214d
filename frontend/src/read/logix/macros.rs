//! `Name => Term` and `Name(Parameters) => Term`, where the name is written as a variable.

use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::logix::TUPLE;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashMap;

/// How deep macros may use macros, which ends one that uses itself.
const MAX_DEPTH: usize = 32;
/// How many parts the macros of one sentence may make.
const MAX_PARTS: usize = 1 << 16;

/// The parameters and the value, by name and number of parameters.
#[derive(Default)]
pub(super) struct Macros(FxHashMap<(Name, usize), (Vec<Term>, Term)>);

/// The name and the arguments, if the term has the form of a macro's use.
fn parts(term: &Term) -> Option<(&Name, &[Term])> {
    match term.as_callable() {
        Some((TUPLE, [name, args @ ..])) if !args.is_empty() => Some((name.as_variable()?, args)),
        _ => Some((term.as_variable()?, &[])),
    }
}

impl Macros {
    /// False if the form is not a macro's.
    pub fn define(&mut self, form: &Term, value: &Term) -> bool {
        let parts = parts(form).filter(|(_, parameters)| parameters.iter().all(|own| own.as_variable().is_some()));
        self.0.extend(
            parts.map(|(name, parameters)| ((name.clone(), parameters.len()), (parameters.to_vec(), value.clone()))),
        );
        parts.is_some()
    }

    pub fn expand(&self, sentence: &Term, diagnostics: &mut Vec<Diagnostic>) -> Term {
        let mut room = MAX_PARTS;
        let expanded = self.expand_within(sentence, MAX_DEPTH, &mut room);
        if room > 0 {
            return expanded;
        }
        let error = Diagnostic::error("limit", "these macros grow too large", sentence.span, "in this sentence");
        diagnostics.push(error.hint("does a macro use itself?"));
        sentence.clone()
    }

    /// `room` ends at 0 if it was not enough.
    fn expand_within(&self, term: &Term, depth: usize, room: &mut usize) -> Term {
        term.rewrite(&mut |part| {
            let (name, args) = parts(part)?;
            let (parameters, value) = self.0.get(&(name.clone(), args.len())).filter(|_| *room > 0)?;
            let filled =
                value.rewrite(&mut |inner| Some(args[parameters.iter().position(|own| own == inner)?].clone()));
            *room = if depth == 0 { 0 } else { room.saturating_sub(filled.subterms().count()) };
            let filled = self.expand_within(&filled, depth.saturating_sub(1), room);
            Some(Term { span: part.span, ..filled })
        })
    }
}
