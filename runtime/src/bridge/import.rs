//! From a packet to the heap.

use super::stream_in::InputStream;
use crate::ConversionError;
use crate::packet::{Cell, Extra, Numbers, Packet, Record, Scalar};
use parlog_builtins::atom;
use parlog_builtins::context::Context;
use parlog_heap::Term as Word;
use parlog_heap::{Allocate, Element, Foreign, Version};
use parlog_machine::Worker;
use rustc_hash::FxHashMap;
use std::cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Enough for the names of a program's messages not to clash often.
const REMEMBERED_NAMES: usize = 128;
/// The size of what a handle holds is not known, but making it took time. So a collection comes nearer at this rate
/// while handles arrive, which fills the smallest nursery in four milliseconds.
const BYTES_PER_MICROSECOND: usize = 128;

/// The addresses of a machine's symbols and of a name, and the name's length.
type NameKey = [usize; 3];

thread_local! {
    /// A worker's thread ends with its runtime, so no machine that it has seen is replaced by another.
    static NAMES: [cell::Cell<(NameKey, Word)>; REMEMBERED_NAMES] =
        const { [const { cell::Cell::new(([0; 3], Word::NIL)) }; REMEMBERED_NAMES] };
    static LAST_HANDLE: cell::Cell<Option<Instant>> = const { cell::Cell::new(None) };
}

/// The table of all atoms has a lock, and hashes the text.
#[inline]
pub fn atom_of(w: &Worker, name: &'static str) -> Word {
    let key = [std::ptr::from_ref(w.symbols()).addr(), name.as_ptr().addr(), name.len()];
    let slot = (key[1] + key[2]) % REMEMBERED_NAMES;
    let (known, atom) = NAMES.with(|names| names[slot].get());
    if known[0] == key[0] && known[1] == key[1] && known[2] == key[2] {
        return atom;
    }
    let atom = w.symbols().intern(name);
    NAMES.with(|names| names[slot].set((key, atom)));
    atom
}

#[cold]
pub(super) fn no_such_float(value: f64) -> ConversionError {
    ConversionError::new(format!("Parlog has no float {value}"))
}

#[inline(always)]
pub fn scalar(w: &mut Worker, scalar: Scalar) -> Result<Word, ConversionError> {
    Ok(match scalar {
        Scalar::Integer(value) => w.new_int(value),
        Scalar::Float(value) if value.is_finite() => w.new_float(value),
        Scalar::Float(value) => return Err(no_such_float(value)),
        Scalar::Text(text) => w.new_string(text),
        Scalar::Atom("true") => atom!("true"),
        Scalar::Atom("false") => atom!("false"),
        Scalar::Atom(name) => w.symbols().intern(name),
    })
}

/// Makes a record on the worker's heap.
pub struct OnHeap<'a>(pub &'a mut Worker);

impl Record for OnHeap<'_> {
    type Made = Result<Word, ConversionError>;

    #[inline]
    fn make<const N: usize>(self, name: &'static str, args: [Scalar; N]) -> Self::Made {
        let mut words = [Word::NIL; N];
        for (word, arg) in words.iter_mut().zip(args) {
            *word = scalar(self.0, arg)?;
        }
        Ok(self.0.new_compound(atom_of(self.0, name), &words))
    }
}

/// The variables that have been made for a call, by their numbers.
pub type Variables = FxHashMap<usize, Word>;

/// The packet's terms, sharing their variables.
pub fn import(w: &mut Worker, packet: &Packet) -> Result<Vec<Word>, ConversionError> {
    weigh_handles(w, packet);
    import_arguments(w, packet)
}

/// The same at the start of a job.
pub fn import_arguments(w: &mut Worker, packet: &Packet) -> Result<Vec<Word>, ConversionError> {
    let mut terms = Vec::new();
    import_backwards(w, packet, &mut None, &mut terms)?;
    terms.reverse();
    Ok(terms)
}

