//! Reads a Rust file that is named beside a program's. Each `pub fn` at its top becomes a predicate.

use parlog_codegen::{Results, RustFunction};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{FileId, Span};
use syn::spanned::Spanned;
use syn::{FnArg, GenericArgument, Item, PathArguments, ReturnType, Signature, Type, Visibility, parse_quote};

const SCALARS: [&str; 15] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "f64", "bool", "String"];
const TYPES: &str = "integers, `f64`, `bool`, `String`, `&str`, and `Vec`s or slices of them can cross; \
                     make a helper `pub(crate)`, and use `parlog!` for other types";

struct Reader<'a> {
    file: FileId,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// The functions of `text`, which is that of `file`.
pub fn functions(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Vec<RustFunction> {
    let mut reader = Reader { file, diagnostics };
    let items = match syn::parse_str::<syn::File>(text) {
        Ok(parsed) => parsed.items,
        Err(error) => {
            let span = reader.place(error.span().byte_range());
            reader.diagnostics.push(Diagnostic::syntax("this is not Rust", span, error.to_string()));
            return Vec::new();
        }
    };
    let function = |item: &Item| match item {
        Item::Fn(function) if matches!(function.vis, Visibility::Public(_)) => reader.function(&function.sig),
        Item::Mod(module) if module.content.is_none() => reader.refuse(
            module,
            "a module in another file",
            "name that file on the command line too, and reach it as `super::NAME`",
        ),
        _ => None,
    };
    items.iter().filter_map(function).collect()
}

/// The last name of a type's path, and the first type in angle brackets after that.
fn named(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let inner = match &last.arguments {
        PathArguments::AngleBracketed(brackets) => match brackets.args.first()? {
            GenericArgument::Type(inner) => Some(inner),
            _ => return None,
        },
        _ => None,
    };
    Some((last.ident.to_string(), inner))
}

fn is_named(ty: &Type, name: &str) -> bool {
    named(ty).is_some_and(|(own, _)| own == name)
}

/// The type with no path before its names, if its values can cross.
fn owned(ty: &Type) -> Option<Type> {
    match named(ty)? {
        (name, None) if SCALARS.contains(&&*name) => syn::parse_str(&name).ok(),
        (name, Some(item)) if name == "Vec" => vector(item),
        _ => None,
    }
}

fn vector(item: &Type) -> Option<Type> {
    owned(item).map(|item| parse_quote!(Vec<#item>))
}

/// The type that owns a parameter's value, and whether the function only borrows that.
fn parameter(ty: &Type) -> Option<(Type, bool)> {
    let Type::Reference(reference) = ty else { return Some((owned(ty)?, false)) };
    let is_brief = reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident != "static");
    let owner = match &*reference.elem {
        _ if reference.mutability.is_some() || !is_brief => return None,
        Type::Slice(slice) => vector(&slice.elem)?,
        text if is_named(text, "str") => parse_quote!(String),
        other => owned(other)?,
    };
    Some((owner, true))
}

impl Reader<'_> {
    fn place(&self, bytes: std::ops::Range<usize>) -> Span {
        Span { file: self.file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    fn refuse<T>(&mut self, part: &impl Spanned, label: &str, hint: &str) -> Option<T> {
        let span = self.place(part.span().byte_range());
        self.diagnostics.push(Diagnostic::error("extern", "a program cannot call this", span, label).hint(hint));
        None
    }

    fn function(&mut self, signature: &Signature) -> Option<RustFunction> {
        let is_generic = signature.generics.params.len() > signature.generics.lifetimes().count();
        if is_generic || signature.asyncness.is_some() || matches!(signature.safety, syn::Safety::Unsafe(_)) {
            let hint = "make a helper `pub(crate)`, and call it from a plain `pub fn`";
            return self.refuse(&signature.ident, "it is generic, `async` or `unsafe`", hint);
        }
        let input = |input: &FnArg| match input {
            FnArg::Typed(typed) => parameter(&typed.ty).or_else(|| self.refuse(&typed.ty, "cannot be passed", TYPES)),
            FnArg::Receiver(_) => self.refuse(input, "cannot be passed", TYPES),
        };
        let inputs: Vec<_> = signature.inputs.iter().map(input).collect();
        let nothing = parse_quote!(());
        let result = if let ReturnType::Type(_, result) = &signature.output { result } else { &nothing };
        let success = named(result).filter(|(name, _)| name.ends_with("Result")).and_then(|(_, success)| success);
        let (results, parts) = match success.unwrap_or(result) {
            test if is_named(test, "bool") => (Results::Test, Vec::new()),
            Type::Tuple(tuple) => (Results::Tuple(tuple.elems.len()), tuple.elems.iter().collect()),
            one => (Results::One, vec![one]),
        };
        if let Some(unfit) = parts.into_iter().find(|part| owned(part).is_none()) {
            return self.refuse(unfit, "cannot be returned", TYPES);
        }
        let inputs = inputs.into_iter().collect::<Option<_>>()?;
        Some(RustFunction { name: signature.ident.clone(), inputs, results, can_throw: success.is_some() })
    }
}
