//! `PROGRAM`, the static through which the runtime finds a program's predicates and data.

use crate::Context;
use crate::names::ident;
use crate::print::excerpt;
use crate::tables::{Tables, site_names};
use crate::tokens::number;
use parlog_frontend::kernel::{Callee, Clause, ModuleId, Origin, PredicateId};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Kind, Name, Term};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// The modules of constants, and the static. It leaves out the fields that would be empty.
pub fn manifest(context: &Context, tables: &mut Tables) -> TokenStream {
    let (program, reported) = (context.program, reported_names(context));
    let predicates: Vec<_> = context.ids().map(|id| predicate_site(context, id, &reported[id.0])).collect();
    let (callable, visibility) = (callable(context, tables), context.visibility());
    let data = tables.take_data(&visibility);
    let (sites, variables) = tables.take_sites();
    let (sites, owners): (Vec<_>, Vec<_>) = sites.into_iter().unzip();
    let owners = context.ids().map(|id| context.calls.definition(program, id)).chain(owners);
    let owners = owners.filter(|_| !context.is_library).map(|owner| number(owner).into_token_stream()).collect();
    let [definitions, calls] = context.calls.tables(context.sources);
    let lists = [
        ("atoms", data.atoms),
        ("literals", data.literals),
        ("sites", [predicates, sites].concat()),
        ("definitions", definitions),
        ("owners", owners),
        ("calls", calls),
        ("variables", variables),
        ("callable", callable),
        ("ops", ops(&program.declared_ops).collect()),
        ("directives", program.directives.iter().map(|&id| context.entry(id)).collect()),
    ];
    let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
    let mut fields: Vec<_> = lists.map(|(name, items)| (name, quote! { &[#(#items),*] })).collect();
    if let Some(id) = program.main {
        let (entry, takes_arguments) = (context.entry(id), !program[id].modes.is_empty());
        fields.push(("main", quote! { Some((#entry, #takes_arguments)) }));
    }
    if context.prolog.is_some() && !context.is_library {
        fields.push(("search", quote! { Some(&prolog::SEARCH) }));
    }
    if program.ops.dialect != Dialect::Parlog {
        let dialect = ident(&format!("{:?}", program.ops.dialect));
        fields.push(("dialect", quote! { Dialect::#dialect }));
    }
    if program.ops.dialect.has_views() || context.ids().any(|id| program[id].dialect.has_views()) {
        fields.push(("has_views", quote! { true }));
    }
    if context
        .ids()
        .flat_map(|id| &program[id].clauses)
        .flat_map(Clause::goals)
        .any(|goal| goal.is(Primitive::Prioritise))
    {
        fields.push(("has_priorities", quote! { true }));
    }
    let (names, values): (Vec<_>, Vec<_>) = fields.into_iter().map(|(name, value)| (ident(name), value)).unzip();
    let (modules, clause_words, frame_words) = (data.modules, number(tables.clause_words), number(tables.frame_words));
    quote! {
        #modules
        #visibility static PROGRAM: Program = Program {
            #(#names: #values,)*
            clause_words: #clause_words,
            frame_words: #frame_words,
            ..Program::EMPTY
        };
    }
}

/// What `call/1` can find, by module.
fn callable(context: &Context, tables: &mut Tables) -> Vec<TokenStream> {
    let mut rows = Vec::new();
    let modules = context.program.modules.iter().enumerate();
    for (_, module) in modules.filter(|(index, _)| (ModuleId(*index) == ModuleId::LIBRARY) == context.is_library) {
        let names = if context.is_library { &module.exports } else { &module.names };
        let names = names.iter().map(|((name, arity), &id)| {
            let (functor, entry) = (tables.functor(name, *arity), context.entry(id));
            quote! { (#functor, #entry) }
        });
        let (names, name): (Vec<_>, _) = (names.collect(), tables.atom(&module.name));
        rows.push(quote! { (#name, &[#(#names),*]) });
    }
    rows
}

fn predicate_site(context: &Context, id: PredicateId, names: &[&str]) -> TokenStream {
    let (predicate, plan) = (&context.program[id], &context.plans[id.0]);
    let function = |suffix: &str| ident(&format!("{}_{suffix}", context.functions[id.0]));
    let modes = predicate.modes.iter().map(|mode| mode.mark());
    let (modes, task): (String, _) =
        (modes.chain(predicate.has_deep_guard().then_some(".")).collect(), function("task"));
    let mut code = if predicate.origin == Origin::Written {
        let name = &*predicate.name;
        quote! { Predicate::new(#name, #modes, #task) }
    } else {
        let text = excerpt(context.sources.text(predicate.span), 60);
        quote! { Predicate::auxiliary(#modes, #task).text(#text) }
    };
    if context.has_probe(id) {
        let probe = function("probe");
        code.extend(quote! { .probe(#probe) });
    }
    if plan.selection.groups.len() != 1 {
        let groups = number(plan.selection.groups.len());
        code.extend(quote! { .groups(#groups) });
    }
    if plan.selection.contested().contains(&true) {
        let seeded = function("seeded");
        code.extend(quote! { .seeded(#seeded) });
    }
    if plan.is_generator {
        code.extend(quote! { .generator() });
    }
    let mut lines = String::new();
    for (index, clause) in predicate.clauses.iter().enumerate() {
        let is_alternative = index > 0 && clause.tier > predicate.clauses[index - 1].tier;
        let line = context.sources.file(clause.span.file).line(clause.span.start);
        _ = write!(lines, "{}{line} ", if is_alternative { "|" } else { "" });
    }
    let (place, names) = (context.sources.place(predicate.span), site_names(names.iter().copied()));
    quote! { #code.at(#place, #names, #lines) }
}

pub fn ops(declared: &[(i64, Name, Name)]) -> impl Iterator<Item = TokenStream> {
    declared.iter().map(|(priority, specifier, name)| {
        let (priority, specifier, name) = (number(*priority), &**specifier, &**name);
        quote! { (#priority, #specifier, #name) }
    })
}

/// What a report calls each predicate's arguments: the name that its callers agree on, or else that in a clause.
fn reported_names<'a>(context: &Context<'a>) -> Vec<Vec<&'a str>> {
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
                known if known != given => _ = disputed.insert((id, at)),
                _ => {}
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
