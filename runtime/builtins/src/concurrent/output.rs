//! Writing.

use super::arithmetic::evaluate_term;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::Output;
use crate::primitives::format::{format_into, push_term, repeated};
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
    // Borrowing standard output saves the atomic count of its owners.
    let other = if stream.resolve() == atom!("user_output") { None } else { Some(as_output(w, stream)?) };
    let written = if matches!(primitive, Primitive::Flush | Primitive::FlushTo) {
        other.as_ref().unwrap_or(&w.world().stdout).flush()
    } else {
        w.with_buffer(|w, text| {
            let column = other.as_ref().unwrap_or(&w.world().stdout).column();
            compose(w, text, primitive, args, column)?;
            Ok(other.as_ref().unwrap_or(&w.world().stdout).put(text))
        })?
    };
    if written.is_ok() {
        return Ok(());
    }
    let output = other.unwrap_or_else(|| Arc::clone(&w.world().stdout));
    w.written(&output, written)
}

/// Puts in `text` what a primitive writes, starting at this column.
fn compose(w: &mut Worker, text: &mut String, primitive: Primitive, args: &[Term], column: usize) -> Outcome {
    use Primitive as P;
    match primitive {
        P::Write | P::WriteTo | P::Print | P::PrintTo => push_term(w, text, 'w', args[0])?,
        P::Writeln | P::WritelnTo => {
            push_term(w, text, 'w', args[0])?;
            text.push('\n')
        }
        P::Writeq | P::WriteqTo => push_term(w, text, 'q', args[0])?,
        P::WriteCanonical | P::WriteCanonicalTo => {
            text.push_str(&w.symbols().text(args[0], Style { operators: false, ..Style::QUOTED }))
        }
        P::Nl | P::NlTo => text.push('\n'),
        P::PutChar | P::PutCharTo => text.push(w.character(args[0])?),
        P::Tab | P::TabTo => {
            let count = evaluate_term(w, args[0], &[], false)?;
            let count = usize::try_from(w.integer(count)?).unwrap_or(0);
            text.push_str(&repeated(w, ' ', count)?)
        }
        P::FormatText => format_into(w, text, args[0], Term::NIL, column)?,
        _ => format_into(w, text, args[0], args[1], column)?,
    }
    Ok(())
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
    w.with_buffer(|w, text| {
        format_into(w, text, args[1], args[2], 0)?;
        give_text(w, sink.arg(0), text, form)
    })
}
