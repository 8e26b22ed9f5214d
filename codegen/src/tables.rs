//! The program's data: atoms, functors, literals and sites, and the constants that name them.

use crate::Context;
use crate::constants::Constants;
use crate::names::spell;
use crate::print::comment;
use crate::tokens::number;
use parlog_frontend::kernel::{Goal, PredicateId};
use parlog_syntax::vocabulary::{ATOMS, Primitive};
use parlog_syntax::{Kind, Name, Term};
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;
use std::fmt::Write;
use std::hash::Hash;

/// The runtime has 15 bits for a variable's name, and keeps some numbers for queries and for itself.
const MAX_VARIABLE_NAMES: usize = 30_000;

/// A literal whose title is no longer than this needs no comment.
const SHORT_TITLE: usize = 24;

/// Numbers things in the order in which they come.
struct Numbered<K> {
    numbers: FxHashMap<K, usize>,
    keys: Vec<K>,
    /// How many of them are in the tables of the runtime or the library.
    earlier: usize,
}

impl<K: Clone + Eq + Hash> Numbered<K> {
    fn new() -> Self {
        Numbered { numbers: FxHashMap::default(), keys: Vec::new(), earlier: 0 }
    }

    /// Those that have come since the last call.
    fn take_new(&mut self) -> &[K] {
        &self.keys[std::mem::replace(&mut self.earlier, self.keys.len())..]
    }

    fn number(&mut self, key: &K) -> usize {
        self.numbers.get(key).copied().unwrap_or_else(|| {
            self.numbers.insert(key.clone(), self.keys.len());
            self.keys.push(key.clone());
            self.keys.len() - 1
        })
    }
}

/// The point in a body at which a primitive can resume.
pub struct Site {
    /// Its entry.
    pub number: usize,
    /// For its constant.
    name: String,
}

/// What one part of the program adds to the tables that Parlog and Prolog share.
pub struct Data {
    /// The modules of constants.
    pub modules: TokenStream,
    pub atoms: Vec<TokenStream>,
    pub literals: Vec<TokenStream>,
}

pub struct Tables {
    atoms: Numbered<Name>,
    literals: Numbered<String>,
    variables: Numbered<Name>,
    /// Those of the primitives in bodies, each with the number of its definition. The predicates' come before them.
    sites: Vec<(TokenStream, usize)>,
    /// The number of each goal's site, by the goal's address: the function for seeded runs has the same goals again.
    site_numbers: FxHashMap<*const Goal, usize>,
    /// The entry of the first of `sites`.
    first_site: usize,
    pub entries: FxHashMap<PredicateId, usize>,
    entry_constants: Constants,
    site_constants: Constants,
    atom_constants: Constants,
    functor_constants: Constants,
    int_constants: Constants,
    literal_constants: Constants,
    pub clause_words: usize,
    pub frame_words: usize,
}

impl Tables {
    pub fn new() -> Tables {
        let mut atoms = Numbered::new();
        for &name in ATOMS {
            atoms.number(&name.into());
        }
        atoms.take_new();
        Tables {
            atoms,
            literals: Numbered::new(),
            variables: Numbered::new(),
            sites: Vec::new(),
            site_numbers: FxHashMap::default(),
            first_site: Primitive::ALL.len(),
            entries: FxHashMap::default(),
            entry_constants: Constants::new("entry", &["Entry"]),
            site_constants: Constants::new("site", &["Entry"]),
            atom_constants: Constants::new("atom", &["Term"]),
            functor_constants: Constants::new("functor", &["Functor", "Term"]),
            int_constants: Constants::new("int", &["Term"]),
            literal_constants: Constants::new("literal", &["Literal"]),
            clause_words: 1,
            frame_words: 1,
        }
    }

