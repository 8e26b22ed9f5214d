//! Prolog to Rust.
//!
//! A *step* is a function that runs up to the next call, and returns the step that comes next. A predicate `p/2`
//! has one for its call, `p_2`, which picks a clause, and one for what follows each call in a body.

mod chunk;
mod patterns;
mod select;

use crate::constants::Constants;
use crate::names::{Unique, ident, spell};
use crate::print::comment;
use crate::tables::Tables;
use crate::tokens::number;
use parlog_frontend::kernel::prolog::{Body, Directive, Goal, Id, Meta, Program, SYSTEM};
use parlog_syntax::source::{Sources, Span};
use parlog_syntax::{Habits, Name, Term};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// Numbers the steps. The library's come first.
pub struct Generator<'a> {
    program: &'a Program,
    sources: &'a Sources,
    /// Each predicate's step, and the name of its function.
    entries: FxHashMap<Id, (usize, String)>,
    /// How many steps the earlier part has.
    first: usize,
    /// The rows of this part's table.
    steps: Vec<TokenStream>,
    constants: Constants,
    unique: Unique,
    functions: TokenStream,
}

/// A bit for each argument that needs the caller's module.
fn meta_bits(meta: &[Meta]) -> proc_macro2::Literal {
    number(meta.iter().take(63).enumerate().map(|(at, meta)| u64::from(*meta != Meta::Data) << at).sum::<u64>())
}

