//! Sorts the macro's input into Rust's lines and Parlog's text.

use crate::conditions::is_never;
use parlog_syntax::Dialect;
use proc_macro2::{Delimiter, Ident, LineColumn, Span, TokenStream, TokenTree};
use std::ops::RangeInclusive;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, FnArg, LitStr, Pat, Path, Result, ReturnType, Signature, Token, Type, Visibility, parse_quote_spanned,
};

/// Attributes that any line may have. The code that they would speak of is generated, and has no warnings.
const INERT: [&str; 9] = ["doc", "allow", "expect", "warn", "deny", "forbid", "rustfmt", "inline", "must_use"];

/// A `fn` line.
pub struct Exported {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
}

/// An `extern fn` line. The signature has the last name of the path.
pub struct Imported {
    pub path: Path,
    pub signature: Signature,
    pub is_blocking: bool,
}

/// A `process` line.
pub struct Process {
    pub name: Ident,
    /// The type's attributes and visibility, and the predicate without its stream.
    pub start: Exported,
    pub requests: Vec<Exported>,
}

/// A `const` line, or a path among the clauses.
pub struct Constant {
    /// The variable that stands for it.
    pub name: String,
    pub path: TokenStream,
    pub ty: Option<Type>,
}

#[derive(Default)]
pub struct Input {
    pub exports: Vec<Exported>,
    pub imports: Vec<Imported>,
    pub processes: Vec<Process>,
    pub constants: Vec<Constant>,
    /// The `const` lines that have values.
    pub items: TokenStream,
    pub strings: Vec<(LitStr, Dialect)>,
    pub includes: Vec<LitStr>,
    /// The tokens of the clauses.
    pub tokens: Vec<TokenTree>,
    /// Where a bare `Stream` stood.
    pub streams: Vec<Ident>,
    /// Some line's types have floats.
    pub has_floats: bool,
    /// What `#[allow]` names, and where its line is.
    allowed: Vec<(Path, RangeInclusive<LineColumn>)>,
}

