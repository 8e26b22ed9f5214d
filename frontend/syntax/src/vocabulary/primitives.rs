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
    ($([$topic:literal] $($variant:ident $name:literal $modes:literal $class:ident $doc:literal;)*)*) => {
        primitives!(@flat $($($topic $variant $name $modes $class $doc;)*)*);
    };
    (@flat $($topic:literal $variant:ident $name:literal $modes:literal $class:ident $doc:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $(#[doc = $doc] $variant,)* }

        /// Gives the names of all the variants of [`Primitive`] to another macro.
        #[macro_export]
        macro_rules! with_primitives {
            ($then:ident) => { $then! { $($variant)* } };
        }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$(Primitive::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name,)* }
            }

            /// A character per argument: `?` is waited for, `^` is bound, `*` may be read or bound,
            /// `.` is taken as it stands, `+` is handed on, and `:` is a goal.
            pub const fn modes(self) -> &'static str {
                match self { $(Primitive::$variant => $modes,)* }
            }

            pub const fn class(self) -> Class {
                match self { $(Primitive::$variant => Class::$class,)* }
            }

            pub const fn topic(self) -> &'static str {
                match self { $(Primitive::$variant => $topic,)* }
            }

            pub const fn doc(self) -> &'static str {
                match self { $(Primitive::$variant => $doc,)* }
            }
        }
    };
}