impl<'a> Generator<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources) -> Generator<'a> {
        let (entries, steps, unique, functions) = Default::default();
        let constants = Constants::new("step", &["Next"]);
        Generator { program, sources, entries, first: 0, steps, constants, unique, functions }
    }

    fn constant(&mut self, index: usize, function: &str) -> TokenStream {
        let index = number(index);
        self.constants.path(function, 0, |constant| quote! { pub const #constant: Next = Next(#index); })
    }

    fn entry(&mut self, id: Id) -> TokenStream {
        let (index, function) = self.entries[&id].clone();
        self.constant(index, &function)
    }

    /// A new step for what follows a call of `callee`. It takes its values from a frame.
    fn continuation(&mut self, owner: Id, callee: Id, rest: &[Goal]) -> (Ident, TokenStream) {
        let callee = &self.program[callee];
        let callee = callee.part_of.map_or_else(|| spell(&callee.name), |(_, role)| role.to_owned());
        let name = self.unique.take(&format!("{}_after_{callee}", self.entries[&owner].1));
        let function = ident(&name);
        let commits = rest.iter().any(|goal| goal.inline.is_some() && &*self.program[goal.callee].name == "$commit");
        let in_condition = commits.then(|| quote! { .in_condition() });
        self.steps.push(quote! { Step::then(#function) #in_condition });
        (function, self.constant(self.first + self.steps.len() - 1, &name))
    }

    /// The functions and the tables of the library, or of the rest.
    pub fn part(&mut self, tables: &mut Tables, is_library: bool) -> TokenStream {
        let program = self.program;
        let (stored, compiled): (Vec<_>, Vec<_>) = program
            .ids()
            .filter(|&id| (program[id].module == SYSTEM) == is_library)
            .partition(|&id| matches!(program[id].body, Body::Table { .. }));

        for (index, &id) in compiled.iter().enumerate() {
            let procedure = &program[id];
            let name = spell(&procedure.name);
            let name = match procedure.part_of {
                Some((owner, role)) => format!("{name}_{}_{role}", program[owner].arity),
                None => format!("{name}_{}", procedure.arity),
            };
            self.entries.insert(id, (self.first + index, self.unique.take(&name)));
        }
        self.steps = vec![TokenStream::new(); compiled.len()];
        for (index, &id) in compiled.iter().enumerate() {
            self.steps[index] = self.procedure(tables, id);
        }
        let (mut names, mut imports) = (Vec::new(), Vec::new());
        for (index, module) in program.modules.iter().enumerate().filter(|(index, _)| (*index == SYSTEM) == is_library)
        {
            for ((name, arity), &id) in module.names.iter().filter(|(_, id)| !is_library || program[**id].is_exported) {
                let is_replaceable = is_library && !program[id].is_built_in;
                let is_import = program[id].module != index && program[id].part_of.is_none();
                if !is_import && !self.entries.contains_key(&id) {
                    continue;
                }
                let own = tables.atom(&if is_replaceable { "library".into() } else { module.name.clone() });
                let functor = tables.functor(name, *arity);
                if is_import {
                    let home = tables.atom(&program.modules[program[id].module].name);
                    imports.push(quote! { (#own, #functor, #home) });
                } else {
                    let step = self.entry(id);
                    names.push(quote! { (#own, #functor, #step) });
                }
            }
        }
        let mut stored: Vec<_> = stored.into_iter().map(|id| self.stored(tables, id)).collect();
        if !is_library {
            stored.push(self.files(tables));
            stored.extend(program.sources.iter().map(|(id, clauses)| self.table(tables, *id, "Source", clauses)));
        }
        let constants = self.constants.take_module(&Some(quote! { pub }));
        let (steps, functions) = (std::mem::take(&mut self.steps), std::mem::take(&mut self.functions));
        self.first += steps.len();
        quote! {
            #functions
            #constants
            pub static DEFINITIONS: Definitions = Definitions {
                steps: &[#(#steps),*],
                names: &[#(#names),*],
                imports: &[#(#imports),*],
                stored: &[#(#stored),*],
            };
        }
    }

    /// Its row in the table of steps.
    fn procedure(&mut self, tables: &mut Tables, id: Id) -> TokenStream {
        let procedure = &self.program[id];
        let function = ident(&self.entries[&id].1);
        // The engine calls some of the library's steps by their constants.
        let own = (procedure.module == SYSTEM || matches!(procedure.body, Body::Native)).then(|| self.entry(id));
        let builtin = ident(&format!("{}_{}", spell(&procedure.name), procedure.arity));
        let run = match &procedure.body {
            Body::Clauses(clauses) => {
                self.predicate(tables, id, clauses);
                quote! { #function }
            }
            Body::Native => quote! { |w, _| w.native(#own, builtins::#builtin) },
            Body::Shared(primitive) => {
                let primitive = ident(&format!("{primitive:?}"));
                quote! { |w, _| w.shared(#own, Primitive::#primitive) }
            }
            _ => quote! { |w, _| builtins::#builtin(w) },
        };
        let name = if self.program.is_library(procedure.module) {
            procedure.name.trim_start_matches('$').into()
        } else {
            procedure.name.clone()
        };
        let (name, arity, meta) = (tables.atom(&name), number(procedure.arity), meta_bits(&procedure.meta));
        let meta = procedure.meta.iter().any(|meta| *meta != Meta::Data).then(|| quote! { .meta(#meta) });
        quote! { Step::call(#name, #arity, #run) #meta }
    }

    fn stored(&mut self, tables: &mut Tables, id: Id) -> TokenStream {
        let procedure = &self.program[id];
        let Body::Table { is_dynamic, clauses } = &procedure.body else { unreachable!("it stays data") };
        self.table(tables, id, if *is_dynamic { "Dynamic" } else { "Static" }, clauses)
    }

    fn table(&self, tables: &mut Tables, id: Id, role: &str, clauses: &[Term]) -> TokenStream {
        let procedure = &self.program[id];
        let module = &self.program.modules[procedure.module].name;
        table(tables, module, (&procedure.name, procedure.arity), role, &procedure.meta, clauses)
    }

    /// What `consult` and `use_module` need to know of the files that were compiled.
    fn files(&mut self, tables: &mut Tables) -> TokenStream {
        let span = Span::default();
        let (atom, apply) = (|name: &str| Term::atom(name, span), |name, args| Term::apply(name, args, span));
        let clauses = self.program.files.iter().map(|(stem, module)| {
            let module = &self.program.modules[*module];
            let exports = module
                .exports
                .iter()
                .map(|((name, arity), _)| apply("/", vec![atom(name), Term::integer(*arity, span)]));
            apply(
                ":-",
                vec![
                    apply(
                        "$compiled",
                        vec![atom(stem), atom(&module.name), Term::list(exports.collect(), atom("[]"), span)],
                    ),
                    atom("true"),
                ],
            )
        });
        table(tables, &"system".into(), (&"$compiled".into(), 3), "Dynamic", &[], &clauses.collect::<Vec<_>>())
    }

    fn directive(&self, tables: &mut Tables, Directive { goal, is_set_up }: &Directive) -> TokenStream {
        let (literal, variables) = tables.template(goal);
        let (variables, place) = (number(variables.len()), self.sources.place(goal.span));
        quote! { Directive { goal: #literal, variables: #variables, place: #place, is_set_up: #is_set_up } }
    }

    /// The module `prolog` of a program. The Prolog crate's hidden module must be in scope as `search`, and the
    /// solver's predicates as `builtins` if it has constraints.
    pub fn module(&mut self, tables: &mut Tables) -> TokenStream {
        let (program, items) = (self.program, self.part(tables, false));
        let directives: Vec<_> = program.directives.iter().map(|directive| self.directive(tables, directive)).collect();
        let main = program
            .main
            .as_ref()
            .map(|main| self.directive(tables, main))
            .map_or(quote! { None }, |main| quote! { Some(#main) });
        let (ops, quotes) =
            (crate::manifest::ops(&program.declared_ops), ident(&format!("{:?}", program.ops().quotes)));
        let Habits { is_iso, is_swi } = program.habits;
        let title = comment("The Prolog half.");
        quote! {
            #title
            mod prolog {
                use super::search::*;
                use super::*;
                #items
                pub static SEARCH: Search = Search {
                    atoms: ATOMS,
                    literals: LITERALS,
                    directives: &[#(#directives),*],
                    main: #main,
                    ops: &[#(#ops),*],
                    quotes: Quotes::#quotes,
                    habits: Habits { is_iso: #is_iso, is_swi: #is_swi },
                    run: |w, site, primitive, args| search::run(&DEFINITIONS, w, site, primitive, args),
                };
            }
        }
    }
}

fn table(
    tables: &mut Tables,
    module: &Name,
    (name, arity): (&Name, usize),
    role: &str,
    meta: &[Meta],
    clauses: &[Term],
) -> TokenStream {
    let (module, functor, meta) = (tables.atom(module), tables.functor(name, arity), meta_bits(meta));
    let list = Term::list(clauses.to_vec(), Term::atom("[]", Span::default()), Span::default());
    let (clauses, _) = tables.template_titled(&list, &format!("clauses of {name}"));
    let role = ident(role);
    quote! { Stored { module: #module, functor: #functor, role: Role::#role, meta: #meta, clauses: #clauses } }
}
