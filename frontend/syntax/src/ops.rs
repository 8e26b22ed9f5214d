//! The operator table, which `op/3` changes.

use crate::{Dialect, Habits, Name};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's priority, and the highest that each of its operands may have.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
    /// False for the words that Parlog reads as operators but programs often use as plain functors.
    pub written: bool,
}

impl Op {
    pub fn new(priority: u16, specifier: &str) -> Option<(Fixity, Op)> {
        let fixity = match specifier {
            "fx" | "fy" => Fixity::Prefix,
            "xfx" | "xfy" | "yfx" => Fixity::Infix,
            "xf" | "yf" => Fixity::Postfix,
            _ => return None,
        };
        let limit = |same: bool| priority.saturating_sub(u16::from(!same));
        let (left, right) = (limit(specifier.starts_with('y')), limit(specifier.ends_with('y')));
        Some((fixity, Op { priority, left, right, written: true }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpError {
    Priority,
    Specifier,
    Reserved,
}

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    String,
    Codes,
    Chars,
    Atom,
}

impl Quotes {
    /// By the value of the flag `double_quotes`.
    pub fn named(name: &str) -> Option<Quotes> {
        Some(match name {
            "string" => Quotes::String,
            "codes" => Quotes::Codes,
            "chars" => Quotes::Chars,
            "atom" => Quotes::Atom,
            _ => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Ops {
    /// It also decides what braces and escapes mean.
    pub dialect: Dialect,
    pub quotes: Quotes,
    pub habits: Habits,
    table: FxHashMap<Name, [Option<Op>; 3]>,
}

const STANDARD: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+"),
    (700, "xfx", r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >="),
    (500, "yfx", r"+ - /\ \/ xor"),
    (400, "yfx", "* / // mod rem div << >>"),
    (201, "xfx", r"+\"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
    (200, "fy", r"- + \"),
];

const CONCURRENT: &[(u16, &str, &str)] =
    &[(1200, "xfx", "<-"), (1200, "fx", "<-"), (1025, "xfy", "&"), (900, "fy", "~"), (700, "xfx", "<= :=")];

const PROLOG: &[(u16, &str, &str)] = &[
    (1150, "fx", "dynamic discontiguous initialization multifile meta_predicate block mode public table"),
    (1050, "xfy", "*->"),
    (700, "xfx", r"=@= \=@="),
];

/// What SWI-Prolog adds or changes.
const SWI: &[(u16, &str, &str)] = &[
    (1200, "xfx", "=>"),
    (1150, "fx", "module_transparent thread_local volatile"),
    (800, "xfx", ":="),
    (700, "xfx", "as >:< :<"),
    (600, "xfy", ":"),
    (400, "yfx", "rdiv xor"),
    (1, "fx", "$"),
    (0, "fx", "block mode"),
];

const READ_ONLY: &[(u16, &str, &str)] = &[(1010, "xfy", "and"), (900, "fy", "not")];

const CP: &[(u16, &str, &str)] = &[(100, "xf", "?")];

const KL1: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "implicit local_implicit mode public with_macro"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+ spy nospy"),
    (800, "xfy", ":"),
    (700, "xfy", "@"),
    (700, "xfx", r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= <= => <== <<= := += -= *= /="),
    (700, "xfx", r"$:= $=:= $=\= $< $> $=< $>= $<= $+= $-= $*= $/= &< &> &=< &>= &<="),
    (700, "xfx", r"$$:= $$=:= $$=\= $$< $$> $$=< $$>= $$<="),
    (500, "yfx", r"+ - /\ \/ xor"),
    (500, "fx", "+ -"),
    (400, "yfx", "* / // << >>"),
    (300, "xfx", "mod"),
    (300, "xfy", "**"),
    (300, "fy", "~ $~"),
    (200, "xfy", "^"),
    (200, "fx", "&"),
    (150, "xf", "++ --"),
    (100, "xfx", "#"),
    (100, "fx", "#"),
    (90, "xfx", "::"),
    (80, "fx", "module"),
];

const LOGIX: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- ::="),
    (1190, "xfx", "<- ->"),
    (1070, "xfy", ";"),
    (1060, "xfy", "|"),
    (1050, "xfx", ":"),
    (1010, "xfx", "=> <=>"),
    (1000, "xfy", ","),
    (990, "xfy", "&"),
    (900, "xfy", "!"),
    (900, "yfx", "?"),
    (800, "xfx", r"= =?= =\= @<"),
    (720, "yfx", "@"),
    (710, "xfy", "#"),
    (710, "fy", "#"),
    (700, "xfx", r":= += -= == #< \= =:= < > =< >="),
    (500, "yfx", "+ -"),
    (400, "yfx", "* / div"),
    (300, "xfx", r"\ mod"),
    (250, "yfx", r"\/"),
    (240, "yfx", r"/\"),
    (220, "fy", "+ - ~"),
    (210, "fy", "` ?"),
    (205, "xf", "^"),
    (200, "xf", "?? ++ --"),
    (100, "fy", "procedure"),
    (100, "xf", "!"),
];

impl Default for Ops {
    fn default() -> Self {
        Ops::of(Dialect::Parlog)
    }
}

impl Ops {
    pub fn of(dialect: Dialect) -> Ops {
        let quotes = match dialect {
            Dialect::Prolog => Quotes::Codes,
            Dialect::Logix => Quotes::Atom,
            _ => Quotes::String,
        };
        let table = FxHashMap::with_capacity_and_hasher(64, Default::default());
        let mut ops = Ops { dialect, quotes, habits: Habits::PLAIN, table };
        let tables: &[_] = match dialect {
            Dialect::Parlog => &[(STANDARD, true), (CONCURRENT, true), (READ_ONLY, false)],
            Dialect::Ghc => &[(STANDARD, true), (CONCURRENT, true)],
            Dialect::Kl1 => &[(KL1, true)],
            Dialect::Cp => &[(STANDARD, true), (CONCURRENT, true), (CP, true)],
            Dialect::Logix => &[(LOGIX, true)],
            Dialect::Prolog => &[(STANDARD, true), (PROLOG, true)],
        };
        for &(rows, written) in tables {
            for &(priority, specifier, names) in rows {
                for name in names.split(' ') {
                    ops.set(priority, specifier, name, written).expect("the built-in specifiers are valid");
                }
            }
        }
        ops
    }

    /// The declarations that turn Prolog's table into SWI-Prolog's.
    pub fn of_swi() -> impl Iterator<Item = (i64, &'static str, &'static str)> {
        SWI.iter().flat_map(|&(priority, specifier, names)| {
            names.split(' ').map(move |name| (priority.into(), specifier, name))
        })
    }

    /// What `op(Priority, Specifier, Name)` does. Priority 0 removes the operator.
    pub fn declare(&mut self, priority: i64, specifier: &str, name: &str) -> Result<(), OpError> {
        if !(0..=1200).contains(&priority) {
            return Err(OpError::Priority);
        }
        let (fixity, _) = Op::new(0, specifier).ok_or(OpError::Specifier)?;
        let rival = match fixity {
            Fixity::Prefix => None,
            Fixity::Infix => self.get(name, Fixity::Postfix),
            Fixity::Postfix => self.get(name, Fixity::Infix),
        };
        let is_reserved = match name {
            "|" => self.dialect != Dialect::Prolog || fixity != Fixity::Infix || (1..=1000).contains(&priority),
            "," | "[]" | "{}" => true,
            _ => self.habits.is_iso && priority > 0 && rival.is_some(),
        };
        if is_reserved {
            return Err(OpError::Reserved);
        }
        self.set(priority as u16, specifier, name, true)
    }

    fn set(&mut self, priority: u16, specifier: &str, name: &str, written: bool) -> Result<(), OpError> {
        let (fixity, op) = Op::new(priority, specifier).ok_or(OpError::Specifier)?;
        self.table.entry(name.into()).or_default()[fixity as usize] = (priority > 0).then_some(Op { written, ..op });
        Ok(())
    }

    /// With no operators but the punctuation marks.
    pub fn emptied(mut self) -> Ops {
        self.table.retain(|name, _| matches!(&**name, "," | "|"));
        self
    }

    /// The operators of a name, by [`Fixity`].
    pub fn named(&self, name: &str) -> [Option<Op>; 3] {
        self.table.get(name).copied().unwrap_or_default()
    }

    pub(super) fn get(&self, name: &str, fixity: Fixity) -> Option<Op> {
        self.table.get(name)?[fixity as usize]
    }

    /// Each operator's priority, specifier and name.
    pub fn all(&self) -> Vec<(u16, String, &Name)> {
        let mut all = Vec::new();
        for (name, ops) in &self.table {
            for (fixity, op) in [Fixity::Prefix, Fixity::Infix, Fixity::Postfix].into_iter().zip(ops) {
                let Some(op) = op else { continue };
                let side = |limit, absent| {
                    if fixity == absent {
                        ""
                    } else if limit == op.priority {
                        "y"
                    } else {
                        "x"
                    }
                };
                all.push((
                    op.priority,
                    format!("{}f{}", side(op.left, Fixity::Prefix), side(op.right, Fixity::Postfix)),
                    name,
                ));
            }
        }
        all.sort();
        all
    }

    pub fn contains(&self, name: &str) -> bool {
        self.table.get(name).is_some_and(|ops| ops.iter().any(Option::is_some))
    }
}
