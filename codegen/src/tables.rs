//! The program's data: atoms, functors, literals and sites, and the constants that name them.

use crate::Context;
use crate::names::{Unique, comment, excerpt, ident, number, spell};
use parlog_frontend::kernel::{Callee, Clause, ModuleId, Origin, PredicateId};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{ATOMS, Primitive};
use parlog_syntax::{Dialect, Kind, Name, Term};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use std::hash::Hash;
use std::mem::take;

/// The runtime has 15 bits for a variable's name, and keeps some numbers for queries and for itself.
const MAX_VARIABLE_NAMES: usize = 30_000;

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

/// A module of constants.
#[derive(Default)]
struct Constants {
    idents: FxHashMap<(Name, usize), Ident>,
    unique: Unique,
    items: TokenStream,
}

impl Constants {
    fn get(&mut self, key: (Name, usize), name: &str, define: impl FnOnce(&Ident) -> TokenStream) -> Ident {
        let ident = self.idents.entry(key).or_insert_with(|| {
            let ident = ident(&self.unique.take(name.to_ascii_uppercase()));
            self.items.extend(define(&ident));
            ident
        });
        ident.clone()
    }
}

/// The number of a primitive's site.
pub struct Site(pub usize);

impl ToTokens for Site {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let index = number(self.0);
        tokens.extend(quote! { Entry(#index) });
    }
}

pub struct Tables {
    atoms: Numbered<Name>,
    literals: Numbered<String>,
    variables: Numbered<Name>,
    /// Those of the primitives in bodies. The predicates' come before them.
    sites: Vec<TokenStream>,
    first_predicate: usize,
    first_site: usize,
    pub entries: FxHashMap<PredicateId, usize>,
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
        ATOMS.iter().for_each(|&name| _ = atoms.number(&name.into()));
        atoms.take_new();
        Tables {
            atoms,
            literals: Numbered::new(),
            variables: Numbered::new(),
            sites: Vec::new(),
            first_predicate: Primitive::ALL.len(),
            first_site: 0,
            entries: FxHashMap::default(),
            atom_constants: Constants::default(),
            functor_constants: Constants::default(),
            int_constants: Constants::default(),
            literal_constants: Constants::default(),
            clause_words: 1,
            frame_words: 1,
        }
    }

    pub fn begin(&mut self, context: &Context) {
        self.first_site = self.first_predicate + context.ids().count();
        self.entries.extend(context.ids().zip(self.first_predicate..));
    }

    pub fn atom(&mut self, name: &Name) -> TokenStream {
        let index = number(self.atoms.number(name));
        let spelt = if &**name == "[]" { "nil".into() } else { spell(name) };
        let ident = self.atom_constants.get(
            (name.clone(), 0),
            &spelt,
            |ident| quote! { pub const #ident: Term = Term::atom(#index); },
        );
        quote! { atom::#ident }
    }

    pub fn functor(&mut self, name: &Name, arity: usize) -> TokenStream {
        let (index, count) = (number(self.atoms.number(name)), number(arity));
        let define = |ident: &Ident| quote! { pub const #ident: Functor = Functor::new(Term::atom(#index), #count); };
        let ident = self.functor_constants.get((name.clone(), arity), &format!("{}_{arity}", spell(name)), define);
        quote! { functor::#ident }
    }

    /// A small integer as a constant, which a pattern needs.
    pub fn int(&mut self, value: i64) -> TokenStream {
        let (name, literal) =
            (format!("{}{}", if value < 0 { "minus_" } else { "n" }, value.unsigned_abs()), number(value));
        let ident = self.int_constants.get(
            (name.as_str().into(), 0),
            &name,
            |ident| quote! { pub const #ident: Term = Term::int(#literal); },
        );
        quote! { int::#ident }
    }

    /// The term as data, and its variables, which are the operands.
    pub fn template<'t>(&mut self, term: &'t Term) -> (TokenStream, Vec<&'t Name>) {
        self.template_with(term, std::iter::empty())
    }

    /// Its operands start with `first`.
    pub fn template_with<'t>(
        &mut self,
        term: &'t Term,
        first: impl Iterator<Item = &'t Name>,
    ) -> (TokenStream, Vec<&'t Name>) {
        let (mut text, mut operands) = (String::new(), Numbered::new());
        first.for_each(|name| _ = operands.number(&name));
        self.encode(term, &mut operands, &mut text);
        let index = self.literals.number(&text);
        let define = |ident: &Ident| {
            let (comment, index) = (comment(&format!("{term:#}")), number(index));
            quote! { #comment pub const #ident: Literal = Literal(#index); }
        };
        let ident = self.literal_constants.get(("".into(), index), &format!("l{index}"), define);
        (quote! { literal::#ident }, operands.keys)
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

    /// A site for a primitive in a body. `names` are those of its goal record's arguments.
    pub fn site<'n>(
        &mut self,
        context: &Context,
        span: Span,
        names: impl Iterator<Item = &'n str>,
        code: TokenStream,
    ) -> Site {
        self.sites.push(site(context, span, names, code));
        Site(self.first_site + self.sites.len() - 1)
    }

    pub fn finish(&mut self, context: &Context) -> TokenStream {
        let program = context.program;
        let names = argument_names(context);
        let predicates: Vec<_> = context.ids().map(|id| self.predicate_site(context, id, &names[id.0])).collect();
        let entries = context.ids().enumerate().map(|(index, id)| {
            let (name, index) =
                (ident(&context.functions[id.0].to_ascii_uppercase()), number(self.first_predicate + index));
            quote! { pub const #name: Entry = Entry(#index); }
        });
        let entries = entries.collect();
        let callable = self.callable(context);
        let (modules, atoms, literals) = self.take_data(entries, context.visibility());
        let variables = self.variables.take_new().iter().map(|name| &**name);
        let sites = take(&mut self.sites);
        self.first_predicate = self.first_site + sites.len();
        let ops = ops(&program.declared_ops);
        let search = if context.prolog.is_some() && !context.is_library {
            quote! { Some(&prolog::SEARCH) }
        } else {
            quote! { None }
        };
        let visibility = context.visibility();
        let directives = program.directives.iter().map(|&id| entry(context, id));
        let main = program.main.map_or(quote! { None }, |id| {
            let (entry, takes_arguments) = (entry(context, id), !program[id].modes.is_empty());
            quote! { Some((#entry, #takes_arguments)) }
        });
        let dialect = ident(&format!("{:?}", program.ops.dialect));
        let has_views =
            program.ops.dialect == Dialect::Cp || context.ids().any(|id| program[id].dialect == Dialect::Cp);
        let has_priorities = context
            .ids()
            .flat_map(|id| &program[id].clauses)
            .flat_map(Clause::goals)
            .any(|goal| goal.is(Primitive::Prioritise));
        let (clause_words, frame_words) = (number(self.clause_words), number(self.frame_words));
        quote! {
                   #modules
                   #visibility static PROGRAM: Program = Program {
                               atoms: #atoms,
                               literals: #literals,
                               sites: &[#(#predicates,)* #(#sites),*],
                               variables: &[#(#variables),*],
               callable: &[#(#callable),*],
                               ops: &[#(#ops),*],
                               directives: &[#(#directives),*],
                               main: #main,
        search: #search,
                       dialect: Dialect::#dialect,
                       has_views: #has_views,
                       has_priorities: #has_priorities,
                               clause_words: #clause_words,
                               frame_words: #frame_words,
                           };
                       }
    }

    /// What has been numbered since the last call: the modules of constants, and the tables of atoms and literals.
    pub fn take_data(
        &mut self,
        entries: TokenStream,
        visibility: Option<TokenStream>,
    ) -> (TokenStream, TokenStream, TokenStream) {
        let modules = [
            ("entry", entries),
            ("atom", take(&mut self.atom_constants).items),
            ("functor", take(&mut self.functor_constants).items),
            ("int", take(&mut self.int_constants).items),
            ("literal", take(&mut self.literal_constants).items),
        ];
        let modules = modules.into_iter().filter(|(_, items)| !items.is_empty()).map(|(name, items)| {
            let name = ident(name);
            quote! { #visibility mod #name { use super::{Entry, Functor, Literal, Term}; #items } }
        });
        let (atoms, literals) = (self.atoms.take_new().iter().map(|name| &**name), self.literals.take_new());
        (modules.collect(), quote! { &[#(#atoms),*] }, quote! { &[#(#literals),*] })
    }

    /// What `call/1` can find, by module.
    fn callable(&mut self, context: &Context) -> Vec<TokenStream> {
        let mut rows = Vec::new();
        let modules = context.program.modules.iter().enumerate();
        for (_, module) in modules.filter(|(index, _)| (ModuleId(*index) == ModuleId::LIBRARY) == context.is_library) {
            let names = if context.is_library { &module.exports } else { &module.names };
            let names = names.iter().map(|((name, arity), &id)| {
                let (functor, entry) = (self.functor(name, *arity), entry(context, id));
                quote! { (#functor, #entry) }
            });
            let (names, name): (Vec<_>, _) = (names.collect(), self.atom(&module.name));
            rows.push(quote! { (#name, &[#(#names),*]) });
        }
        rows
    }

    fn predicate_site(&mut self, context: &Context, id: PredicateId, names: &[&str]) -> TokenStream {
        let (predicate, selection) = (&context.program[id], &context.plans[id.0].selection);
        let auxiliary = predicate.origin != Origin::Written;
        let name =
            if auxiliary { excerpt(context.sources.text(predicate.span), 60) } else { predicate.name.to_string() };
        let modes = predicate.modes.iter().map(|mode| mode.mark());
        let modes: String = modes.chain(predicate.has_deep_guard().then_some(".")).collect();
        let [task, probe] = ["task", "probe"].map(|suffix| ident(&format!("{}_{suffix}", context.functions[id.0])));
        let (groups, is_generator) = (number(selection.groups.len()), context.plans[id.0].is_generator);

        let seeded = if selection.contested().contains(&true) {
            ident(&format!("{}_seeded", context.functions[id.0]))
        } else {
            task.clone()
        };
        let mut lines = String::new();
        for (index, clause) in predicate.clauses.iter().enumerate() {
            let is_alternative = index > 0 && clause.tier > predicate.clauses[index - 1].tier;
            _ = write!(
                lines,
                "{}{} ",
                if is_alternative { "|" } else { "" },
                context.sources.file(clause.span.file).line(clause.span.start)
            );
        }
        let code = quote! {
            Code::Predicate(Predicate {
                name: #name,  auxiliary: #auxiliary, modes: #modes,
                task: #task, seeded: #seeded, probe: #probe, groups: #groups,  is_generator: #is_generator, lines: #lines,
            })
        };
        site(context, predicate.span, names.iter().copied(), code)
    }
}

pub fn ops(declared: &[(i64, Name, Name)]) -> impl Iterator<Item = TokenStream> {
    declared.iter().map(|(priority, specifier, name)| {
        let (priority, specifier, name) = (number(*priority), &**specifier, &**name);
        quote! { (#priority, #specifier, #name) }
    })
}

pub fn entry(context: &Context, id: PredicateId) -> TokenStream {
    let name = ident(&context.functions[id.0].to_ascii_uppercase());
    let path = context.path(id);
    quote! { #path entry::#name }
}

fn site<'n>(context: &Context, span: Span, names: impl Iterator<Item = &'n str>, code: TokenStream) -> TokenStream {
    let (place, names) = (context.sources.place(span), names.map(Term::written_name).collect::<Vec<_>>().join(" "));
    quote! { Site { place: #place, names: #names, code: #code } }
}

/// What the source calls each predicate's arguments: the name that its callers agree on, or else that in a clause.
fn argument_names<'a>(context: &Context<'a>) -> Vec<Vec<&'a str>> {
    let program = context.program;
    let mut names: Vec<_> = program.predicates.iter().map(|predicate| vec![""; predicate.modes.len()]).collect();
    let calls = context.ids().flat_map(|caller| {
        program[caller].clauses.iter().flat_map(Clause::goals).filter_map(move |goal| match goal.callee {
            Callee::Predicate(id) if id != caller => Some((id, &goal.args)),
            _ => None,
        })
    });
    let heads = program.ids().flat_map(|id| program[id].clauses.iter().map(move |clause| (id, &clause.head)));
    let name = |arg: &'a Term| {
        arg.as_variable().filter(|variable| !variable.starts_with("_#")).map(|variable| Term::written_name(variable))
    };
    let mut disputed = FxHashSet::default();
    for (id, args) in calls {
        for (at, given) in args.iter().enumerate().filter_map(|(at, arg)| Some((at, name(arg)?))) {
            match names[id.0][at] {
                "" => names[id.0][at] = given,
                known => disputed.extend((known != given).then_some((id, at))),
            }
        }
    }
    for (id, args) in heads {
        // A stream goes by the name of its tail.
        let tail = |arg: &'a Term| if let Kind::List(_, tail) = &arg.kind { &**tail } else { arg };
        for (at, own) in args.iter().enumerate().filter_map(|(at, arg)| Some((at, name(tail(arg))?))) {
            if disputed.remove(&(id, at)) || names[id.0][at].is_empty() {
                names[id.0][at] = own;
            }
        }
    }
    names
}
