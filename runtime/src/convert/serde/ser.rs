//! From `Serialize` to a term.

use super::{Mistake, SKIPPED, with_stack};
use crate::term::MAX_DEPTH;
use crate::{ConversionError, IntoTerm, Term};
use parlog_syntax::snake_case;
use serde::Serialize;
use serde::ser;

type Made<T = Term> = Result<T, Mistake>;

#[derive(Clone, Copy)]
pub struct Serializer {
    pub depth: usize,
}

enum Form {
    List,
    Tuple,
    /// The parts are keys and values in turn.
    Map,
    Named(&'static str),
}

/// A term whose parts are being made.
pub struct Open {
    form: Form,
    parts: Vec<Term>,
    outer: Serializer,
}

impl Serializer {
    fn part<T: Serialize + ?Sized>(self, value: &T) -> Made {
        if self.depth == MAX_DEPTH {
            return Err(Mistake(ConversionError::too_deep()));
        }
        with_stack(|| value.serialize(Serializer { depth: self.depth + 1 }))
    }

    fn open(self, form: Form) -> Made<Open> {
        Ok(Open { form, parts: Vec::new(), outer: self })
    }
}

impl Open {
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Made<()> {
        self.outer.part(value).map(|part| self.parts.push(part))
    }

    fn close(self) -> Made {
        let mut parts = self.parts.into_iter();
        Ok(match self.form {
            Form::List => Term::List(parts.collect()),
            Form::Tuple => {
                parts.rev().reduce(|rest, first| Term::compound(",", [first, rest])).unwrap_or(Term::atom("[]"))
            }
            Form::Map => {
                let entries = std::iter::from_fn(|| Some(Term::compound("-", [parts.next()?, parts.next()?])));
                Term::compound("map", [Term::List(entries.collect())])
            }
            Form::Named(name) => Term::compound(snake_case(name), parts),
        })
    }
}

macro_rules! plain {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, value: $type) -> Made {
            Ok(value.into_term())
        }
    )*};
}

impl ser::Serializer for Serializer {
    type Ok = Term;
    type Error = Mistake;
    type SerializeSeq = Open;
    type SerializeTuple = Open;
    type SerializeTupleStruct = Open;
    type SerializeTupleVariant = Open;
    type SerializeMap = Open;
    type SerializeStruct = Open;
    type SerializeStructVariant = Open;

    plain! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128,
        serialize_f32 f32, serialize_f64 f64, serialize_bool bool, serialize_char char, serialize_str &str,
        serialize_bytes &[u8],
    }

    fn serialize_none(self) -> Made {
        Ok(Term::atom("none"))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Made {
        self.serialize_newtype_struct("some", value)
    }

    fn serialize_unit(self) -> Made {
        Ok(Term::atom("null"))
    }

    fn serialize_unit_struct(self, name: &'static str) -> Made {
        Ok(Term::atom(snake_case(name)))
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Made {
        self.serialize_unit_struct(name)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Made {
        Ok(Term::compound(snake_case(name), [self.part(value)?]))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Made {
        self.serialize_newtype_struct(if name == "Err" { "error" } else { name }, value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Made<Open> {
        self.open(Form::List)
    }

    fn serialize_tuple(self, _: usize) -> Made<Open> {
        self.open(Form::Tuple)
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Made<Open> {
        self.open(Form::Named(name))
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, name: &'static str, _: usize) -> Made<Open> {
        self.open(Form::Named(name))
    }

    fn serialize_map(self, _: Option<usize>) -> Made<Open> {
        self.open(Form::Map)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Made<Open> {
        self.open(Form::Named(name))
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, name: &'static str, _: usize) -> Made<Open> {
        self.open(Form::Named(name))
    }
}

macro_rules! parts {
    ($($trait:ident $($method:ident)+;)*) => {$(
        impl ser::$trait for Open {
            type Ok = Term;
            type Error = Mistake;

            $(fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Made<()> {
                self.add(value)
            })+

            fn end(self) -> Made {
                self.close()
            }
        }
    )*};
}

parts! {
    SerializeSeq serialize_element;
    SerializeTuple serialize_element;
    SerializeTupleStruct serialize_field;
    SerializeTupleVariant serialize_field;
    SerializeMap serialize_key serialize_value;
}

macro_rules! fields {
    ($($trait:ident)*) => {$(
        impl ser::$trait for Open {
            type Ok = Term;
            type Error = Mistake;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, _: &'static str, value: &T) -> Made<()> {
                self.add(value)
            }

            fn skip_field(&mut self, _: &'static str) -> Made<()> {
                self.parts.push(Term::atom(SKIPPED));
                Ok(())
            }

            fn end(self) -> Made {
                self.close()
            }
        }
    )*};
}

fields!(SerializeStruct SerializeStructVariant);
