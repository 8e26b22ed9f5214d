//! Turns an analysed kernel program into Rust. It cannot fail: the frontend has found every error.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! A predicate `p/2` becomes these functions:
//!
//! | function | job |
//! | --- | --- |
//! | `p_2` | takes the inputs, picks a clause, runs its body, returns the outputs |
//! | `p_2_stall` | when no clause was picked: leaves a goal record, or fails |
//! | `p_2_probe` | tells the runtime exactly why no clause was picked |
//! | `p_2_task` | resumes a goal record |
//! | `p_2_base` | if it recurses: tries the clause that ends the recursion, in line |
//! | `p_2_try` | if a deep guard calls it: the same as plain code, which may give up |
//! | `p_2_seeded` | if its clauses overlap: resumes a goal record under `--seed` |
//!
//! A predicate whose one clause tests nothing has no probe, and unless a recursion reaches it, no function to stall in.

#![forbid(unsafe_code)]

mod arithmetic;
mod base;
mod body;
mod call;
mod calls;
mod clause;
mod constants;
mod data;
mod export;
mod frame;
mod guard;
mod jump;
mod manifest;
mod names;
mod places;
mod predicate;
mod print;
mod probe;
mod prolog;
mod recursion;
mod root;
mod rust;
mod select;
mod signature;
mod stall;
mod tables;
mod terms;
mod tokens;
mod trial;
mod value;

pub use export::{Call, inputs};
pub use names::{KEYWORDS, spell};
pub use root::{binary, binary_crate, library_crate, search};
pub use rust::{Results, RustFile, RustFunction};

use parlog_frontend::kernel::{PredicateId, Program};
use parlog_frontend::{Analysed, Extras};
use parlog_syntax::Term;
use parlog_syntax::source::Sources;
use print::print;
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;
use tables::Tables;

/// How many predicates of a large program share a module. rustc gives each module to a core.
const PART: usize = 64;

/// What every part of the generator may look at.
struct Context<'a> {
    program: &'a Program,
    plans: &'a [parlog_frontend::analyse::Plan],
    prolog: Option<&'a parlog_frontend::kernel::prolog::Program>,
    sources: &'a Sources,
    /// The name of each predicate's function.
    functions: Vec<String>,
    /// For each predicate, whether a recursion can reach it.
    is_hot: Vec<bool>,
    calls: calls::Calls,
    /// The library and the program are compiled apart, and this is which.
    is_library: bool,
    optimises: bool,
    /// For `--profile`.
    counts_reductions: bool,
    /// Its functions are in several modules.
    is_split: bool,
}

