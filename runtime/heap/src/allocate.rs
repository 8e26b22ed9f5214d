//! Building terms, wherever the room comes from.

mod string;

use super::term::{BOXED, LIST};
use super::{Chain, Functor, Header, Kind, Ptr, Term};
use dashu_int::{IBig, Sign};

/// # Safety
///
/// `allocate` gives aligned room that nothing else uses, and that lasts as long as the heap invariant says.
pub unsafe trait Allocate: Sized {
    /// Room for `words` words. They must be filled before a term points to them.
    fn allocate(&mut self, words: usize) -> Ptr;

    /// # Safety
    ///
    /// The fields are those that an object with this header has.
    #[inline]
    unsafe fn new_object(&mut self, header: Header, fields: &[Term]) -> Ptr {
        let object = self.allocate(1 + fields.len());
        // SAFETY: the room is new, and this fills all of it.
        unsafe {
            object.set(Term(header.0));
            for (index, &field) in fields.iter().enumerate() {
                object.at(1 + index).set(field);
            }
        }
        object
    }

    /// A variable that is a word of its own, and holds `chain`.
    #[inline]
    fn new_variable_with(&mut self, chain: Chain) -> Term {
        let cell = self.allocate(1);
        // SAFETY: the room is new.
        unsafe {
            cell.set(chain.0);
            Term::variable_at(cell)
        }
    }

    /// A [`Kind::Cell`], whose `content` can change.
    fn new_cell(&mut self, content: Term, parent: Term) -> Term {
        // SAFETY: a cell has these two fields.
        unsafe { Term::boxed_at(self.new_object(Header::traced(Kind::Cell, 2), &[content, parent])) }
    }

    fn new_list(&mut self, items: &[Term], tail: Term) -> Term {
        if items.is_empty() {
            return tail;
        }
        let cells = self.allocate(2 * items.len());
        // SAFETY: the room is new, and this fills all of it.
        unsafe {
            for (index, &item) in items.iter().enumerate() {
                cells.at(2 * index).set(item);
                cells.at(2 * index + 1).set(Term(cells.at(2 * index + 2).0 as u64 + LIST));
            }
            cells.at(2 * items.len() - 1).set(tail);
            Term::list_at(cells)
        }
    }

    /// A proper list, with a term made for each item.
    #[inline]
    fn new_list_of<T>(&mut self, items: impl Iterator<Item = T>, mut make: impl FnMut(&mut Self, T) -> Term) -> Term {
        let (mut list, mut last) = (Term::NIL, None::<Ptr>);
        for item in items {
            let (head, cell) = (make(self, item), self.allocate(2));
            // SAFETY: the room is new, and nobody else has seen the cell before it.
            unsafe {
                cell.set(head);
                cell.at(1).set(Term::NIL);
                match last.replace(cell) {
                    Some(before) => before.at(1).set(Term::list_at(cell)),
                    None => list = Term::list_at(cell),
                }
            }
        }
        list
    }

    /// An atom when there are no arguments, and a list cell for `'.'/2`.
    fn new_compound(&mut self, name: Term, args: &[Term]) -> Term {
        match args {
            [] => name,
            &[head, tail] if name == Term::DOT => self.new_list(&[head], tail),
            // SAFETY: the header counts the arguments.
            _ => unsafe { Term::boxed_at(self.new_object(Header(Functor::new(name, args.len()).0), args)) },
        }
    }

    /// A copy of a compound term, with `value` as the argument at `index`, counted from 0.
    #[inline]
    fn with_argument(&mut self, compound: Term, index: usize, value: Term) -> Term {
        assert!(index < compound.args().len());
        let words = compound.args().len() + usize::from(!compound.is_cons());
        let (original, room) = (compound.address(), self.allocate(words));
        let copy = Term(room.0 as u64 + (compound.0 - original.0 as u64));
        // SAFETY: the original has so many words, which never change. The room is new, and gets the same tag.
        unsafe {
            std::ptr::copy_nonoverlapping(original.0 as *const u64, room.0 as *mut u64, words);
            copy.first_field().at(index).set(value);
        }
        copy
    }

    #[inline(always)]
    fn new_float(&mut self, value: f64) -> Term {
        Term::immediate_float(value).unwrap_or_else(|| boxed_float(self, value))
    }

    #[inline]
    fn new_int(&mut self, value: i64) -> Term {
        Term::try_int(value).unwrap_or_else(|| self.new_big(&value.into()))
    }

    /// Small if it fits, so that each integer has one form.
    fn new_big(&mut self, value: &IBig) -> Term {
        if let Some(small) = i64::try_from(value).ok().and_then(Term::try_int) {
            return small;
        }
        let (sign, digits) = value.as_sign_words();
        let object = self.allocate(1 + digits.len());
        // SAFETY: the room is new, and this fills all of it.
        unsafe {
            object.set(Term(Header::raw(Kind::Big, 8 * digits.len(), sign == Sign::Negative).0));
            for (index, &digit) in digits.iter().enumerate() {
                object.at(1 + index).set(Term(digit));
            }
        }
        Term(object.0 as u64 + BOXED)
    }

    #[inline]
    fn new_string(&mut self, text: &str) -> Term {
        string::copied(self, text)
    }

    /// The string that has one text after the other.
    #[inline]
    fn new_joined_string(&mut self, front: &str, back: &str) -> Term {
        string::joined(self, front, back)
    }
}

#[cold]
#[inline(never)]
fn boxed_float(room: &mut impl Allocate, value: f64) -> Term {
    // SAFETY: a boxed float is one raw word.
    unsafe { Term::boxed_at(room.new_object(Header::raw(Kind::Float, 8, false), &[Term(value.to_bits())])) }
}