/// Pushes the terms, the last first. Going backwards, a term's parts are on the stack when its own cell comes.
pub fn import_backwards(
    w: &mut Worker,
    packet: &Packet,
    variables: &mut Option<Box<Variables>>,
    stack: &mut Vec<Word>,
) -> Result<(), ConversionError> {
    let (mut text, mut extras) = (&packet.text[..], packet.extras.iter());
    let mut last_text = |bytes| {
        let own;
        (text, own) = text.split_at(text.len() - bytes);
        own
    };
    for &cell in packet.cells.iter().rev() {
        let word = match cell {
            Cell::Integer(value) => w.new_int(value),
            Cell::Float(value) => scalar(w, Scalar::Float(value))?,
            Cell::Text(bytes) => w.new_string(last_text(bytes)),
            Cell::Atom(name) => atom_of(w, name),
            Cell::Compound(name, arity) => {
                with_parts(stack, arity as usize, |args| w.new_compound(atom_of(w, name), args))
            }
            Cell::Named(bytes, arity) => {
                let name = w.symbols().intern(last_text(bytes));
                with_parts(stack, arity as usize, |args| w.new_compound(name, args))
            }
            Cell::List(count) => with_parts(stack, count, |items| w.new_list(items, Word::NIL)),
            Cell::PartialList(count) => with_parts(stack, count + 1, |parts| w.new_list(&parts[..count], parts[count])),
            Cell::Elements(count) => with_parts(stack, count, |terms| elements(w, terms)),
            Cell::Variable(number) => {
                *variables.get_or_insert_default().entry(number).or_insert_with(|| w.new_variable())
            }
            Cell::Extra => extra(w, extras.next_back().expect("each has its cell"))?,
        };
        stack.push(word);
    }
    Ok(())
}

#[inline]
fn with_parts(stack: &mut Vec<Word>, count: usize, make: impl FnOnce(&[Word]) -> Word) -> Word {
    let first = stack.len() - count;
    stack[first..].reverse();
    let whole = make(&stack[first..]);
    stack.truncate(first);
    whole
}

fn elements(w: &mut Worker, terms: &[Word]) -> Word {
    Version::new(w, terms.len(), terms.iter().copied().map(Element::Term)).term()
}

fn extra(w: &mut Worker, extra: &Extra) -> Result<Word, ConversionError> {
    if let Extra::List(Numbers::Floats(floats)) | Extra::Elements(Numbers::Floats(floats)) = extra
        && let Some(&unfit) = floats.iter().find(|value| !value.is_finite())
    {
        return Err(no_such_float(unfit));
    }
    Ok(match extra {
        Extra::Big(value) => w.new_big(value),
        Extra::Handle(value) => handle(w, Arc::clone(value)),
        Extra::List(numbers) => w.new_list_of(numbers.iter(), |w, number| scalar(w, number).unwrap_or(Word::NIL)),
        Extra::Elements(Numbers::Bytes(bytes)) => {
            Version::new(w, bytes.len(), bytes.iter().map(|&byte| Element::Term(Word::int(byte.into())))).term()
        }
        Extra::Elements(Numbers::Floats(floats)) => {
            Version::new(w, floats.len(), floats.iter().copied().map(Element::Float)).term()
        }
        Extra::Elements(Numbers::Integers(integers)) => {
            let terms: Vec<_> = integers.iter().map(|&value| w.new_int(value)).collect();
            elements(w, &terms)
        }
    })
}

fn handle(w: &mut Worker, value: Foreign) -> Word {
    match value.downcast::<InputStream>() {
        Ok(input) => input.open(w),
        Err(value) => w.new_handle(value),
    }
}

/// For values that come while a job runs, and so may be done with long before it ends.
pub fn weigh_handles(w: &mut Worker, packet: &Packet) {
    if packet.handles().next().is_some() {
        let now = Instant::now();
        let time = LAST_HANDLE.replace(Some(now)).map_or(Duration::ZERO, |last| now - last);
        w.weigh_host_value(BYTES_PER_MICROSECOND * time.as_micros().min(1000) as usize);
    }
}