impl VisitMut for Input {
    fn visit_type_path_mut(&mut self, ty: &mut syn::TypePath) {
        visit_mut::visit_type_path_mut(self, ty);
        let first = ty.path.segments[0].clone();
        self.has_floats |= first.ident == "f64" || first.ident == "f32";
        if ty.path.segments.len() == 1 && first.ident == "Stream" {
            ty.path = parse_quote_spanned!(first.ident.span()=> ::parlog::#first);
            self.streams.push(first.ident);
        }
    }
}

fn line(token: &TokenTree) -> usize {
    token.span().start().line
}

fn is_word(input: ParseStream, word: &str) -> bool {
    input.cursor().ident().is_some_and(|(ident, _)| ident == word)
}

/// Whether these words come next, after any visibility, and then a name. No clause starts with two words.
fn starts_with(input: ParseStream, words: &[&str]) -> bool {
    let ahead = input.fork();
    ahead.parse::<Visibility>().is_ok()
        && words.iter().all(|word| is_word(&ahead, word) && ahead.call(Ident::parse_any).is_ok())
        && (ahead.peek(Ident::peek_any) || ahead.peek(Token![::]))
}

impl Input {
    pub fn parse(tokens: TokenStream) -> Result<Input> {
        let parser = |input: ParseStream| {
            let mut found = Input::default();
            while !input.is_empty() {
                let has_attributes = input.peek(Token![#]) && input.peek2(syn::token::Bracket);
                let attributes = if has_attributes { input.call(Attribute::parse_outer)? } else { Vec::new() };
                if attributes.iter().any(is_never) {
                    Input::default().line(input, Vec::new())?;
                } else {
                    found.line(input, attributes)?;
                }
            }
            Ok(found)
        };
        parser.parse2(tokens)
    }

    /// Whether the line that a warning is about has an `#[allow]` for it.
    pub fn allows(&self, code: &str, span: Span) -> bool {
        let names = |path: &Path| [code, "deprecated", "warnings"].iter().any(|name| path.is_ident(name));
        self.allowed.iter().any(|(path, lines)| names(path) && lines.contains(&span.start()))
    }

    fn line(&mut self, input: ParseStream, mut attributes: Vec<Attribute>) -> Result<()> {
        // rustc knows nothing of Parlog's warnings.
        let mut allowed = Vec::new();
        for attribute in attributes.iter_mut().filter(|attribute| attribute.path().is_ident("allow")) {
            let Ok(paths) = attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated) else {
                continue;
            };
            allowed.extend(paths.iter().cloned());
            let others =
                paths.iter().filter(|path| !parlog_syntax::diagnostic::WARNINGS.iter().any(|code| path.is_ident(code)));
            *attribute = syn::parse_quote!(#[allow(dead_code #(, #others)*)]);
        }
        let (start, mut cursor) = (input.span().start(), input.cursor());
        self.item(input, attributes)?;
        let mut end = start;
        while let Some((token, next)) = cursor.token_tree().filter(|_| cursor < input.cursor()) {
            (end, cursor) = (token.span().end(), next);
        }
        self.allowed.extend(allowed.into_iter().map(|path| (path, start..=end)));
        Ok(())
    }

    fn item(&mut self, input: ParseStream, mut attributes: Vec<Attribute>) -> Result<()> {
        let is_import = [&["extern", "fn"][..], &["extern", "async", "fn"], &["async", "extern", "fn"]];
        let is_import = is_import.iter().any(|words| starts_with(input, words));
        if starts_with(input, &["fn"]) || starts_with(input, &["async", "fn"]) {
            let exported = self.exported(input, attributes)?;
            self.exports.push(exported);
            return Ok(());
        } else if starts_with(input, &["process"]) && !input.peek2(Token![::]) && !is_infix(input) {
            return self.process(input, attributes);
        } else if starts_with(input, &["const"]) && !is_infix(input) {
            return self.constant(input, attributes);
        }
        let is_blocking = is_import && attributes.extract_if(.., |found| found.path().is_ident("blocking")).count() > 0;
        let is_inert = |attribute: &&Attribute| INERT.iter().any(|name| attribute.path().segments[0].ident == name);
        if let Some(other) = attributes.iter().find(|attribute| !is_inert(attribute)) {
            let message = "this attribute means nothing here\n\
                help: any line can have `cfg`, `cfg_attr` and `allow`, and an `extern fn` can have `blocking`";
            return Err(syn::Error::new_spanned(other, message));
        }
        if is_import {
            self.imported(input, is_blocking)?;
        } else if is_word(input, "include") && input.peek2(LitStr) {
            input.parse::<Ident>()?;
            self.includes.push(input.parse()?);
            input.parse::<Token![;]>()?;
        } else if input.peek(LitStr) || (is_word(input, "prolog") && input.peek2(LitStr)) {
            let dialect = if input.parse::<Option<Ident>>()?.is_some() { Dialect::Prolog } else { Dialect::Parlog };
            self.strings.push((input.parse()?, dialect));
            input.parse::<Option<Token![;]>>()?;
        } else {
            self.sentence(input)?;
        }
        Ok(())
    }

    fn exported(&mut self, input: ParseStream, attributes: Vec<Attribute>) -> Result<Exported> {
        let (visibility, signature) = (input.parse()?, self.signature(input.parse()?)?);
        if input.peek(syn::token::Brace) {
            return Err(
                input.error("a `fn` line has no body\nhelp: end it with `;`, and write the predicate's clauses below")
            );
        }
        input.parse::<Token![;]>()?;
        Ok(Exported { attributes, visibility, signature })
    }

    fn imported(&mut self, input: ParseStream, is_blocking: bool) -> Result<()> {
        let (early, _, late): (Option<Token![async]>, Token![extern], Option<Token![async]>) =
            (input.parse()?, input.parse()?, input.parse()?);
        let (asyncness, word): (_, Token![fn]) = (early.or(late), input.parse()?);
        if let Some(asyncness) = asyncness.filter(|_| is_blocking) {
            return Err(syn::Error::new(asyncness.span, "a `#[blocking]` function cannot be `async` too"));
        }
        let (path, list): (_, TokenTree) = (input.call(Path::parse_mod_style)?, input.parse()?);
        let (name, output): (_, ReturnType) = (&path.segments[path.segments.len() - 1].ident, input.parse()?);
        let signature = self.signature(syn::parse2(quote::quote!(#asyncness #word #name #list #output))?)?;
        self.imports.push(Imported { path, signature, is_blocking });
        input.parse::<Token![;]>().map(drop)
    }

    /// `process Name = predicate(parameters) { requests }`
    fn process(&mut self, input: ParseStream, attributes: Vec<Attribute>) -> Result<()> {
        let (visibility, word, name, _): (_, Ident, _, Token![=]) =
            (input.parse()?, input.parse()?, input.parse()?, input.parse()?);
        let (predicate, list): (Ident, TokenTree) = (input.parse()?, input.parse()?);
        let signature = self.signature(syn::parse2(quote::quote_spanned!(word.span()=> fn #predicate #list))?)?;
        let (lines, mut requests);
        syn::braced!(lines in input);
        requests = Vec::new();
        while !lines.is_empty() {
            let attributes = lines.call(Attribute::parse_outer)?;
            requests.push(self.exported(&lines, attributes)?);
        }
        self.processes.push(Process { name, start: Exported { attributes, visibility, signature }, requests });
        Ok(())
    }

    /// `const path::NAME: Type;`, or a definition.
    fn constant(&mut self, input: ParseStream, attributes: Vec<Attribute>) -> Result<()> {
        let (visibility, word, path): (Visibility, Token![const], _) =
            (input.parse()?, input.parse()?, input.call(Path::parse_mod_style)?);
        let name = &path.segments[path.segments.len() - 1].ident;
        if !name.to_string().starts_with(char::is_uppercase) {
            return Err(syn::Error::new(
                name.span(),
                "a constant's name must start with a capital, as a variable's does",
            ));
        } else if self.constants.iter().any(|other| *name == other.name) {
            return Err(syn::Error::new(name.span(), format!("the constant `{name}` is declared twice")));
        }
        let (_, mut ty): (Token![:], Type) = (input.parse()?, input.parse()?);
        if input.parse::<Option<Token![=]>>()?.is_some() {
            let value: syn::Expr = input.parse()?;
            self.items.extend(quote::quote!(#(#attributes)* #visibility #word #path: #ty = #value;));
        }
        self.visit_type_mut(&mut ty);
        self.constants.push(Constant { name: name.to_string(), path: quote::quote!(#path), ty: Some(ty) });
        input.parse::<Token![;]>().map(drop)
    }

    fn signature(&mut self, mut signature: Signature) -> Result<Signature> {
        for input in &signature.inputs {
            if !matches!(input, FnArg::Typed(typed) if matches!(*typed.pat, Pat::Ident(_) | Pat::Wild(_))) {
                return Err(syn::Error::new_spanned(input, "expected `name: Type`"));
            }
        }
        self.visit_signature_mut(&mut signature);
        Ok(signature)
    }

    /// Takes the tokens up to a full stop, or a `%` comment that stands alone.
    fn sentence(&mut self, input: ParseStream) -> Result<()> {
        let start = self.tokens.len();
        while !input.is_empty() {
            let token: TokenTree = input.parse()?;
            let is_leaf = !matches!(&token, TokenTree::Group(group) if group.delimiter() != Delimiter::None);
            let (text, own_line) = (if is_leaf { token.to_string() } else { String::new() }, line(&token));
            let is_joined = matches!(&token, TokenTree::Punct(mark) if mark.spacing() == proc_macro2::Spacing::Joint);
            let is_second = self.tokens.last().is_some_and(
                |last| matches!(last, TokenTree::Punct(mark) if mark.spacing() == proc_macro2::Spacing::Joint),
            );
            self.tokens.push(token);
            if text == "%" {
                while input.cursor().token_tree().is_some_and(|(next, _)| line(&next) == own_line) {
                    self.tokens.push(input.parse()?);
                }
                if line(&self.tokens[start]) == own_line && self.tokens[start].to_string() == "%" {
                    break;
                }
            } else if text.ends_with('.') && !is_joined && !(text == "." && is_second) {
                break;
            }
        }
        Ok(())
    }
}

/// Whether the second word may be an operator of the program's, so that this is a clause after all.
fn is_infix(input: ParseStream) -> bool {
    let second = input.cursor().ident().and_then(|(_, rest)| rest.ident());
    let is_lower =
        |word: &Ident| word.to_string().starts_with(char::is_lowercase) && word != "process" && word != "const";
    second.is_some_and(|(word, rest)| {
        is_lower(&word) && rest.punct().is_none_or(|(mark, _)| !":=".contains(mark.as_char()))
    })
}
