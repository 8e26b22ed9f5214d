//! Sorts the macro's input into Rust's lines and Parlog's text.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, FnArg, LitStr, Pat, Path, Result, ReturnType, Signature, Token, Type, Visibility, parse_quote_spanned,
};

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
}

#[derive(Default)]
pub struct Input {
    pub exports: Vec<Exported>,
    pub imports: Vec<Imported>,
    pub strings: Vec<LitStr>,
    pub includes: Vec<LitStr>,
    /// The tokens of the clauses.
    pub tokens: Vec<TokenTree>,
    /// Where a bare `Stream` stood.
    pub streams: Vec<Ident>,
}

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

impl VisitMut for Input {
    fn visit_type_path_mut(&mut self, ty: &mut syn::TypePath) {
        visit_mut::visit_type_path_mut(self, ty);
        let first = ty.path.segments[0].clone();
        if ty.path.segments.len() == 1 && first.ident == "Stream" {
            ty.path = parse_quote_spanned!(first.ident.span()=> ::parlog::#first);
            self.streams.push(first.ident);
        }
    }
}

fn line(token: &TokenTree) -> usize {
    token.span().start().line
}

/// Whether a `fn` line comes next, and not a clause that starts with `fn(X)` or `pub(X)`.
fn starts_export(input: ParseStream) -> bool {
    let ahead = input.fork();
    ahead.parse::<Visibility>().is_ok()
        && (ahead.peek(Token![fn]) || ahead.peek(Token![async]))
        && ahead.peek2(Ident::peek_any)
}

impl Input {
    pub fn parse(tokens: TokenStream) -> Result<Input> {
        let parser = |input: ParseStream| {
            let mut found = Input::default();
            while !input.is_empty() {
                found.item(input)?;
            }
            Ok(found)
        };
        parser.parse2(tokens)
    }

    fn item(&mut self, input: ParseStream) -> Result<()> {
        let has_attributes = input.peek(Token![#]) && input.peek2(syn::token::Bracket);
        let attributes = if has_attributes { input.call(Attribute::parse_outer)? } else { Vec::new() };
        let is_word = |word| input.cursor().ident().is_some_and(|(ident, _)| ident == word);
        if starts_export(input) {
            let visibility = input.parse()?;
            let signature = self.signature(input.parse()?)?;
            self.exports.push(Exported { attributes, visibility, signature });
            return input.parse::<Token![;]>().map(drop);
        }
        if let Some(other) = attributes.iter().find(|attribute| !attribute.path().is_ident("doc")) {
            return Err(syn::Error::new_spanned(other, "only a `fn` line can have attributes"));
        }
        if input.peek(Token![extern]) && input.peek2(Token![fn]) {
            let (_, word): (Token![extern], Token![fn]) = (input.parse()?, input.parse()?);
            let (path, list): (_, TokenTree) = (input.call(Path::parse_mod_style)?, input.parse()?);
            let (name, output): (_, ReturnType) = (&path.segments[path.segments.len() - 1].ident, input.parse()?);
            let signature = self.signature(syn::parse2(quote::quote!(#word #name #list #output))?)?;
            self.imports.push(Imported { path, signature });
            input.parse::<Token![;]>()?;
        } else if is_word("include") && input.peek2(LitStr) {
            input.parse::<Ident>()?;
            self.includes.push(input.parse()?);
            input.parse::<Token![;]>()?;
        } else if input.peek(LitStr) {
            self.strings.push(input.parse()?);
            input.parse::<Option<Token![;]>>()?;
        } else {
            self.sentence(input)?;
        }
        Ok(())
    }

    fn signature(&mut self, mut signature: Signature) -> Result<Signature> {
        if let Some(word) = signature.asyncness {
            return Err(syn::Error::new(word.span, "a call cannot be `async`, but a `Stream` result can be awaited"));
        }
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
