//! The values that an `extern fn` takes and gives. A scalar goes straight between the heap and the function.

use super::export::{self, Exporter, Obstacle};
use super::import::{self, OnHeap, Variables};
use crate::packet::{Cursor, Packet};
use crate::{ConversionError, Error, FromTerm, IntoTerm};
use parlog_builtins::context::Context;
use parlog_heap::Term as Word;
use parlog_machine::Worker;
use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Display;

/// Why a function gave no outputs. It fits two registers.
pub enum Refusal {
    /// It returned `false`.
    Failed,
    /// It was not called, since an input is not ground.
    Unbound,
    /// The same, since a copy of an input would not fit the heap's limit.
    TooLarge,
    /// It returned this `Err`.
    Error(Box<Packet>),
    /// The input at this position does not fit, or else an output.
    Unfit(Box<(Option<usize>, ConversionError)>),
}

impl Refusal {
    /// For an `Err` that is thrown as its text.
    pub fn of_text(text: String) -> Refusal {
        Refusal::of_cause(text)
    }

    fn of_cause(cause: impl IntoTerm) -> Refusal {
        let mut packet = Packet::default();
        packet.put(cause).map_or_else(Refusal::of_output, |()| Refusal::Error(Box::new(packet)))
    }

    #[cold]
    pub(super) fn of_output(error: ConversionError) -> Refusal {
        Refusal::Unfit(Box::new((None, error)))
    }

    pub(super) fn of_obstacle(obstacle: Obstacle) -> Refusal {
        match obstacle {
            Obstacle::Unbound => Refusal::Unbound,
            Obstacle::Unfit(error) => Refusal::of_output(error),
            Obstacle::TooLarge | Obstacle::Cancelled => Refusal::TooLarge,
        }
    }
}

/// An `Err`'s value, which crosses as a term if it can, and otherwise as text. Method lookup makes the choice.
pub struct Cause<E>(pub Cell<Option<E>>);

/// The first choice.
pub trait AsTerm {
    /// What is thrown.
    fn refusal(&self) -> Refusal;
}

/// The second choice.
pub trait AsText {
    /// What is thrown.
    fn refusal(&self) -> Refusal;
}

impl<E: IntoTerm> AsTerm for Cause<E> {
    fn refusal(&self) -> Refusal {
        Refusal::of_cause(self.0.take().expect("it is asked once"))
    }
}

impl<E: Display> AsText for &Cause<E> {
    fn refusal(&self) -> Refusal {
        Refusal::of_cause(self.0.take().expect("it is asked once").to_string())
    }
}

/// The next value of a packet, as the input at `position`.
pub(super) fn decode<T: FromTerm>(packet: &Packet, cursor: &mut Cursor, position: usize) -> Result<T, Refusal> {
    packet.get(cursor, || None).map_err(|error| match error {
        Error::Conversion(error) => Refusal::Unfit(Box::new((Some(position), error))),
        _ => unreachable!("there is no deadline"),
    })
}

#[derive(Default)]
struct Scratch {
    packet: Packet,
    stack: Vec<Word>,
}

thread_local! {
    /// Empty, and kept for its room.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

#[inline]
fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    SCRATCH.with(|spare| {
        let mut scratch = spare.take().unwrap_or_default();
        let result = work(&mut scratch);
        scratch.packet.clear();
        scratch.stack.clear();
        spare.set(Some(scratch));
        result
    })
}

/// Those of a function that runs on the worker.
pub struct Arguments<'a> {
    w: &'a mut Worker,
    /// Resolved.
    inputs: &'a [Word],
    outputs: &'a mut [Word],
    /// Shared by the outputs.
    variables: Option<Box<Variables>>,
}

impl<'a> Arguments<'a> {
    #[inline(always)]
    pub(super) fn new(w: &'a mut Worker, inputs: &'a [Word], outputs: &'a mut [Word]) -> Arguments<'a> {
        Arguments { w, inputs, outputs, variables: None }
    }

    /// The input at this position.
    #[inline(always)]
    pub fn take<T: FromTerm>(&mut self, position: usize) -> Result<T, Refusal> {
        let value = export::scalar(|| self.w.symbols(), &self.inputs[position]).and_then(T::__from_scalar);
        value.map_or_else(|| take_copy(self.w, self.inputs[position], position), Ok)
    }

    /// The same for a `&str`. Nothing moves on the heap while the function runs.
    #[inline(always)]
    pub fn text(&mut self, position: usize) -> Result<Cow<'a, str>, Refusal> {
        let inputs = self.inputs;
        inputs[position]
            .as_str()
            .map_or_else(|| take_copy(self.w, inputs[position], position), |text| Ok(Cow::Borrowed(text)))
    }

    /// Gives the output at this position among the outputs.
    #[inline(always)]
    pub fn give<T: IntoTerm>(&mut self, position: usize, value: T) -> Result<(), Refusal> {
        let word = match value.__scalar() {
            Some(scalar) => import::scalar(self.w, scalar),
            None if let Some(record) = value.__record(OnHeap(self.w)) => record,
            None => give_copy(self.w, &mut self.variables, value),
        };
        self.outputs[position] = word.map_err(Refusal::of_output)?;
        Ok(())
    }
}

#[inline(never)]
fn take_copy<T: FromTerm>(w: &Worker, input: Word, position: usize) -> Result<T, Refusal> {
    with_scratch(|Scratch { packet, .. }| {
        Exporter::new(w.symbols(), packet, None).add(&[input]).map_err(Refusal::of_obstacle)?;
        decode(packet, &mut Cursor::default(), position)
    })
}

#[inline(always)]
fn give_copy<T: IntoTerm>(
    w: &mut Worker,
    shared: &mut Option<Box<Variables>>,
    value: T,
) -> Result<Word, ConversionError> {
    #[inline(never)]
    fn copy<T: IntoTerm>(
        w: &mut Worker,
        variables: &mut Option<Box<Variables>>,
        value: T,
    ) -> Result<Word, ConversionError> {
        with_scratch(|Scratch { packet, stack }| {
            packet.put(value)?;
            import::weigh_handles(w, packet);
            import::import_backwards(w, packet, variables, stack).map(|()| stack[0])
        })
    }
    // Lending the field itself would put all the arguments in memory.
    let mut variables = shared.take();
    let word = copy(w, &mut variables, value);
    *shared = variables;
    word
}