impl<'a> Context<'a> {
    fn new(analysed: &'a Analysed, sources: &'a Sources, is_library: bool) -> Context<'a> {
        let program = &analysed.compiled;
        Context {
            program,
            plans: &analysed.plans,
            prolog: analysed.prolog.as_ref(),
            sources,
            functions: names::functions(program),
            is_hot: recursion::reached_by_recursion(program),
            calls: if is_library { Default::default() } else { calls::Calls::of(&analysed.program, program, sources) },
            is_library,
            optimises: is_library || analysed.is_optimised,
            counts_reductions: false,
            is_split: !is_library && program.ids().filter(|&id| !program[id].is_library()).count() > PART,
        }
    }

    /// Whether a call can fail or suspend, which one of a single clause that tests nothing cannot.
    fn has_probe(&self, id: PredicateId) -> bool {
        !matches!(&self.plans[id.0].selection.rows[..], [row] if row.tests.is_empty())
            || self.program[id].has_deep_guard()
    }

    /// Whether a predicate's own function spends no fuel. No recursion can go through it.
    fn is_free(&self, id: PredicateId) -> bool {
        self.plans[id.0].is_part && self.plans[id.0].is_inlined && self.is_hot[id.0]
    }

    /// The most heap words that a call takes before it spends fuel. No subterm takes more than three.
    fn free_words(&self, id: PredicateId) -> usize {
        let predicate = &self.program[id];
        if !self.is_free(id) {
            return 0;
        }
        let terms = predicate
            .clauses
            .iter()
            .flat_map(|clause| clause.head.iter().chain(clause.goals().flat_map(|goal| &goal.args)));
        3 * terms.flat_map(Term::subterms).count()
            + predicate.callees().map(|callee| self.free_words(callee)).sum::<usize>()
    }

    /// The constant for a predicate's entry.
    fn entry(&self, id: PredicateId) -> TokenStream {
        let (path, name) = (self.path(id), names::ident(&self.functions[id.0].to_ascii_uppercase()));
        quote! { #path entry::#name }
    }

    /// The predicates that are being compiled.
    fn ids(&self) -> impl Iterator<Item = PredicateId> {
        self.program
            .ids()
            .filter(|&id| self.program[id].is_library() == self.is_library && !self.plans[id.0].is_absorbed)
    }

    /// What stands before the names of a predicate's items.
    fn path(&self, id: PredicateId) -> Option<TokenStream> {
        (self.program[id].is_library() && !self.is_library).then(|| quote! { library:: })
    }

    fn visibility(&self) -> Option<TokenStream> {
        self.is_library.then(|| quote! { pub })
    }

    /// What stands before a function that only this program calls.
    fn inner_visibility(&self) -> Option<TokenStream> {
        self.is_split.then(|| quote! { pub })
    }

    fn generate(&self, tables: &mut Tables) -> TokenStream {
        tables.begin(self);
        let mut functions: FxHashMap<_, _> =
            self.ids().map(|id| (id, predicate::functions(self, tables, id))).collect();
        let mut library_trials = TokenStream::new();
        for id in trial::needed(self) {
            functions.get_mut(&id).unwrap_or(&mut library_trials).extend(trial::function(self, tables, id));
        }
        let library_trials =
            (!library_trials.is_empty()).then(|| quote! { mod library_trials { use super::*; #library_trials } });
        let functions: Vec<_> =
            names::reading_order(self.program).iter().filter_map(|id| functions.remove(id)).collect();
        let part = |(index, functions): (usize, &[TokenStream])| {
            let name = names::ident(&format!("part{}", index + 1));
            quote! { use #name::*; mod #name { use super::*; #(#functions)* } }
        };
        let functions: TokenStream = match self.is_split {
            true => functions.chunks(PART).enumerate().map(part).collect(),
            false => functions.into_iter().collect(),
        };
        let manifest = manifest::manifest(self, tables);
        quote! { #functions #library_trials #manifest }
    }
}

/// The items of a module that defines `PROGRAM`. The runtime's hidden module must be in scope.
pub fn items(analysed: &Analysed, sources: &Sources, counts_reductions: bool) -> TokenStream {
    // The program's atoms, literals and sites are numbered after the library's.
    let mut tables = Tables::new();
    Context::new(analysed, sources, true).generate(&mut tables);
    let prolog = analysed.prolog.as_ref().map(|program| {
        let mut generator = prolog::Generator::new(program, sources);
        generator.part(&mut tables, true);
        tables.take_data(&None);
        generator.module(&mut tables)
    });
    let concurrent = Context { counts_reductions, ..Context::new(analysed, sources, false) }.generate(&mut tables);
    quote! { #prolog #concurrent }
}

/// The source of the runtime's `library` module.
pub fn library() -> String {
    let (analysed, sources) = libraries(Default::default());
    print(Context::new(&analysed, &sources, true).generate(&mut Tables::new()))
}

/// The source of the Prolog crate's `library` module.
pub fn prolog_library() -> String {
    let (analysed, sources) = libraries(Extras { query: Some("set(_, _, true)"), ..Extras::default() });
    let mut tables = Tables::new();
    Context::new(&analysed, &sources, true).generate(&mut tables);
    let items =
        prolog::Generator::new(analysed.prolog.as_ref().expect("the query searches"), &sources).part(&mut tables, true);
    let tables::Data { modules, atoms, literals } = tables.take_data(&None);
    let sources = parlog_frontend::AUTOLOADED.iter().map(|file| {
        let (module, is_optional, text) = (&*file.module, file.is_optional(), file.text);
        let (names, arities): (Vec<_>, Vec<_>) = file.exports.iter().map(|key| (&*key.0, tokens::number(key.1))).unzip();
        quote! { Source { module: #module, exports: &[#((#names, #arities)),*], is_optional: #is_optional, text: #text } }
    });
    print(quote! {
        #items
        #modules
        pub static SOURCES: &[Source] = &[#(#sources),*];
        pub const ATOMS: &[&str] = &[#(#atoms),*];
        pub const LITERALS: &[&str] = &[#(#literals),*];
    })
}

fn libraries(extras: Extras) -> (Analysed, Sources) {
    let compilation = parlog_frontend::compile(Vec::new(), extras, &mut parlog_frontend::NoFiles);
    let places = compilation.diagnostics.iter().map(|found| (compilation.sources.place(found.span()), &found.message));
    assert!(compilation.diagnostics.is_empty(), "the library is not clean: {:#?}", places.collect::<Vec<_>>());
    (compilation.analysed.expect("there is no error"), compilation.sources)
}
