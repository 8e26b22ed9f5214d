//! Writing.

use super::text::Form;
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Shape, Term};
use crate::io::Output;
use parlog_syntax::Style;
use parlog_syntax::vocabulary::Primitive;
use std::sync::Arc;

impl Worker {
    pub(super) fn output(&mut self, stream: Term) -> Outcome<Arc<Output>> {
        let (stream, world) = (self.bound(stream)?, &self.machine.world);
        let output = match stream {
            _ if stream == atom!("user_output") => Some(Arc::clone(&world.stdout)),
            _ if stream == atom!("user_error") => Some(Arc::clone(&world.stderr)),
            _ => self.machine.heap.handles.get(stream),
        };
        output.ok_or_else(|| self.wrong_stream(atom!("output"), stream))
    }

    pub(super) fn wrong_stream(&mut self, direction: Term, stream: Term) -> Stop {
        let is_stream = matches!(stream.shape(), Shape::Handle(_))
            || [atom!("user_input"), atom!("user_output"), atom!("user_error")].contains(&stream);
        match is_stream {
            true => self.error(atom!("permission_error"), &[direction, atom!("stream"), stream]),
            false => self.domain_error(atom!("stream_or_alias"), stream),
        }
    }

    pub fn io_error(&mut self, action: Term, file: &str, why: &str) -> Stop {
        let file = self.new_string(file);
        self.error_saying(atom!("io_error"), &[action, file], why)
    }

    pub fn written(&mut self, output: &Output, result: std::io::Result<()>) -> Outcome {
        result.map_err(|error| self.io_error(atom!("write"), &output.name, &crate::io::reason(&error)))
    }

    /// The writing primitives, with or without a stream before their other arguments.
    pub(super) fn write(&mut self, primitive: Primitive, stream: Term, args: &[Term]) -> Outcome {
        use Primitive as P;
        let output = self.output(stream)?;
        let text = match primitive {
            P::Write | P::WriteTo | P::Print | P::PrintTo => self.machine.text(args[0], Style::PLAIN),
            P::Writeln | P::WritelnTo => self.machine.text(args[0], Style::PLAIN) + "\n",
            P::Writeq | P::WriteqTo => self.machine.text(args[0], Style::QUOTED),
            P::WriteCanonical | P::WriteCanonicalTo => {
                self.machine.text(args[0], Style { operators: false, ..Style::QUOTED })
            }
            P::Nl | P::NlTo => "\n".into(),
            P::PutChar | P::PutCharTo => self.character(args[0])?.into(),
            P::Tab | P::TabTo => {
                let count = self.evaluate_term(args[0], &[], false)?;
                let count = usize::try_from(self.integer(count)?).unwrap_or(0);
                self.repeated(' ', count)?
            }
            P::FormatText => self.format(args[0], Term::NIL, output.column())?,
            P::Format | P::FormatTo => self.format(args[0], args[1], output.column())?,
            _ => return self.written(&output, output.flush()),
        };
        self.written(&output, output.put(&text))
    }

    pub(super) fn format_to(&mut self, args: &[Term]) -> Outcome {
        let sink = self.bound(args[0])?;
        let forms = [
            (functor!("atom" / 1), Form::Atom),
            (functor!("string" / 1), Form::String),
            (functor!("codes" / 1), Form::Codes),
            (functor!("chars" / 1), Form::Chars),
        ];
        let Some(&(_, form)) = forms.iter().find(|(functor, _)| *functor == sink.functor()) else {
            return self.write(Primitive::FormatTo, sink, &args[1..]);
        };
        let text = self.format(args[1], args[2], 0)?;
        self.give_text(sink.arg(0), &text, form)
    }
}
