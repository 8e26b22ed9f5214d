//! The table of primitives: the predicates that the runtime implements in Rust.

use super::Order;

/// What a primitive may do, which decides where it can stand and what it may be moved past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Waits, then succeeds or fails, and binds nothing. An inline test in a guard.
    Test,
    /// A test that does not wait, so its answer depends on when it is asked.
    Peek,
    /// Binds its outputs from its inputs.
    Pure,
    /// Deals with the world, or depends on when it is run.
    Effect,
    /// Runs other goals.
    Control,
}

macro_rules! primitives {
    ($($variant:ident $name:literal $modes:literal $class:ident $doc:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $(#[doc = $doc] $variant,)* }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$(Primitive::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name,)* }
            }

            /// A character per argument: `?` is waited for, `^` is bound, `*` may be read or bound,
            /// `.` is taken as it stands, and `:` is a goal.
            pub const fn modes(self) -> &'static str {
                match self { $(Primitive::$variant => $modes,)* }
            }

            pub const fn class(self) -> Class {
                match self { $(Primitive::$variant => Class::$class,)* }
            }

            pub const fn doc(self) -> &'static str {
                match self { $(Primitive::$variant => $doc,)* }
            }
        }
    };
}

primitives! {
    True "true" "" Test "Succeeds.";
    Fail "fail" "" Test "Fails.";
    False "false" "" Test "Fails.";
    Call "call" ":" Control "Waits for the goal, then runs it.";
    Branch "$branch" ":::." Control "An if-then-else, met at run time, whose condition is under way.";

    Unify "=" "**" Pure "Unifies the two terms.";
    Assign ":=" "^." Effect "Assigns the term to the variable. An error if that is bound.";
    Match "<=" "^?" Pure "Matches one way: binds only the pattern's variables, and waits for the term.";
    Identical "==" "??" Test "The same term. Waits until that is decided.";
    NotIdentical "\\==" "??" Test "Not the same term. Waits until that is decided.";

    Is "is" "^?" Pure "Evaluates the expression.";
    Less "<" "??" Test "Evaluates both sides: less.";
    AtMost "=<" "??" Test "Evaluates both sides: less or equal.";
    Greater ">" "??" Test "Evaluates both sides: greater.";
    AtLeast ">=" "??" Test "Evaluates both sides: greater or equal.";
    Equal "=:=" "??" Test "Evaluates both sides: equal.";
    Different "=\\=" "??" Test "Evaluates a side written as arithmetic. Numbers compare by value, anything else as `\\==`.";
    OldLess "less" "??" Test "`A < B`.";
    OldAtMost "lesseq" "??" Test "`A =< B`.";
    Plus "plus" "??^" Pure "`C is A + B`.";
    Times "times" "??^" Pure "`C is A * B`.";

    Data "data" "?" Test "Waits until the term is bound.";
    Ground "ground" "?" Test "Waits until the term is wholly bound.";
    Var "var" "." Peek "The term is unbound now.";
    Nonvar "nonvar" "." Peek "The term is bound now.";
    Atom "atom" "?" Test "An atom.";
    Integer "integer" "?" Test "An integer.";
    Float "float" "?" Test "A float.";
    Number "number" "?" Test "An integer or a float.";
    String "string" "?" Test "A string.";
    Atomic "atomic" "?" Test "An atom, a number or a string.";
    Compound "compound" "?" Test "A structure or a list cell.";
    Callable "callable" "?" Test "An atom or a compound term.";
    List "list" "?" Test "`[]` or a list cell.";
    IsList "is_list" "?" Test "A list that ends in `[]`. Waits for the end.";

    Before "@<" "??" Test "Earlier in the standard order: numbers, atoms, strings, compound terms.";
    NotAfter "@=<" "??" Test "Earlier in the standard order, or the same.";
    After "@>" "??" Test "Later in the standard order.";
    NotBefore "@>=" "??" Test "Later in the standard order, or the same.";
    Compare "compare" "^??" Pure "`<`, `=` or `>`, by the standard order.";

    Write "write" "." Effect "Writes the term as it stands now.";
    Writeq "writeq" "." Effect "Writes the term as it stands now, quoted so that it reads back.";
    Print "print" "?" Effect "Waits until the term is ground, then writes it.";
    Nl "nl" "" Effect "Writes a line break.";
}

impl Primitive {
    pub const fn arity(self) -> usize {
        self.modes().len()
    }

    pub fn named(name: &str, arity: usize) -> Option<Primitive> {
        Primitive::ALL.iter().copied().find(|primitive| primitive.arity() == arity && primitive.name() == name)
    }

    /// For an arithmetic comparison, the orders that satisfy it.
    pub const fn accepts(self) -> Option<Order> {
        Some(match self {
            Primitive::Less | Primitive::OldLess => Order::LESS,
            Primitive::AtMost | Primitive::OldAtMost => Order::AT_MOST,
            Primitive::Greater => Order::GREATER,
            Primitive::AtLeast => Order::AT_LEAST,
            Primitive::Equal => Order::EQUAL,
            Primitive::Different => Order::DIFFERENT,
            _ => return None,
        })
    }
}
