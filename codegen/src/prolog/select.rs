//! A predicate's own step: it rules clauses out, and tries the rest in order.
//!
//! `rivals` has a bit for each clause that may still fit. A clause runs up to its first call or cut with no choice
//! point, and if it fails by then, its bindings are undone on the spot.

use super::Generator;
use super::chunk::Chunk;
use crate::arithmetic::order;
use crate::names::{comment, ident, number};
use crate::tables::Tables;
use parlog_frontend::prolog::{Check, Clause, Id, Index, Operand, Principal, Selection};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// With more clauses, a jump is quicker than a test for each.
const TESTED_IN_TURN: usize = 5;

pub(super) fn argument(position: usize) -> Ident {
    ident(&format!("a{}", position + 1))
}

pub(super) fn bits(bits: u64) -> TokenStream {
    (if bits < 256 { format!("{bits:#b}") } else { format!("{bits:#x}") }).parse().expect("it is a number")
}

fn index(tables: &mut Tables, Index { position, cases, otherwise }: &Index) -> TokenStream {
    let (arg, otherwise) = (argument(*position), bits(*otherwise));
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
     rivals &= #cons #structures if #arg.is_var() { !0 } else { #rest };
    }
}

fn operand(tables: &mut Tables, operand: &Operand) -> TokenStream {
    match operand {
        Operand::Small(value) => tables.int(*value),
        Operand::Argument(position) => {
            let arg = argument(*position);
            quote! { #arg.value() }
        }
        Operand::Field(position, principal, field) => {
            let (arg, field) = (argument(*position), number(*field));
            let Principal::Structure(name, arity) = principal else { return quote! { #arg.first() } };
            let functor = tables.functor(name, *arity);
            quote! { #arg.field(#functor, #field) }
        }
    }
}

fn check(tables: &mut Tables, clause: usize, check: &Check) -> TokenStream {
    let is_refuted = match check {
        Check::Compare(accept, [left, right]) => {
            let (accept, left, right) = (order(*accept), operand(tables, left), operand(tables, right));
            quote! { #left.refutes(#accept, #right) }
        }
        Check::Type(test, wanted, subject) => {
            let (test, subject, not) = (ident(test), operand(tables, subject), wanted.then(|| quote! { ! }));
            quote! { !#subject.is_var() && #not #subject.#test() }
        }
    };
    let bit = bits(1 << clause);
    quote! { if #is_refuted { rivals &= !#bit; } }
}

impl Generator<'_> {
    pub(super) fn predicate(&mut self, tables: &mut Tables, id: Id, clauses: &[Clause]) {
        let (procedure, earlier) = (&self.program[id], std::mem::take(&mut self.functions));
        let selection = Selection::new(self.program, clauses);
        let args = (0..procedure.arity).map(argument);
        let mut filters: Vec<_> = selection.indexes.iter().map(|one| index(tables, one)).collect();
        filters.extend(selection.checks.iter().map(|(clause, one)| check(tables, *clause, one)));
        let mut arms = Vec::new();
        for (at, clause) in clauses.iter().enumerate() {
            let later = (1 << clauses.len()) - (2 << at);
            let (text, code) = (comment(self.sources.text(clause.span)), Chunk::first(self, tables, id, clause, later));
            let (bit, at) = (bits(1 << at), number(at));
            arms.push(match clauses.len() {
                1 => quote! { #text { #code } },
                2..=TESTED_IN_TURN => quote! { #text if rivals & #bit != 0 { #code } },
                _ => quote! { #text #at => { #code } },
            });
        }
        let mark = (clauses.len() > 1).then(|| quote! { let mark0 = w.mark(); });
        let tries = if clauses.len() <= TESTED_IN_TURN {
            quote! { #(#arms)* return FAIL; }
        } else {
            quote! { loop { match rivals.trailing_zeros() { #(#arms)* _ => return FAIL } rivals &= rivals - 1; } }
        };
        let title = comment(&format!(
            "`{}`, at `{}`",
            parlog_frontend::kernel::indicator(&procedure.name, procedure.arity),
            self.sources.place(procedure.span)
        ));
        let (function, continuations) = (ident(&self.entries[&id].1), std::mem::replace(&mut self.functions, earlier));
        self.functions.extend(quote! {
         #title
         fn #function(w: &mut Engine, mut rivals: u64) -> Next {
          'call: loop {
           let [#(#args),*] = w.args();
           #mark
           #(#filters)*
           #tries
          }
         }
         #continuations
        });
    }
}
