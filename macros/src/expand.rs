//! `parlog!`: from its input to its expansion.

use crate::input::Input;
use crate::report::{Origin, Reporter};
use crate::{export, function, tokens};
use parlog_frontend::files::{self, Disk};
use parlog_frontend::{Extras, Text};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use syn::LitStr;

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

    fn add_inline(&mut self, span: Span, text: String, origin: Origin) {
        let (name, identity) = (file_of(span).to_string_lossy().into_owned(), format!("<{}>", self.texts.len()));
        self.add(Text { name, identity, text, dialect: Default::default() }, origin);
    }

    /// Adds a string literal's text, padded to the place where it stands, so that messages give the Rust file's lines.
    fn add_string(&mut self, string: &LitStr) {
        let (start, quote) = (string.span().start(), string.token().to_string().find('"').unwrap_or(0));
        let margin = "\n".repeat(start.line.saturating_sub(1)) + &" ".repeat(start.column + quote + 1);
        self.add_inline(string.span(), margin + &string.value(), Origin::Literal(string.span()));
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
        for string in &input.strings {
            texts.add_string(string);
        }
        if let Some(span) = input.tokens.first().map(proc_macro2::TokenTree::span) {
            match tokens::rebuild(std::mem::take(&mut input.tokens)) {
                Ok(rebuilt) => texts.add_inline(span, rebuilt.text.clone(), Origin::Tokens(rebuilt)),
                Err(error) => texts.errors.extend(error.into_compile_error()),
            }
        }
        texts
    }
}

pub fn block(tokens: TokenStream) -> TokenStream {
    let mut hasher = DefaultHasher::new();
    tokens.to_string().hash(&mut hasher);
    let block = Ident::new(&format!("__parlog_{:x}", hasher.finish()), Span::call_site());
    let mut input = match Input::parse(tokens) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };

    let Texts { texts, origins, errors: mut output } = Texts::of(&mut input);
    let externs: Vec<_> = input.imports.iter().map(function::describe).collect();
    let extras = Extras { externs: &externs, ..Extras::default() };
    let compilation = output.is_empty().then(|| parlog_frontend::compile(texts, extras, &mut Disk));

    let (mut program, mut items) = (None, None);
    if let Some(compilation) = &compilation {
        let externs = input.imports.iter().map(|import| import.signature.ident.span()).collect();
        let reporter = Reporter { sources: &compilation.sources, origins: &origins, externs };
        output.extend(compilation.diagnostics.iter().map(|diagnostic| reporter.report(diagnostic)));
        let files =
            compilation.sources.files().iter().map(|file| &file.identity).filter(|path| Path::new(path).is_absolute());
        // So that an edit triggers a rebuild.
        output.extend(quote!(#(const _: &[u8] = ::core::include_bytes!(#files);)*));
        program = compilation.analysed.as_ref();
        items =
            compilation.analysed.as_ref().map(|analysed| parlog_codegen::items(analysed, &compilation.sources, false));
    }

    output.extend(input.exports.iter().map(|exported| export::function(exported, program, &block)));
    let functions = input.imports.iter().map(function::wrapper);
    let count = input.imports.len();
    let search = program.and_then(|analysed| analysed.prolog.as_ref()).map(|_| {
        quote!(
            use ::parlog::__private::prolog::generated as search;
        )
    });
    let value = items.map_or(quote!(::core::unreachable!()), |items| {
        quote! {
            mod __parlog_program {
                use ::parlog::__private::generated::*;
                #search
                #items
                pub const ROOT: &Program = &PROGRAM;
            }
            static BLOCK: ::parlog::__private::Block = unsafe { ::parlog::__private::Block::new(__parlog_program::ROOT, &FUNCTIONS) };
            &BLOCK
        }
    });
    // `Stream` needs no import, but one that is there must count as used.
    let stream = input.streams.first().map(|name| quote!({ fn #name() {} use #name as _; }));
    quote! {
        #output
        #[doc(hidden)]
        #[allow(warnings, unused, unused_doc_comments, nonstandard_style, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        fn #block() -> &'static ::parlog::__private::Block {
            #stream
            static FUNCTIONS: [::parlog::__private::Function; #count] = [#(#functions),*];
            #value
        }
    }
}