    /// Gives each of the context's predicates its entry.
    pub fn begin(&mut self, context: &Context) {
        for id in context.ids() {
            let index = number(self.first_site);
            let define = |name: &_| quote! { pub const #name: Entry = Entry(#index); };
            self.entry_constants.path(&context.functions[id.0], 0, define);
            self.entries.insert(id, self.first_site);
            self.first_site += 1;
        }
    }

    pub fn atom(&mut self, name: &Name) -> TokenStream {
        let (index, spelt) = (self.atoms.number(name), if &**name == "[]" { "nil".into() } else { spell(name) });
        self.atom_constants.path(&spelt, index as i64, |constant| {
            let index = number(index);
            quote! { pub const #constant: Term = Term::atom(#index); }
        })
    }

    pub fn functor(&mut self, name: &Name, arity: usize) -> TokenStream {
        let index = self.atoms.number(name);
        self.functor_constants.path(&format!("{}_{arity}", spell(name)), index as i64, |constant| {
            let (index, arity) = (number(index), number(arity));
            quote! { pub const #constant: Functor = Functor::new(Term::atom(#index), #arity); }
        })
    }

    /// A small integer as a constant, which a pattern needs.
    pub fn int(&mut self, value: i64) -> TokenStream {
        let name = format!("{}{}", if value < 0 { "minus_" } else { "n" }, value.unsigned_abs());
        self.int_constants.path(&name, value, |constant| {
            let value = number(value);
            quote! { pub const #constant: Term = Term::int(#value); }
        })
    }

    /// The term as data, and its variables, which are the operands.
    pub fn template<'t>(&mut self, term: &'t Term) -> (TokenStream, Vec<&'t Name>) {
        self.template_titled(term, &format!("{term:#}"))
    }

    /// The same, with a constant that is named after `title`.
    pub fn template_titled<'t>(&mut self, term: &'t Term, title: &str) -> (TokenStream, Vec<&'t Name>) {
        self.template_with(term, title, std::iter::empty())
    }

    /// The same, with operands that start with `first`.
    pub fn template_with<'t>(
        &mut self,
        term: &'t Term,
        title: &str,
        first: impl Iterator<Item = &'t Name>,
    ) -> (TokenStream, Vec<&'t Name>) {
        let (mut text, mut operands) = (String::new(), Numbered::new());
        for name in first {
            operands.number(&name);
        }
        self.encode(term, &mut operands, &mut text);
        let kind = match term.kind {
            _ if title.starts_with(char::is_alphabetic) => "",
            Kind::List(..) => "list ",
            Kind::String(_) => "text ",
            Kind::Integer(_) | Kind::Float(_) => "number ",
            _ => "term ",
        };
        let (name, index) = (spell(&format!("{kind}{}", title.replace(',', ""))), self.literals.number(&text));
        let path = self.literal_constants.path(&name, index as i64, |constant| {
            let (comment, index) = ((title.len() > SHORT_TITLE).then(|| comment(title)), number(index));
            quote! { #comment pub const #constant: Literal = Literal(#index); }
        });
        (path, operands.keys)
    }

    /// The form is described where the runtime reads it, in `terms::literals`.
    fn encode<'t>(&mut self, term: &'t Term, operands: &mut Numbered<&'t Name>, text: &mut String) {
        for child in term.children() {
            self.encode(child, operands, text);
        }
        _ = match &term.kind {
            Kind::Variable(name) => write!(text, "${} ", operands.number(&name)),
            Kind::Atom(name) => write!(text, "a{} ", self.atoms.number(name)),
            Kind::Integer(value) => write!(text, "i{value} "),
            Kind::Float(bits) => write!(text, "f{:?} ", f64::from_bits(*bits)),
            Kind::String(string) => write!(text, "s{}:{string} ", string.len()),
            Kind::Compound(name, args) => write!(text, "c{}/{} ", self.atoms.number(name), args.len()),
            Kind::List(items, _) => write!(text, "l{} ", items.len()),
        };
    }

    /// The number by which a deadlock report finds the variable's name.
    pub fn variable_label(&mut self, name: &Name) -> usize {
        let name = Term::written_name(name);
        if name == "_" || self.variables.keys.len() >= MAX_VARIABLE_NAMES {
            0
        } else {
            1 + self.variables.number(&name.into())
        }
    }

    /// The site of a primitive `goal` in a body, with a `name` for its constant and its `row` in the table.
    pub fn site(&mut self, goal: &Goal, name: String, row: TokenStream, owner: usize) -> Site {
        let number = *self.site_numbers.entry(goal).or_insert_with(|| {
            self.sites.push((row, owner));
            self.first_site + self.sites.len() - 1
        });
        Site { number, name }
    }

    pub fn site_constant(&mut self, site: &Site) -> TokenStream {
        self.site_constants.path(&site.name, site.number as i64, |constant| {
            let index = number(site.number);
            quote! { pub const #constant: Entry = Entry(#index); }
        })
    }

    /// The rows of the sites and the names of the variables that have come since the last call.
    pub fn take_sites(&mut self) -> (Vec<(TokenStream, usize)>, Vec<TokenStream>) {
        self.first_site += self.sites.len();
        (std::mem::take(&mut self.sites), strings(self.variables.take_new()))
    }

    /// The rest of what has been numbered since the last call.
    pub fn take_data(&mut self, visibility: &Option<TokenStream>) -> Data {
        let constants = [
            &mut self.entry_constants,
            &mut self.site_constants,
            &mut self.atom_constants,
            &mut self.functor_constants,
            &mut self.int_constants,
            &mut self.literal_constants,
        ];
        Data {
            modules: constants.into_iter().filter_map(|constants| constants.take_module(visibility)).collect(),
            atoms: strings(self.atoms.take_new()),
            literals: strings(self.literals.take_new()),
        }
    }
}

fn strings(texts: &[impl AsRef<str>]) -> Vec<TokenStream> {
    texts.iter().map(AsRef::as_ref).map(|text| quote! { #text }).collect()
}

/// The `names` of a site, by which a report calls a goal's arguments.
pub fn site_names<'n>(names: impl Iterator<Item = &'n str>) -> String {
    names.map(Term::written_name).collect::<Vec<_>>().join(" ")
}
