//! The Prolog half of a program, lowered: a body is a list of calls, and each control construct is a predicate.

use super::Key;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Order, Primitive};
use parlog_syntax::{Dialect, Habits, Name, Ops, Quotes, Term};
use std::collections::BTreeMap;

/// The library's module.
pub const SYSTEM: usize = 0;
pub const USER: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub usize);

#[derive(Debug, Default)]
pub struct Program {
    /// The library's procedures come first.
    pub procedures: Vec<Procedure>,
    pub modules: Vec<Module>,
    /// In the order in which they run.
    pub directives: Vec<Directive>,
    pub main: Option<Directive>,
    pub declared_ops: Vec<(i64, Name, Name)>,
    /// The last value of the flag `double_quotes`, if a directive set it.
    pub quotes: Option<Quotes>,
    pub habits: Habits,
    /// The exports of the autoloaded modules, as far as they are compiled with the program.
    pub autoloaded: BTreeMap<Key, Id>,
    /// It asks for `library(clpfd)`.
    pub has_constraints: bool,
    /// It may change a term in place, so its clauses cannot share their ground terms.
    pub mutates: bool,
    /// The clauses of compiled predicates, where `clause/2` may ask for them.
    pub sources: Vec<(Id, Vec<Term>)>,
    /// Each file's name without its folder and extension, and its module.
    pub files: Vec<(Name, usize)>,
    /// It defines no predicate while it runs.
    pub is_closed: bool,
    /// The module of the first file.
    pub first_module: Option<usize>,
}

impl Program {
    /// What a goal in a module calls.
    pub fn lookup(&self, module: usize, key: &Key) -> Option<Id> {
        let visible = |module: usize| self.modules[module].names.get(key).copied();
        let built_in = || visible(SYSTEM).filter(|&id| self[id].is_exported);
        let of_user = || visible(USER).filter(|_| !self.is_library(module));
        let others = || of_user().or_else(built_in).or_else(|| self.autoloaded.get(key).copied());
        visible(module).or_else(|| (module != SYSTEM).then(others)?)
    }

    /// Whether it is the library's own module, or an autoloaded one.
    pub fn is_library(&self, module: usize) -> bool {
        module == SYSTEM || self.modules[module].name.starts_with('$')
    }

    /// What Rust means by this name.
    pub fn named(&self, key: &Key) -> Option<Id> {
        self.first_module.into_iter().chain([USER]).find_map(|module| self.modules[module].names.get(key)).copied()
    }

    /// What the first file's module exports, or all that is written outside modules.
    pub fn exported(&self) -> impl Iterator<Item = &Procedure> {
        let module = self.first_module.unwrap_or(USER);
        let all = self.modules[module].names.iter().filter(move |(key, _)| {
            module == USER || self.modules[module].exports.iter().any(|export| export.0 == **key)
        });
        all.map(|(_, &id)| &self[id])
            .filter(move |procedure| procedure.part_of.is_none() && (module != USER || procedure.module == USER))
    }

    /// The operators and the quotes, as the last file left them.
    pub fn ops(&self) -> Ops {
        let mut ops = Ops::of(Dialect::Prolog);
        for (priority, specifier, name) in &self.declared_ops {
            _ = ops.declare(*priority, specifier, name);
        }
        (ops.quotes, ops.habits) = (self.quotes.unwrap_or(ops.quotes), self.habits);
        ops
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.procedures.len()).map(Id)
    }
}

impl std::ops::Index<Id> for Program {
    type Output = Procedure;

    fn index(&self, id: Id) -> &Procedure {
        &self.procedures[id.0]
    }
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    /// Its own predicates and those that it imports.
    pub names: BTreeMap<Key, Id>,
    pub exports: Vec<(Key, Span)>,
}

#[derive(Clone, Debug)]
pub struct Directive {
    /// As `Module:Goal`.
    pub goal: Term,
    /// It only sets the program up, so it runs before a query too.
    pub is_set_up: bool,
}

/// How a predicate takes an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meta {
    Data,
    /// It is called with so many more arguments.
    Goal(usize),
    /// Anything else that needs the caller's module.
    Qualified,
}

