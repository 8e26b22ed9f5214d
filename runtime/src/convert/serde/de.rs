//! From a term to `Deserialize`.

use super::super::collections::items;
use super::super::{field, fields, has_functor, pair};
use super::{Mistake, SKIPPED, with_stack};
use crate::{ConversionError, FromTerm, Term};
use parlog_syntax::snake_case;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

type Read<T> = Result<T, Mistake>;

pub struct Deserializer(pub Term);

impl IntoDeserializer<'_, Mistake> for Deserializer {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

fn sequence<'de, V: Visitor<'de>>(parts: impl Iterator<Item = Term>, visitor: V) -> Read<V::Value> {
    with_stack(|| de::Deserializer::deserialize_any(SeqDeserializer::new(parts.map(Deserializer)), visitor))
}

fn entries<'de, V: Visitor<'de>>(entries: impl Iterator<Item = [Term; 2]>, visitor: V) -> Read<V::Value> {
    let entries = entries.map(|[key, value]| (Deserializer(key), Deserializer(value)));
    with_stack(|| de::Deserializer::deserialize_any(MapDeserializer::new(entries), visitor))
}

/// In order, unless some were skipped. Then the others go by their numbers.
fn record<'de, V: Visitor<'de>>(term: Term, visitor: V) -> Read<V::Value> {
    let (parts, is_skipped) = (fields(term), |part: &Term| has_functor(part, SKIPPED, 0));
    if !parts.as_slice().iter().any(is_skipped) {
        return sequence(parts, visitor);
    }
    entries((0..).zip(parts).filter(|(_, part)| !is_skipped(part)).map(|(at, part)| [Term::Integer(at), part]), visitor)
}

impl Deserializer {
    fn mistake(&self, what: &str) -> Mistake {
        Mistake(ConversionError::expected(what, &self.0))
    }

    fn is_named(&self, name: &str) -> bool {
        let is_error = |own: &str| (name, own) == ("Err", "error");
        matches!(&self.0, Term::Atom(own) | Term::Compound(own, _) if *own == snake_case(name) || is_error(own))
    }

    fn named(self, name: &str) -> Read<Term> {
        if self.is_named(name) { Ok(self.0) } else { Err(self.mistake(&format!("a `{}`", snake_case(name)))) }
    }

    fn only_field(self) -> Read<Deserializer> {
        match self.0 {
            Term::Compound(_, mut args) if args.len() == 1 => Ok(Deserializer(args.remove(0))),
            _ => Err(self.mistake("a term with one argument")),
        }
    }
}

macro_rules! plain {
    ($($method:ident $visit:ident,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            visitor.$visit(FromTerm::from_term(self.0).map_err(Mistake)?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Deserializer {
    type Error = Mistake;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let is = |name, arity| has_functor(&self.0, name, arity);
        match self.0 {
            _ if is("true", 0) || is("false", 0) => self.deserialize_bool(visitor),
            _ if is("none", 0) || is("some", 1) => self.deserialize_option(visitor),
            _ if is("null", 0) => visitor.visit_unit(),
            _ if is("map", 1) => self.deserialize_map(visitor),
            Term::Integer(value) if value >= 0 => visitor.visit_u64(value as u64),
            Term::Integer(value) => visitor.visit_i64(value),
            Term::BigInteger(ref value) if u64::try_from(&value.0).is_ok() => self.deserialize_u64(visitor),
            Term::BigInteger(_) => self.deserialize_i128(visitor),
            Term::Float(value) => visitor.visit_f64(value),
            Term::String(text) | Term::Atom(text) => visitor.visit_string(text),
            Term::List(parts) | Term::Compound(_, parts) => sequence(parts.into_iter(), visitor),
            _ => Err(self.mistake("a ground term")),
        }
    }

    plain! {
        deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32, deserialize_i64 visit_i64,
        deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32, deserialize_u64 visit_u64,
        deserialize_i128 visit_i128, deserialize_u128 visit_u128, deserialize_f32 visit_f32, deserialize_f64 visit_f64,
        deserialize_bool visit_bool, deserialize_char visit_char, deserialize_str visit_string,
        deserialize_string visit_string, deserialize_bytes visit_byte_buf, deserialize_byte_buf visit_byte_buf,
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match Option::from_term(self.0).map_err(Mistake)? {
            Some(term) => with_stack(|| visitor.visit_some(Deserializer(term))),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if has_functor(&self.0, "[]", 0) { visitor.visit_unit() } else { self.deserialize_unit_struct("null", visitor) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Read<V::Value> {
        de::VariantAccess::unit_variant(Deserializer(self.named(name)?)).and_then(|()| visitor.visit_unit())
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Read<V::Value> {
        let inner = Deserializer(self.named(name)?).only_field()?;
        with_stack(|| visitor.visit_newtype_struct(inner))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        sequence(items(self.0).map_err(Mistake)?, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, size: usize, visitor: V) -> Read<V::Value> {
        // Serde makes no difference between a tuple and an array.
        if size != 1 && matches!(self.0, Term::List(_)) {
            return self.deserialize_seq(visitor);
        }
        let (mut parts, mut rest) = (Vec::new(), self.0);
        for _ in 1..size {
            let [first, others] = pair(rest, ",", "(A, B)").map_err(Mistake)?;
            parts.push(first);
            rest = others;
        }
        sequence(parts.into_iter().chain([rest]), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, name: &'static str, _: usize, visitor: V) -> Read<V::Value> {
        sequence(fields(self.named(name)?), visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let list = if has_functor(&self.0, "map", 1) { field(&mut fields(self.0)) } else { Ok(self.0) };
        let pairs = list.and_then(items).and_then(|items| items.map(|item| pair(item, "-", "Key-Value")).collect());
        entries(Vec::into_iter(pairs.map_err(Mistake)?), visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        if has_functor(&self.0, "map", 1) && !self.is_named(name) {
            self.deserialize_map(visitor)
        } else {
            record(self.named(name)?, visitor)
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        match names.iter().find(|name| self.is_named(name)) {
            Some(name) => visitor.visit_enum(Variant(name, self)),
            None => Err(self.mistake(&names.iter().map(|name| snake_case(name)).collect::<Vec<_>>().join(" or "))),
        }
    }

    serde::forward_to_deserialize_any!(identifier);

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }
}

struct Variant(&'static str, Deserializer);

impl<'de> de::EnumAccess<'de> for Variant {
    type Error = Mistake;
    type Variant = Deserializer;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<(S::Value, Deserializer)> {
        Ok((seed.deserialize(IntoDeserializer::<Mistake>::into_deserializer(self.0))?, self.1))
    }
}

impl<'de> de::VariantAccess<'de> for Deserializer {
    type Error = Mistake;

    fn unit_variant(self) -> Read<()> {
        if matches!(self.0, Term::Atom(_)) { Ok(()) } else { Err(self.mistake("an atom")) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        with_stack(|| seed.deserialize(self.only_field()?))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        sequence(fields(self.0), visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Read<V::Value> {
        record(self.0, visitor)
    }
}
