//! Rust's literals as Parlog text, with the meanings that they have in Rust.

use parlog_syntax::source::Span;
use parlog_syntax::{Kind, Term};
use syn::Lit;

const INTEGERS: [&str; 12] = ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];

fn float(digits: &str) -> String {
    if digits.contains(['.', 'e', 'E']) { digits.into() } else { format!("{digits}.0") }
}

pub fn text(literal: &proc_macro2::Literal) -> String {
    let (source, is_float) = (literal.to_string(), |suffix| suffix == "f32" || suffix == "f64");
    match Lit::new(literal.clone()) {
        Lit::Str(text) if text.suffix().is_empty() => {
            Term { kind: Kind::String(text.value().into()), span: Span::default() }.to_string()
        }
        Lit::Char(character) if !source.is_ascii() || source.contains('\\') || character.value().is_control() => {
            format!("'\\x{:x}\\'", u32::from(character.value()))
        }
        Lit::Byte(byte) => byte.value().to_string(),
        Lit::ByteStr(bytes) => format!("{:?}", bytes.value()),
        Lit::Int(number) if is_float(number.suffix()) => float(number.base10_digits()),
        Lit::Int(number)
            if INTEGERS.contains(&number.suffix()) || (number.suffix().is_empty() && source.contains('_')) =>
        {
            number.base10_digits().into()
        }
        Lit::Float(number) if is_float(number.suffix()) => float(number.base10_digits()),
        _ => source,
    }
}
