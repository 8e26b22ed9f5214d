//! Writing.

use super::arithmetic::evaluate_term;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::Output;
use crate::primitives::format::{format, repeated};
use crate::primitives::text::{Form, give_text};
use parlog_heap::{Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::Style;
use parlog_syntax::vocabulary::Primitive;
use std::sync::Arc;

pub fn as_output(w: &mut Worker, stream: Term) -> Outcome<Arc<Output>> {
    let (stream, world) = (w.bound(stream)?, w.world());
    let output = match stream {
        _ if stream == atom!("user_output") => Some(Arc::clone(&world.stdout)),
        _ if stream == atom!("user_error") => Some(Arc::clone(&world.stderr)),
        _ => w.heap().handles().get(stream),
    };
    output.ok_or_else(|| wrong_stream(w, atom!("output"), stream))
}

pub fn wrong_stream(w: &mut Worker, direction: Term, stream: Term) -> Stop {
    let is_stream = matches!(stream.shape(), Shape::Handle(_))
        || [atom!("user_input"), atom!("user_output"), atom!("user_error")].contains(&stream);
    match is_stream {
        true => w.error(atom!("permission_error"), &[direction, atom!("stream"), stream]),
        false => w.domain_error(atom!("stream_or_alias"), stream),
    }
}

/// The writing primitives, with or without a stream before their other arguments.
pub fn write(w: &mut Worker, primitive: Primitive, stream: Term, args: &[Term]) -> Outcome {
    use Primitive as P;
    let output = as_output(w, stream)?;
    let text = match primitive {
        P::Write | P::WriteTo | P::Print | P::PrintTo => w.symbols().text(args[0], Style::PLAIN),
        P::Writeln | P::WritelnTo => w.symbols().text(args[0], Style::PLAIN) + "\n",
        P::Writeq | P::WriteqTo => w.symbols().text(args[0], Style::QUOTED),
        P::WriteCanonical | P::WriteCanonicalTo => {
            w.symbols().text(args[0], Style { operators: false, ..Style::QUOTED })
        }
        P::Nl | P::NlTo => "\n".into(),
        P::PutChar | P::PutCharTo => w.character(args[0])?.into(),
        P::Tab | P::TabTo => {
            let count = evaluate_term(w, args[0], &[], false)?;
            let count = usize::try_from(w.integer(count)?).unwrap_or(0);
            repeated(w, ' ', count)?
        }
        P::FormatText => format(w, args[0], Term::NIL, output.column())?,
        P::Format | P::FormatTo => format(w, args[0], args[1], output.column())?,
        _ => return w.written(&output, output.flush()),
    };
    w.written(&output, output.put(&text))
}

pub fn format_to(w: &mut Worker, args: &[Term]) -> Outcome {
    let sink = w.bound(args[0])?;
    let forms = [
        (functor!("atom" / 1), Form::Atom),
        (functor!("string" / 1), Form::String),
        (functor!("codes" / 1), Form::Codes),
        (functor!("chars" / 1), Form::Chars),
    ];
    let Some(&(_, form)) = forms.iter().find(|(functor, _)| *functor == sink.functor()) else {
        return write(w, Primitive::FormatTo, sink, &args[1..]);
    };
    let text = format(w, args[1], args[2], 0)?;
    give_text(w, sink.arg(0), &text, form)
}
