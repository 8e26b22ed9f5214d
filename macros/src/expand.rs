//! `parlog!`: from its input to its expansion.

use crate::input::{Constant, Input};
use crate::report::{Origin, Reporter};
use crate::{conditions, export, function, habits, process, tokens};
use parlog_frontend::files::{self, Disk};
use parlog_frontend::{Extras, Text};
use parlog_syntax::Dialect;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use syn::LitStr;
use syn::spanned::Spanned;

/// The program's texts, and what went wrong in getting them.
#[derive(Default)]
struct Texts {
    texts: Vec<Text>,
    origins: Vec<(String, Origin)>,
    errors: TokenStream,
}

/// The Rust file that a token is in, or a guess: an editor that expands the macro may not say.
fn file_of(span: Span) -> PathBuf {
    let guess = || Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("src").join("lib.rs");
    span.local_file().unwrap_or_else(guess)
}

impl Texts {
    fn add(&mut self, text: Text, origin: Origin) {
        self.origins.push((text.identity.clone(), origin));
        self.texts.push(text);
    }

    fn add_inline(&mut self, span: Span, text: String, dialect: Dialect, origin: Origin) {
        let (name, identity) = (file_of(span).to_string_lossy().into_owned(), format!("<{}>", self.texts.len()));
        self.add(Text { name, identity, text, dialect }, origin);
    }

    /// Adds a string literal's text, padded to the place where it stands, so that messages give the Rust file's lines.
    fn add_string(&mut self, string: &LitStr, dialect: Dialect) {
        let (start, quote) = (string.span().start(), string.token().to_string().find('"').unwrap_or(0));
        let margin = "\n".repeat(start.line.saturating_sub(1)) + &" ".repeat(start.column + quote + 1);
        self.add_inline(string.span(), margin + &string.value(), dialect, Origin::Literal(string.span()));
    }

    fn add_file(&mut self, name: &LitStr) {
        let beside = file_of(name.span()).with_file_name(name.value());
        let from_root = std::env::var_os("CARGO_MANIFEST_DIR").map(|root| Path::new(&root).join(name.value()));
        let path = from_root.filter(|path| !beside.exists() && path.exists()).unwrap_or(beside);
        match files::read(&path, Default::default()) {
            Ok(text) => self.add(text, Origin::Literal(name.span())),
            Err(error) => {
                let message =
                    format!("cannot read `{}`: {}", path.display(), parlog_syntax::diagnostic::reason(&error));
                self.errors.extend(syn::Error::new(name.span(), message).into_compile_error());
            }
        }
    }

    fn of(input: &mut Input) -> Texts {
        let mut texts = Texts::default();
        for name in &input.includes {
            texts.add_file(name);
        }
        for (string, dialect) in &input.strings {
            texts.add_string(string, *dialect);
        }
        if let Some(span) = input.tokens.first().map(proc_macro2::TokenTree::span) {
            match tokens::rebuild(std::mem::take(&mut input.tokens), &mut input.constants, &texts.texts) {
                Ok(rebuilt) => texts.add_inline(span, rebuilt.text.clone(), Dialect::Parlog, Origin::Tokens(rebuilt)),
                Err(error) => texts.errors.extend(error.into_compile_error()),
            }
        }
        texts
    }
}

/// An expression of its name and its term.
fn constant(Constant { path, ty, .. }: &Constant) -> TokenStream {
    let (name, ty) = (path.to_string().replace(' ', ""), ty.as_ref().map_or(quote!(_), |ty| quote!(#ty)));
    quote_spanned!(path.span()=> (#name, <#ty as ::parlog::IntoTerm>::into_term(#path)))
}

pub fn block(tokens: TokenStream) -> TokenStream {
    if let Some(blocks) = conditions::split(&tokens) {
        return blocks;
    }
    let mut hasher = DefaultHasher::new();
    tokens.to_string().hash(&mut hasher);
    let block = Ident::new(&format!("__parlog_{:x}", hasher.finish()), Span::call_site());
    let mut input = match Input::parse(tokens) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };

    let Texts { texts, origins, errors: mut output } = Texts::of(&mut input);
    let externs: Vec<_> = input.imports.iter().map(function::describe).collect();
    let constants: Vec<_> = input.constants.iter().map(|constant| constant.name.clone()).collect();
    let extras = Extras { externs: &externs, constants: &constants, ..Extras::default() };
    let compilation = output.is_empty().then(|| parlog_frontend::compile(texts, extras, &mut Disk));

    let (mut program, mut items) = (None, None);
    if let Some(compilation) = &compilation {
        let reporter = Reporter { sources: &compilation.sources, origins: &origins, input: &input };
        let tokens = origins.iter().find(|(_, origin)| matches!(origin, Origin::Tokens(_)));
        let diagnostics = habits::review(compilation, tokens.map(|(identity, _)| &**identity), &input);
        output.extend(diagnostics.iter().map(|diagnostic| reporter.report(diagnostic)));
        let files =
            compilation.sources.files().iter().map(|file| &file.identity).filter(|path| Path::new(path).is_absolute());
        // So that an edit triggers a rebuild.
        output.extend(quote!(#(const _: &[u8] = ::core::include_bytes!(#files);)*));
        program = compilation.analysed.as_ref();
        items =
            compilation.analysed.as_ref().map(|analysed| parlog_codegen::items(analysed, &compilation.sources, false));
    }

    output.extend(input.exports.iter().map(|exported| export::function(exported, &input, program, &block)));
    output.extend(input.processes.iter().map(|line| process::definition(line, &input, program, &block)));
    output.extend(input.items.clone());
    let (functions, wrappers): (Vec<_>, Vec<_>) =
        input.imports.iter().enumerate().map(|(number, line)| function::wrapper(number, line)).unzip();
    let (count, constants) = (input.imports.len(), input.constants.iter().map(constant));
    let search = program.and_then(|analysed| parlog_codegen::search(analysed, Some(quote!(::parlog::__private))));
    let value = match items {
        Some(items) => quote! {
            mod __parlog_program {
                use ::parlog::__private::generated::*;
                #search
                pub struct Functions;
                #items
                pub const ROOT: &Program = &PROGRAM;
            }
            static __PARLOG_BLOCK: ::parlog::__private::Block =
                unsafe { ::parlog::__private::Block::new(__parlog_program::ROOT, &__PARLOG_FUNCTIONS) }
                    .with_constants(__parlog_constants);
            &__PARLOG_BLOCK
        },
        None => quote! {
            mod __parlog_program { pub struct Functions; }
            ::core::unreachable!()
        },
    };
    // `Stream` needs no import, but one that is there must count as used.
    let stream = input.streams.first().map(|name| quote!({ fn #name() {} use #name as _; }));
    quote! {
        #output
        #[doc(hidden)]
        #[allow(warnings, unused, unused_doc_comments, nonstandard_style, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        fn #block() -> &'static ::parlog::__private::Block {
            #stream
            #(#wrappers)*
            static __PARLOG_FUNCTIONS: [::parlog::__private::Function; #count] = [#(#functions),*];
            fn __parlog_constants() -> ::std::vec::Vec<(&'static str, ::parlog::Term)> {
                ::std::vec![#(#constants),*]
            }
            #value
        }
    }
}
