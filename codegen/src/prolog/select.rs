//! A predicate's own step: it rules clauses out, and tries the rest in order.
//!
//! `candidates` has a bit for each clause that may still fit. A clause runs up to its first call or cut with no choice
//! point, and if it fails by then, its bindings are undone on the spot.

use super::Generator;
use super::chunk::Chunk;
use crate::arithmetic::order;
use crate::names::{ident, prolog_argument_names};
use crate::print::{comment, statement_comment};
use crate::tables::Tables;
use crate::tokens::{Uses, ending, number};
use parlog_frontend::analyse::prolog::{Check, Index, Operand, Principal, Selection};
use parlog_frontend::kernel::indicator;
use parlog_frontend::kernel::prolog::{Clause, Id};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// With more clauses, a jump is quicker than a test for each.
const TESTED_IN_TURN: usize = 5;

pub(super) fn bits(bits: u64) -> TokenStream {
    (if bits < 256 { format!("{bits:#b}") } else { format!("{bits:#x}") }).parse().expect("it is a number")
}

/// Statements that keep the candidates whose heads may fit one argument.
fn index(tables: &mut Tables, args: &[Ident], Index { position, cases, otherwise }: &Index) -> TokenStream {
    let (arg, otherwise) = (&args[*position], bits(*otherwise));
    let (mut constants, mut structures, mut cons) = (Vec::new(), Vec::new(), None);
    for (principal, fitting) in cases {
        let fitting = bits(*fitting);
        let (arms, pattern) = match principal {
            Principal::Atom(name) => (&mut constants, tables.atom(name)),
            Principal::Small(value) => (&mut constants, tables.int(*value)),
            Principal::Structure(name, arity) => (&mut structures, tables.functor(name, *arity)),
            Principal::Cons => {
                cons = Some(quote! { if #arg.is_cons() { #fitting } else });
                continue;
            }
        };
        arms.push(quote! { #pattern => #fitting, });
    }
    let structures = (!structures.is_empty())
        .then(|| quote! { if #arg.is_boxed() { match #arg.functor() { #(#structures)* _ => #otherwise } } else });
    let rest = if constants.is_empty() {
        otherwise
    } else {
        quote! { match #arg { #(#constants)* _ => #otherwise } }
    };
    quote! {
        let #arg = #arg.value();
        candidates &= #cons #structures if #arg.is_var() { !0 } else { #rest };
    }
}

fn operand(tables: &mut Tables, args: &[Ident], operand: &Operand) -> TokenStream {
    match operand {
        Operand::Small(value) => tables.int(*value),
        Operand::Argument(position) => {
            let arg = &args[*position];
            quote! { #arg.value() }
        }
        Operand::Field(position, principal, field) => {
            let (arg, field) = (&args[*position], number(*field));
            let Principal::Structure(name, arity) = principal else { return quote! { #arg.first() } };
            let functor = tables.functor(name, *arity);
            quote! { #arg.field(#functor, #field) }
        }
    }
}

/// A statement that drops a candidate whose first goal is sure to fail.
fn check(tables: &mut Tables, args: &[Ident], clause: usize, check: &Check) -> TokenStream {
    let is_refuted = match check {
        Check::Compare(accept, [left, right]) => {
            let (accept, left, right) = (order(*accept), operand(tables, args, left), operand(tables, args, right));
            quote! { #left.refutes(#accept, #right) }
        }
        Check::Type(test, wanted, subject) => {
            let (test, subject, not) = (ident(test), operand(tables, args, subject), wanted.then(|| quote! { ! }));
            quote! { !#subject.is_var() && #not #subject.#test() }
        }
    };
    let bit = bits(1 << clause);
    quote! { if #is_refuted { candidates &= !#bit; } }
}

impl Generator<'_> {
    pub(super) fn predicate(&mut self, tables: &mut Tables, id: Id, clauses: &[Clause]) {
        let (procedure, earlier) = (&self.program[id], std::mem::take(&mut self.functions));
        let args = prolog_argument_names(procedure);
        let body = match clauses {
            [only] => {
                let (text, code) =
                    (statement_comment(self.sources.text(only.span)), Chunk::only(self, tables, id, &args, only));
                quote! { #text #code }
            }
            _ => self.alternatives(tables, id, &args, clauses),
        };
        let uses = Uses::of(&body);
        let patterns = args.iter().map(|arg| uses.pattern(arg));
        let args = args.iter().any(|arg| uses.has(arg)).then(|| quote! { let [#(#patterns),*] = w.args(); });
        let body = if uses.has_label("call") {
            quote! { 'call: loop { #args #body } }
        } else {
            ending(quote! { #args #body }, "return")
        };
        let title = comment(&format!(
            "{}`{}`, at `{}`",
            if procedure.part_of.is_some() { "A part of " } else { "" },
            indicator(
                &procedure.name,
                procedure.part_of.map_or(procedure.arity, |(owner, _)| self.program[owner].arity)
            ),
            self.sources.place(procedure.span)
        ));
        let (function, continuations) = (ident(&self.entries[&id].1), std::mem::replace(&mut self.functions, earlier));
        let uses = Uses::of(&body);
        let [w, candidates] = ["w", "candidates"].map(|name| uses.pattern(&ident(name)));
        self.functions.extend(quote! {
            #title
            fn #function(#w: &mut Engine, #candidates: u64) -> Next { #body }
            #continuations
        });
    }

    /// Statements that rule clauses out, and try the rest in order.
    fn alternatives(&mut self, tables: &mut Tables, id: Id, args: &[Ident], clauses: &[Clause]) -> TokenStream {
        let selection = Selection::new(self.program, clauses);
        let mut filters: Vec<_> = selection.indexes.iter().map(|one| index(tables, args, one)).collect();
        filters.extend(selection.checks.iter().map(|(clause, one)| check(tables, args, *clause, one)));
        let mut arms = Vec::new();
        for (at, clause) in clauses.iter().enumerate() {
            let later = (1 << clauses.len()) - (2 << at);
            let (text, code) = (self.sources.text(clause.span), Chunk::first(self, tables, id, args, clause, later));
            let (text, bit, at) = (statement_comment(text), bits(1 << at), number(at));
            arms.push(match clauses.len() {
                ..=TESTED_IN_TURN => quote! { #text if candidates & #bit != 0 { #code } },
                _ => quote! { #at => { #text #code } },
            });
        }
        let uses = Uses::of(&quote! { #(#arms)* });
        let mark = uses.declaration(&ident("mark"), quote! { w.mark() });
        let tries = if clauses.len() <= TESTED_IN_TURN {
            quote! { #(#arms)* return FAIL; }
        } else {
            let jump = quote! { match candidates.trailing_zeros() { #(#arms)* _ => return FAIL } };
            if uses.has_label("clause") {
                quote! { loop { #jump candidates &= candidates - 1; } }
            } else {
                jump
            }
        };
        quote! { #mark #(#filters)* #tries }
    }
}