// A name that starts with `$` is for the library and the compiler alone. One with a `:` is for the
// dialects: queries are translated to it, so it must be safe with any arguments.
primitives! {
    ["Control"]
    True "true" "" Test "Succeeds.";
    Fail "fail" "" Test "Fails.";
    False "false" "" Test "Fails.";
    Call "call" ":" Control "Waits for the goal, then runs it. `call(G, A1, ...)` adds the arguments to G.";
    Supervise "call" ":**" Control "The supervised call `call(Goal, Status, Control)`, or a call with two more arguments.";
    Apply "apply" ":+" Control "Waits for the goal and the list, then runs the goal with the list's items added.";
    Throw "throw" "?" Control "Stops every goal under the nearest `catch/3` whose catcher fits.";
    Branch "$branch" ":::." Control "An if-then-else, met at run time, whose condition is under way.";
    Try "$try" ":^" Control "Runs the goal in a domain, and gives its status.";
    Catch "$catch" "?*" Control "Unifies the ball in a status with the catcher, or ends with that status.";
    Start "$start" ":.^^" Control "Runs the goal in a domain that can be paused. Gives its status and its controls.";
    Steer "$steer" "??" Effect "Suspends, continues or stops such a domain.";
    Outcome "$outcome" "?^" Pure "A status as a program sees it.";
    Native "$native" "+*" Effect "Runs a goal by the host's function of this number.";
    Yield "$yield" "" Effect "Lets the other goals run first.";
    Fresh "$fresh" "." Peek "The term's arguments are unbound variables, and all different.";
    Port "$port" "^^" Effect "A stream, and a port through which any goal can add to it.";
    Send "$send" "?+" Effect "Adds a message to a port's stream.";
    Shut "$shut" "?" Effect "Ends a port's stream.";
    Show "$show" "." Effect "Prints a query's bindings.";
    Watch "$watch" "." Effect "Prints a query's bindings whenever they grow.";
    Grown "$grown" "." Effect "Prints those that have grown since.";
    Force "$force" "." Effect "Waits for the lazy streams in a term to end.";

    ["Search"]
    Set "set" "^++" Effect "`set(List, Term, Goal)`: the stream of Term for every solution of the [Prolog](prolog.md) goal.";
    Subset "subset" "?++" Effect "Binds each item of the list, as it comes, to Term for the next solution, or to `end`.";

    ["Dialects"]
    Solve "prolog:once" "*" Effect "Unifies a Prolog goal with its first solution.";
    Apart "ghc:=\\=" "??" Test "Evaluates both sides: not equal.";
    Serve "klic:stream" "?+" Effect "Obeys a stream of messages about input and output.";
    Prioritise "klic:priority" ":?" Control "Runs the goal with a priority.";
    PrintSoon "klic:print" ".?" Effect "Prints a term and a text, once the term is ground or nothing else can run.";
    Randoms "klic:random_numbers" "^??" Effect "A lazy list of random numbers, from a range and a seed.";
    Settle "$settle" "+" Pure "Makes the bindings that a head has left pending.";
    Goals "$goals" "+" Pure "Runs a long body, which is data.";
    Forward "$forward" "+*" Pure "Binds a view to the value of its variable.";

    ["Unification and comparison"]
    Unify "=" "**" Pure "Unifies the two terms.";
    Assign ":=" "^+" Effect "Assigns the term to the variable. An error if that is bound.";
    Match "<=" "^?" Pure "Matches one way: binds only the pattern's variables, and waits for the term.";
    Identical "==" "??" Test "The same term. Waits until that is decided.";
    NotIdentical "\\==" "??" Test "Not the same term. Waits until that is decided.";
    Before "@<" "??" Test "Earlier in the standard order: numbers, atoms, strings, compound terms.";
    NotAfter "@=<" "??" Test "Earlier in the standard order, or the same.";
    After "@>" "??" Test "Later in the standard order.";
    NotBefore "@>=" "??" Test "Later in the standard order, or the same.";
    Compare "compare" "^??" Pure "`<`, `=` or `>`, by the standard order.";

    ["Arithmetic"]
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

    ["Type tests"]
    Data "data" "?" Test "Waits until the term is bound.";
    Ground "ground" "?" Test "Waits until the term is wholly bound.";
    Var "var" "." Peek "The term is unbound now.";
    Nonvar "nonvar" "." Peek "The term is bound now.";
    Atom "atom" "?" Test "An atom.";
    Integer "integer" "?" Test "An integer.";
    Float "float" "?" Test "A float.";
    Number "number" "?" Test "An integer or a float.";
    String "string" "?" Test "A string.";
    Atomic "atomic" "?" Test "Not a compound term.";
    Compound "compound" "?" Test "A structure or a list cell.";
    Callable "callable" "?" Test "An atom or a compound term.";
    List "list" "?" Test "`[]` or a list cell.";
    IsList "is_list" "?" Test "A list that ends in `[]`. Waits for the end.";

    ["Terms"]
    Functor "functor" "***" Pure "A term, its name and its arity.";
    Arg "arg" "??*" Pure "`arg(N, Term, Argument)`, counted from 1.";
    Univ "=.." "**" Pure "A term, and the list of its name and arguments.";
    CopyTerm "copy_term" ".^" Effect "A copy of the term as it stands now, with new variables.";
    TermHash "term_hash" "?^" Pure "A non-negative hash of a ground term, the same in every run.";

    ["Text"]
    AtomCodes "atom_codes" "**" Pure "An atom and its character codes.";
    AtomChars "atom_chars" "**" Pure "An atom and its characters.";
    AtomString "atom_string" "**" Pure "An atom and its string.";
    AtomNumber "atom_number" "**" Pure "An atom and the number that it spells. Fails if it spells none.";
    CharCode "char_code" "**" Pure "A character and its code.";
    NumberCodes "number_codes" "**" Pure "A number and its character codes. An error if they spell none.";
    NumberChars "number_chars" "**" Pure "A number and its characters. An error if they spell none.";
    NumberString "number_string" "**" Pure "A number and its string. Fails if that spells none.";
    Name "name" "**" Pure "An atom or a number, and its character codes.";
    StringCodes "string_codes" "**" Pure "A string and its character codes.";
    StringChars "string_chars" "**" Pure "A string and its characters.";
    TermToAtom "term_to_atom" "**" Pure "A term, and the atom that `writeq` would write.";
    TermString "term_string" "**" Pure "A term, and the string that `writeq` would write.";
    AtomLength "atom_length" "?^" Pure "The number of characters.";
    StringLength "string_length" "?^" Pure "The number of characters.";
    AtomConcat "atom_concat" "***" Pure "Two texts and the atom that they make. Any two give the third.";
    StringConcat "string_concat" "***" Pure "Two texts and the string that they make. Any two give the third.";
    Concat "atomic_list_concat" "?^" Pure "Joins a list of texts into an atom.";
    ConcatWith "atomic_list_concat" "*?*" Pure "Joins a list of texts with a separator, or splits an atom at it.";
    StringJoin "string_join" "??^" Pure "Joins a list of texts with a separator, into a string.";
    SubAtom "sub_atom" "?****" Pure "`sub_atom(Text, Before, Length, After, Part)`. Two numbers give the part; the part gives its first place.";
    SubString "sub_string" "?****" Pure "The same, with the part as a string.";
    SplitString "split_string" "???^" Pure "`split_string(Text, Separators, Padding, Strings)` splits at each separator, and strips the padding.";
    UpcaseAtom "upcase_atom" "?^" Pure "The text in upper case, as an atom.";
    DowncaseAtom "downcase_atom" "?^" Pure "The text in lower case, as an atom.";
    StringUpper "string_upper" "?^" Pure "The text in upper case, as a string.";
    StringLower "string_lower" "?^" Pure "The text in lower case, as a string.";
    CharType "char_type" "??" Pure "The character or code is `alpha`, `alnum`, `digit`, `space`, `upper`, `lower` or `punct`.";

    ["Output"]
    Write "write" "." Effect "Writes the term as it stands now.";
    Writeq "writeq" "." Effect "The same, quoted so that it reads back.";
    Writeln "writeln" "." Effect "The same as `write`, then a line break, in one piece.";
    WriteCanonical "write_canonical" "." Effect "The same as `writeq`, without operators.";
    Print "print" "?" Effect "Waits until the term is ground, then writes it.";
    Nl "nl" "" Effect "Writes a line break.";
    Tab "tab" "?" Effect "Writes so many spaces.";
    PutChar "put_char" "?" Effect "Writes a character.";
    FormatText "format" "?" Effect "`format(Format, [])`.";
    Format "format" "??" Effect "Writes the arguments as the format says, in one piece. `~w` and `~q` do not wait: they write a term as it stands now. `~p` waits until it is ground.";
    Flush "flush_output" "" Effect "Sends what has been written on its way.";
    WriteTo "write" "?." Effect "`write` on a stream.";
    WriteqTo "writeq" "?." Effect "`writeq` on a stream.";
    WritelnTo "writeln" "?." Effect "`writeln` on a stream.";
    WriteCanonicalTo "write_canonical" "?." Effect "`write_canonical` on a stream.";
    PrintTo "print" "??" Effect "`print` on a stream.";
    NlTo "nl" "?" Effect "`nl` on a stream.";
    TabTo "tab" "??" Effect "`tab` on a stream.";
    PutCharTo "put_char" "??" Effect "`put_char` on a stream.";
    FormatTo "format" "*??" Effect "`format` on a stream, or into `atom(A)`, `string(S)`, `codes(Cs)` or `chars(Cs)`.";
    FlushTo "flush_output" "?" Effect "`flush_output` on a stream.";

    ["Input and files"]
    Read "read" "^" Effect "Reads a term that ends in a full stop, or gives `end_of_file`.";
    ReadLine "read_line" "^" Effect "Reads a line as a string, without its line break, or gives `end_of_file`.";
    GetChar "get_char" "^" Effect "Reads a character, or gives `end_of_file`.";
    PeekChar "peek_char" "^" Effect "The same, but leaves it to be read.";
    ReadFrom "read" "?^" Effect "`read` from a stream.";
    ReadLineFrom "read_line" "?^" Effect "`read_line` from a stream.";
    GetCharFrom "get_char" "?^" Effect "`get_char` from a stream.";
    PeekCharFrom "peek_char" "?^" Effect "`peek_char` from a stream.";
    ReadTerms "read_terms" "?^" Effect "The terms in a stream or a named file, as a lazy list.";
    ReadLines "read_lines" "?^" Effect "The lines in a stream or a named file, as a lazy list of strings.";
    ReadChars "read_chars" "?^" Effect "The characters in a stream or a named file, as a lazy list.";
    ReadFile "read_file" "?^" Effect "All the text in a stream or a named file, as one string.";
    Open "open" "??^" Effect "Opens a file to `read`, `write` or `append`, and gives a stream.";
    OpenWith "open" "??^?" Effect "The same with a list of options: `encoding(utf8)`, or for reading `encoding(latin1)`.";
    Close "close" "?" Effect "Closes a stream.";
    ExistsFile "exists_file" "?" Effect "There is a file of that name.";

    ["The system"]
    Argv "argv" "^" Effect "The program's arguments, as a list of atoms.";
    Getenv "getenv" "?^" Effect "The value of an environment variable, as an atom. Fails if it is not set.";
    Halt "halt" "" Effect "Ends the program at once, with exit status 0.";
    HaltWith "halt" "?" Effect "Ends the program at once, with an exit status from 0 to 255.";
    GetTime "get_time" "^" Effect "The seconds since 1970, as a float.";
    Clock "clock" "^" Effect "The seconds since the program started, on a clock that is never set.";
    Timer "timer" "?^" Effect "Binds its output to `done` after so many seconds. It keeps nothing from ending.";
}

impl Primitive {
    pub const fn arity(self) -> usize {
        self.modes().len()
    }

    /// The mode of an argument, of which `call` can have any number.
    pub fn mode(self, position: usize) -> char {
        self.modes().as_bytes().get(position).map_or('+', |&mode| mode.into())
    }

    /// The modes as users see them. `format` waits for the list of its arguments, but not for every item.
    pub fn shown_modes(self) -> &'static str {
        match self {
            Primitive::Format => "?.",
            Primitive::FormatTo => "*?.",
            _ => self.modes(),
        }
    }

    pub fn is_hidden(self) -> bool {
        self.name().starts_with('$')
    }

    pub fn is_documented(self) -> bool {
        !self.is_hidden() && self.topic() != "Dialects"
    }

    pub fn named(name: &str, arity: usize) -> Option<Primitive> {
        let found = Primitive::ALL.iter().find(|primitive| primitive.arity() == arity && primitive.name() == name);
        found.copied().or((name == "call" && arity > 0).then_some(Primitive::Call))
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
            Primitive::Apart => Order::APART,
            _ => return None,
        })
    }
}
