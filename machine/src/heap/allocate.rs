//! Building terms, wherever the room comes from.

use super::{Functor, Header, Kind, Ptr, Term};
use dashu_int::{IBig, Sign};

pub trait Allocate {
    /// Room for `words` words, which the caller must fill.
    fn allocate(&mut self, words: usize) -> Ptr;

    #[inline]
    fn new_object(&mut self, header: Header, fields: &[Term]) -> Ptr {
        let object = self.allocate(1 + fields.len());
        object.set(Term(header.0));
        for (index, &field) in fields.iter().enumerate() {
            object.at(1 + index).set(field);
        }
        object
    }

    /// Fields that can change.
    fn new_cell(&mut self, fields: &[Term]) -> Term {
        Term::boxed_at(self.new_object(Header::traced(Kind::Cell, fields.len()), fields))
    }

    fn new_list(&mut self, items: &[Term], tail: Term) -> Term {
        if items.is_empty() {
            return tail;
        }
        let cells = self.allocate(2 * items.len());
        for (index, &item) in items.iter().enumerate() {
            cells.at(2 * index).set(item);
            cells.at(2 * index + 1).set(Term::list_at(cells.at(2 * index + 2)));
        }
        cells.at(2 * items.len() - 1).set(tail);
        Term::list_at(cells)
    }

    /// An atom when there are no arguments, and a list cell for `'.'/2`.
    fn new_compound(&mut self, name: Term, args: &[Term]) -> Term {
        match args {
            [] => name,
            &[head, tail] if name == atom!(".") => self.new_list(&[head], tail),
            _ => Term::boxed_at(self.new_object(Header(Functor::new(name, args.len()).0), args)),
        }
    }

    #[inline]
    fn new_float(&mut self, value: f64) -> Term {
        Term::boxed_at(self.new_object(Header::raw(Kind::Float, 8, false), &[Term(value.to_bits())]))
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
        object.set(Term(Header::raw(Kind::Big, 8 * digits.len(), sign == Sign::Negative).0));
        for (index, &digit) in digits.iter().enumerate() {
            object.at(1 + index).set(Term(digit));
        }
        Term::boxed_at(object)
    }

    fn new_string(&mut self, text: &str) -> Term {
        let header = Header::raw(Kind::String, text.len(), false);
        let object = self.allocate(header.words());
        // Zero padding lets equal strings be compared word by word.
        object.at(header.words() - 1).set(Term(0));
        object.set(Term(header.0));
        object.at(1).set_text(text);
        Term::boxed_at(object)
    }
}
