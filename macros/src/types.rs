//! What can be told of a signature's types from their spelling.

use proc_macro2::Ident;
use syn::{FnArg, GenericArgument, Pat, PathArguments, ReturnType, Signature, Type, parse_quote_spanned};

const NUMBERS: [&str; 12] = ["u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize", "f32", "f64"];

pub fn parameters(signature: &Signature) -> impl Iterator<Item = (&Pat, &Type)> {
    signature
        .inputs
        .iter()
        .filter_map(|input| if let FnArg::Typed(typed) = input { Some((&*typed.pat, &*typed.ty)) } else { None })
}

/// The type without the brackets that a macro or its author put round it.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The same without its `&`s too.
fn owned(ty: &Type) -> &Type {
    if let Type::Reference(reference) = bare(ty) { owned(&reference.elem) } else { bare(ty) }
}

pub fn result(signature: &Signature) -> Type {
    match &signature.output {
        ReturnType::Default => parse_quote_spanned!(signature.ident.span()=> ()),
        ReturnType::Type(_, ty) => bare(ty).clone(),
    }
}

/// A tuple's items, or the type alone.
pub fn parts(ty: &Type) -> Vec<&Type> {
    if let Type::Tuple(tuple) = bare(ty) { tuple.elems.iter().collect() } else { vec![ty] }
}

/// The last name of its path, and the first type in angle brackets after that.
pub fn named(ty: &Type) -> Option<(&Ident, Option<&Type>)> {
    let Type::Path(path) = bare(ty) else { return None };
    let last = path.path.segments.last()?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return Some((&last.ident, None)) };
    let first = arguments
        .args
        .iter()
        .find_map(|argument| if let GenericArgument::Type(ty) = argument { Some(ty) } else { None });
    Some((&last.ident, first))
}

pub fn is_one_of(ty: &Type, names: &[&str]) -> bool {
    named(ty).is_some_and(|(name, _)| names.iter().any(|own| name == own))
}

/// The `T` of `Name<T>`.
pub fn inside<'a>(ty: &'a Type, names: &[&str]) -> Option<&'a Type> {
    named(ty).filter(|_| is_one_of(ty, names))?.1
}

/// The type of the items of a `Vec`, a slice or an array.
fn row_item(ty: &Type) -> Option<&Type> {
    match owned(ty) {
        Type::Slice(slice) => Some(&slice.elem),
        Type::Array(array) => Some(&array.elem),
        other => inside(other, &["Vec"]),
    }
}

/// Whether it is such a row of numbers, or a reference to one.
pub fn is_numbers(ty: &Type) -> bool {
    row_item(ty).is_some_and(|item| is_one_of(item, &NUMBERS))
}

/// The term that text becomes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Text {
    String,
    Atom,
}

/// The kind of text in a value, and how many lists deep that is.
pub fn text(ty: &Type) -> Option<(Text, usize)> {
    let ty = owned(ty);
    match row_item(ty).or_else(|| inside(ty, &["Stream", "VecDeque", "HashSet", "BTreeSet"])) {
        Some(item) => text(item).map(|(text, depth)| (text, depth + 1)),
        None if let Some(held) = inside(ty, &["Box", "Rc", "Arc", "Cow"]) => text(held),
        None if is_one_of(ty, &["String", "str", "PathBuf", "Path"]) => Some((Text::String, 0)),
        None => is_one_of(ty, &["Atom", "char"]).then_some((Text::Atom, 0)),
    }
}
