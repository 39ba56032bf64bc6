//! Turns the tree into typed values, with errors that keep their place and offer the remedy.

use std::fmt;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::node::{Entry, Node, Value, same_word};
use crate::profile::diagnostic::{Error, Place};
use crate::text::{decimal, nearest};

impl Node {
    pub fn typed<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(self).map_err(|Fault { message, place, .. }| {
            Error::invalid(message, place.or_else(|| Some(self.place.clone())))
        })
    }

    fn text(&self, wanted: &str) -> Result<&str, Fault> {
        self.scalar().ok_or_else(|| self.not(wanted))
    }

    fn not(&self, wanted: &str) -> Fault {
        let found = match &self.value {
            Value::Empty | Value::Null => "nothing".to_owned(),
            Value::Scalar(text) => format!("`{text}`"),
            Value::List(_) => "a list".to_owned(),
            Value::Map(_) => "keys and values".to_owned(),
        };
        de::Error::custom(format!("expected {wanted}, found {found}"))
    }

    fn integer(&self) -> Result<i64, Fault> {
        let text = self.text("a whole number")?.to_ascii_lowercase();
        let parsed = match text.strip_prefix("0x") {
            Some(hex) => i64::from_str_radix(hex, 16),
            None => text.parse(),
        };
        parsed.map_err(|_| self.not("a whole number, with no unit or separator"))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    message: String,
    /// That of the innermost key or value around it.
    place: Option<Place>,
    /// The value is a scalar, a list or a map, and should be another of them.
    is_misshapen: bool,
}

impl Fault {
    fn within(self, place: &Place) -> Self {
        Self { place: self.place.or_else(|| Some(place.clone())), ..self }
    }

    fn unknown(what: &str, word: &str, known: &[&str]) -> Self {
        let choices = known.join(", ");
        de::Error::custom(match nearest(word, known.iter().copied()) {
            Some(near) => format!("unknown {what} `{word}`; did you mean `{near}`? ({choices})"),
            None => format!("unknown {what} `{word}`; write one of {choices}"),
        })
    }
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), place: None, is_misshapen: false }
    }

    fn invalid_type(found: de::Unexpected, wanted: &dyn de::Expected) -> Self {
        Self { is_misshapen: true, ..Self::custom(format!("expected {wanted}, found {found}")) }
    }

    fn unknown_field(field: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("key", field, known)
    }

    fn unknown_variant(variant: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("value", variant, known)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::custom(format!("`{field}` is missing here"))
    }

    /// Reached only by a key and its alias.
    fn duplicate_field(field: &'static str) -> Self {
        Self::custom(format!("`{field}` is given under two names; keep one of the two"))
    }
}

/// `word` in the spelling that `known` uses.
fn spelled<'a>(word: &'a str, known: &[&'a str]) -> StrDeserializer<'a, Fault> {
    let known = known.iter().copied().find(|known| same_word(known, word));
    StrDeserializer::new(known.unwrap_or(word))
}

macro_rules! integers {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            let value = self.integer()?;
            match <$type>::try_from(value) {
                Ok(_) => visitor.visit_i64(value),
                Err(_) => Err(self.not(&format!("{} to {}", <$type>::MIN, <$type>::MAX))),
            }
        }
    )*};
}

impl<'de> de::Deserializer<'de> for &Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Empty | Value::Null => visitor.visit_unit(),
            Value::Scalar(text) => visitor.visit_str(text),
            Value::List(items) => visitor.visit_seq(Items(items.iter())),
            Value::Map(_) => self.deserialize_struct("", &[], visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_bool(self.flag().ok_or_else(|| self.not("true or false"))?)
    }

    integers!(deserialize_u8: u8, deserialize_u16: u16, deserialize_u32: u32, deserialize_u64: u64);
    integers!(deserialize_i8: i8, deserialize_i16: i16, deserialize_i32: i32, deserialize_i64: i64);

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(
            decimal::typed(self.text("a number")?).map_err(<Fault as de::Error>::custom)?,
        )
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text("a single value")?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.is_absent() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::List(items) => visitor.visit_seq(Items(items.iter())),
            _ => Err(self.not("a list, as in `[a, b]`")),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Map(rest) => visitor.visit_map(Entries { rest, fields }),
            // A type with a short form takes it here; the others refuse.
            Value::Scalar(text) => {
                visitor.visit_str(text).map_err(|fault: Fault| match fault.is_misshapen {
                    true => self.not(&format!("keys and values ({})", fields.join(", "))),
                    false => fault,
                })
            }
            _ => Err(self.not(&format!("keys and values ({})", fields.join(", ")))),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let word = self.text(&format!("one of {}", variants.join(", ")))?;
        visitor.visit_enum(spelled(word, variants))
    }

    serde::forward_to_deserialize_any! {
        f32 char str bytes byte_buf unit unit_struct tuple tuple_struct map identifier ignored_any
    }
}

struct Items<'a>(std::slice::Iter<'a, Node>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        let read = |item: &Node| seed.deserialize(item).map_err(|fault| fault.within(&item.place));
        self.0.next().map(read).transpose()
    }
}

struct Entries<'a> {
    rest: &'a [Entry],
    fields: &'static [&'static str],
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        // A known key with nothing after it counts as absent.
        while let [entry, rest @ ..] = self.rest
            && entry.node.is_absent()
            && (self.fields.is_empty() || self.fields.iter().any(|f| same_word(f, &entry.key)))
        {
            self.rest = rest;
        }
        let read = |entry: &Entry| {
            let key = spelled(&entry.key, self.fields);
            seed.deserialize(key).map_err(|fault| fault.within(&entry.key_place))
        };
        self.rest.first().map(read).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        let (entry, rest) = self.rest.split_first().expect("serde asks for the key first");
        self.rest = rest;
        seed.deserialize(&entry.node).map_err(|fault| fault.within(entry.place()))
    }
}