impl Meta {
    /// For an argument of a `meta_predicate` declaration.
    pub fn of(mark: &Term) -> Meta {
        match (mark.as_i64(), mark.as_atom().map(|name| &**name)) {
            (Some(added @ 0..10), _) => Meta::Goal(added as usize),
            (_, Some("//")) => Meta::Goal(2),
            (Some(_), _) | (_, Some(":" | "^")) => Meta::Qualified,
            _ => Meta::Data,
        }
    }
}

#[derive(Debug)]
pub struct Procedure {
    pub name: Name,
    pub arity: usize,
    pub module: usize,
    pub is_exported: bool,
    /// The running program cannot define its own in its place.
    pub is_built_in: bool,
    /// If it is made from a part of another: that one, and a word for the part, such as `if` or `not`.
    pub part_of: Option<(Id, &'static str)>,
    /// One for each argument if it has a `meta_predicate` declaration, and otherwise empty.
    pub meta: Vec<Meta>,
    pub body: Body,
    /// Where its clauses stand.
    pub written: Vec<Span>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Body {
    Clauses(Vec<Clause>),
    /// Clauses that stay data, each as `Head :- Body`.
    Table {
        is_dynamic: bool,
        clauses: Vec<Term>,
    },
    /// A Rust function that succeeds once, fails or throws.
    Native,
    /// A Rust function that decides what runs next.
    Control,
    /// A primitive of the concurrent half.
    Shared(Primitive),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Vec<Term>,
    pub goals: Vec<Goal>,
    /// The variable that stands for the choice points as they were at the call.
    pub level: Name,
    /// It only passes the call on to this predicate, which has the rest of the clauses.
    pub rest: Option<Id>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub callee: Id,
    /// Present if the goal can run without a call.
    pub inline: Option<Inline>,
    pub args: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inline {
    Unify,
    /// Drops the choice points above the level that is its argument.
    Cut,
    Fail,
    Is,
    Compare(Order),
    /// A comparison in the standard order of terms.
    Order(Order),
    /// A type test: the method of the runtime's `Term` that decides it, and the answer that lets it succeed.
    Type(&'static str, bool),
    Functor,
    Arg,
}

impl Inline {
    pub fn named(name: &str, arity: usize) -> Option<Inline> {
        Some(match (name, arity) {
            ("=", 2) => Inline::Unify,
            ("fail" | "false", 0) => Inline::Fail,
            ("is", 2) => Inline::Is,
            ("=\\=", 2) => Inline::Compare(Order::APART),
            ("<" | "=<" | ">" | ">=" | "=:=", 2) => Inline::Compare(Primitive::named(name, 2)?.accepts()?),
            ("==", 2) => Inline::Order(Order::EQUAL),
            ("\\==", 2) => Inline::Order(Order::APART),
            ("@<", 2) => Inline::Order(Order::LESS),
            ("@=<", 2) => Inline::Order(Order::AT_MOST),
            ("@>", 2) => Inline::Order(Order::GREATER),
            ("@>=", 2) => Inline::Order(Order::AT_LEAST),
            ("var" | "nonvar", 1) => Inline::Type("is_var", name == "var"),
            ("atom", 1) => Inline::Type("is_atom", true),
            ("integer", 1) => Inline::Type("is_integer", true),
            ("float", 1) => Inline::Type("is_float", true),
            ("number", 1) => Inline::Type("is_number", true),
            ("atomic", 1) => Inline::Type("is_atomic", true),
            ("compound", 1) => Inline::Type("is_compound", true),
            ("callable", 1) => Inline::Type("is_callable", true),
            ("functor", 3) => Inline::Functor,
            ("arg", 3) => Inline::Arg,
            _ => return None,
        })
    }
}

pub(crate) fn is_control(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("," | ";" | "|" | "->" | "*->", 2) | ("\\+", 1) | ("!", 0))
}

/// A goal that the compiler adds. Its span is empty, which lets it name the library's private predicates.
pub(crate) fn generated(name: &str, args: Vec<Term>, span: Span) -> Term {
    Term::apply(name, args, Span { end: span.start, ..span })
}

/// The goals of a body, inside all its control constructs.
pub(crate) fn leaves(body: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![body]);
    while let Some(goal) = pending.pop() {
        match goal.as_callable() {
            Some((name, args @ [_, ..])) if is_control(name, args.len()) => pending.extend(args.iter().rev()),
            _ => found.push(goal),
        }
    }
    found
}
