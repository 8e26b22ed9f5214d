//! A compiled program, as the tables that generated code hands to the runtime.

use super::probe::Probe;
use crate::context::Outcome;
use parlog_heap::{Functor, Term};
use parlog_machine::{Entry, Task, Worker};
use parlog_syntax::Dialect;
use parlog_syntax::vocabulary::{Order, Primitive};

/// An [`Entry`] numbers a [`Site`]. The primitives come first, as sites with no place.
pub const fn entry_of(primitive: Primitive) -> Entry {
    Entry(primitive as u32)
}

/// Numbers a ground term, or a template whose variables are numbered operands.
#[derive(Clone, Copy, Debug)]
pub struct Literal(pub u32);

/// A point at which a goal record can resume: a predicate, or a primitive in some clause.
#[derive(Clone, Copy)]
pub struct Site {
    /// `file:line`.
    pub place: &'static str,
    /// What the source calls each of the goal's arguments, with spaces between.
    pub names: &'static str,
    /// The goal's source, if what it has been translated to would tell a user nothing.
    pub text: &'static str,
    pub code: Code,
}

impl Site {
    pub const fn written(self, text: &'static str) -> Site {
        Site { text, ..self }
    }
}

/// A call in the program: its place, its text, and the numbers of the definitions that make it and that it calls. Those are
/// counted from 1, and 0 stands for the library.
pub type Call = (&'static str, &'static str, u32, u32);

#[derive(Clone, Copy)]
pub enum Code {
    Predicate(Predicate),
    Primitive(Primitive),
    /// `Result is Expression`. The arguments are the template's operands, then the result.
    /// The flag is set in a guard, where a non-number fails.
    Evaluate(Literal, bool),
    /// An arithmetic comparison, whose template has the two sides as its arguments.
    Compare(Order, Literal, bool),
}

impl Code {
    /// Its site, with the `names` of its arguments.
    pub const fn at(self, place: &'static str, names: &'static str) -> Site {
        Site { place, names, text: "", code: self }
    }
}

#[derive(Clone, Copy)]
pub struct Predicate {
    /// For an auxiliary predicate, the source text that it stands for.
    pub name: &'static str,
    pub auxiliary: bool,
    /// `?` for an input, `^` for an output, and a last `.` for the state of its deep guards.
    pub modes: &'static str,
    /// Calls the predicate's function on a goal record's arguments, and binds its outputs.
    pub task: Task,
    /// The same, but commits only to the clause that the worker has chosen.
    pub seeded: Task,
    /// Finds out why no clause of one group could be chosen.
    pub probe: fn(&mut Probe, u32, &[Term]),
    pub groups: u32,
    /// It makes a stream out of no other.
    pub is_generator: bool,
    /// The line of each clause, with a space after it, and `|` before it if it follows `alternatively`.
    pub lines: &'static str,
}

impl Predicate {
    /// A written predicate. Until the methods below say more, it has one clause, which always commits.
    pub const fn new(name: &'static str, modes: &'static str, task: Task) -> Predicate {
        let probe = |probe: &mut Probe, _, _: &[Term]| probe.end_clause();
        Predicate {
            name,
            auxiliary: false,
            modes,
            task,
            seeded: task,
            probe,
            groups: 1,
            is_generator: false,
            lines: "",
        }
    }

    /// The same for a predicate that the compiler made from a part of a clause.
    pub const fn auxiliary(modes: &'static str, task: Task) -> Predicate {
        Predicate { auxiliary: true, ..Predicate::new("", modes, task) }
    }

    /// The source text that an auxiliary predicate stands for.
    pub const fn text(self, text: &'static str) -> Predicate {
        Predicate { name: text, ..self }
    }

    pub const fn probe(self, probe: fn(&mut Probe, u32, &[Term])) -> Predicate {
        Predicate { probe, ..self }
    }

    pub const fn groups(self, groups: u32) -> Predicate {
        Predicate { groups, ..self }
    }

    pub const fn seeded(self, seeded: Task) -> Predicate {
        Predicate { seeded, ..self }
    }

    pub const fn generator(self) -> Predicate {
        Predicate { is_generator: true, ..self }
    }

    /// Its site, with the `names` of its arguments and the `lines` of its clauses.
    pub const fn at(self, place: &'static str, names: &'static str, lines: &'static str) -> Site {
        Code::Predicate(Predicate { lines, ..self }).at(place, names)
    }

    /// Without the state of the deep guards.
    pub fn arity(&self) -> usize {
        self.modes.trim_end_matches('.').len()
    }
}

/// A program's backtracking half, as far as the concurrent one knows it.
pub struct Search {
    /// Those of that half's library, which are numbered before the program's.
    pub atoms: &'static [&'static str],
    pub literals: &'static [&'static str],
    pub directives: &'static [Directive],
    /// Its variable, if it has one, stands for the arguments.
    pub main: Option<Directive>,
    /// How the reader was left when the last file had been compiled.
    pub ops: &'static [(i64, &'static str, &'static str)],
    pub quotes: parlog_syntax::Quotes,
    pub habits: parlog_syntax::Habits,
    /// Runs `set/3`, `subset/3` or `prolog:once/1`.
    pub run: fn(&mut Worker, Entry, Primitive, &[Term]) -> Outcome,
}

/// A goal of that half which the program runs by itself.
#[derive(Clone, Copy)]
pub struct Directive {
    pub goal: Literal,
    pub variables: usize,
    pub place: &'static str,
    /// It only sets the program up, so it runs before a query too.
    pub is_set_up: bool,
}

/// What is numbered here comes after the runtime's own, and the library's.
pub struct Program {
    pub atoms: &'static [&'static str],
    /// In the postfix form that `terms::literals` reads.
    pub literals: &'static [&'static str],
    pub sites: &'static [Site],
    /// For reports: `name/arity` of each predicate that the program writes, and nothing for a directive.
    pub definitions: &'static [&'static str],
    /// For each site, the number of the definition that it is a part of.
    pub owners: &'static [u32],
    /// Those of the library come first, in the order of the numbers that goal records keep.
    pub calls: &'static [Call],
    /// The names of variables, numbered from 1.
    pub variables: &'static [&'static str],
    /// Each module, with what a goal in it can name. The first is the one that queries run in.
    pub callable: &'static [(Term, &'static [(Functor, Entry)])],
    pub ops: &'static [(i64, &'static str, &'static str)],
    pub directives: &'static [Entry],
    /// And whether it takes the arguments.
    pub main: Option<(Entry, bool)>,
    pub search: Option<&'static Search>,
    /// That of the queries.
    pub dialect: Dialect,
    /// Some variables may be read-only.
    pub has_views: bool,
    pub has_priorities: bool,
    /// The most heap words that one reduction takes without checking for room.
    pub clause_words: usize,
    /// An upper estimate of the words in the largest function's stack frame.
    pub frame_words: usize,
}

impl Program {
    /// Supplies the fields that a generated program has nothing to put in.
    pub const EMPTY: Program = Program {
        atoms: &[],
        literals: &[],
        sites: &[],
        definitions: &[],
        owners: &[],
        calls: &[],
        variables: &[],
        callable: &[],
        ops: &[],
        directives: &[],
        main: None,
        search: None,
        dialect: Dialect::Parlog,
        has_views: false,
        has_priorities: false,
        clause_words: 1,
        frame_words: 1,
    };
}
