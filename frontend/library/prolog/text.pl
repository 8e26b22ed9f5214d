% Text
:- module(system, [atom_codes/2, atom_chars/2, char_code/2, atom_length/2, atom_concat/3, sub_atom/5, number_codes/2,
    number_chars/2, atom_number/2, name/2, atomic_list_concat/2, atomic_list_concat/3, upcase_atom/2, downcase_atom/2,
    term_to_atom/2, atom_to_term/3, char_type/2, code_type/2, atom_string/2, number_string/2, string_codes/2,
    string_chars/2, string_length/2, string_concat/3, split_string/4, '$sub_text'/6, '$string_upper'/2, '$string_lower'/2,
    '$term_string'/2, '$parse'/4]).
:- native(('$parse'/4, '$find'/4)).
:- shared((atom_codes/2, atom_chars/2, '$char_code'/2, '$atom_length'/2, '$atom_concat'/3, '$sub_atom'/5,
    number_codes/2, '$number_chars'/2, atom_number/2, name/2, atomic_list_concat/2, atomic_list_concat/3,
    upcase_atom/2, downcase_atom/2, term_to_atom/2, '$char_type'/2, atom_string/2, number_string/2, '$string_codes'/2,
    '$string_chars'/2, '$string_length'/2, '$string_concat'/3, split_string/4, '$sub_string'/5, '$string_upper'/2,
    '$string_lower'/2, '$term_string'/2)).

atom_to_term(Text, Term, Names) :- '$parse'(Text, Term, Names, _).

char_code(Char, Code) :- may_be(integer, Code), '$char_code'(Char, Code).

atom_length(Atom, Length) :- ( number(Atom), \+ '$is_swi' -> type_error(atom, Atom) ; '$atom_length'(Atom, Length) ).

number_chars(Number, Chars) :-
    ( is_list(Chars), member(Code, Chars), integer(Code), '$is_iso' -> type_error(character, Code) ; '$number_chars'(Number, Chars) ).

atom_concat(Front, Back, Whole) :- ( nonvar(Front) ; nonvar(Back) ), !, '$atom_concat'(Front, Back, Whole).
atom_concat(Front, Back, Whole) :- sub_atom(Whole, 0, _, _, Front), '$atom_concat'(Front, Back, Whole).

% Where a string is wanted, `[]` is the empty list and no atom.
string_codes(Text, Codes) :- ( Text == [] -> Codes = [] ; '$string_codes'(Text, Codes) ).
string_chars(Text, Chars) :- ( Text == [] -> Chars = [] ; '$string_chars'(Text, Chars) ).
string_length(Text, Length) :- ( Text == [] -> Length = 0 ; '$string_length'(Text, Length) ).

string_concat(Front, Back, Whole) :-
    unlisted(Front, A), unlisted(Back, B), unlisted(Whole, C),
    ( var(A), var(B) -> '$sub_text'(string, C, 0, _, _, A) ; true ),
    '$string_concat'(A, B, C).

unlisted(Text, Atomic) :- ( Text == [] -> Atomic = '' ; Atomic = Text ).

sub_atom(Atom, Before, Length, After, Part) :-
    ( '$is_iso' -> may_be(atom, Part) ; true ), '$sub_text'(atom, Atom, Before, Length, After, Part).

'$sub_text'(Form, Text, Before, Length, After, Part) :-
    ( compound(Text) -> '$string_concat'(Text, '', Whole) ; Whole = Text ),
    '$atom_length'(Whole, Total),
    may_be(integer, Before), may_be(integer, Length), may_be(integer, After),
    (   nonvar(Part) -> '$atom_length'(Part, Length) ; true ),
    (   nonvar(Part), var(Before), var(After)
    ->  '$find'(Whole, Part, 0, First), place(Whole, Part, First, Before), After is Total-Before-Length
    ;   ( var(Before), ( var(Length) ; var(After) ) -> between(0, Total, Before) ; true ),
        ( var(Length), var(After) -> Most is Total-Before, between(0, Most, Length) ; true ),
        ( Form == atom -> '$sub_atom'(Whole, Before, Length, After, Part) ; '$sub_string'(Whole, Before, Length, After, Part) )
    ).

% Looking one ahead leaves no choice point at the last place. In a long text that would cost more than it saves.
place(Whole, Part, Here, Before) :-
    From is Here+1, '$atom_length'(Whole, Total),
    (   Total-From > 256 -> ( Before = Here ; '$find'(Whole, Part, From, Next), place(Whole, Part, Next, Before) )
    ;   '$find'(Whole, Part, From, Next) -> ( Before = Here ; place(Whole, Part, Next, Before) )
    ;   Before = Here
    ).

char_type(Char, Type) :- character_type(Char, Type, char).
code_type(Code, Type) :- character_type(Code, Type, code).

% `Form` says how an unbound character is given. Those that are enumerated are the first 256.
character_type(Given, Type, Form) :-
    must_be(nonvar, Type),
    (   nonvar(Given) -> code_of(Given, Code), has_type(Type, Code, Form)
    ;   Type =.. [Name, Other], nonvar(Other), inverse(Name, Inverse)
    ->  code_of(Other, Known), Opposite =.. [Inverse, Given], has_type(Opposite, Known, Form)
    ;   between(0, 255, Code), has_type(Type, Code, Form), is_character(Given, Code, Form)
    ).

inverse(upper, lower).
inverse(lower, upper).
inverse(to_lower, to_upper).
inverse(to_upper, to_lower).

code_of(Given, Code) :- ( integer(Given) -> Code = Given ; atom(Given) -> char_code(Given, Code) ; string_codes(Given, [Code]) ).

is_character(Given, Code, Form) :- ( nonvar(Given) -> code_of(Given, Code) ; Form == code -> Given = Code ; char_code(Given, Code) ).

has_type(end_of_file, Code, _) :- !, Code == -1.
has_type(_, -1, _) :- !, fail.
has_type(digit(Weight), Code, _) :- !, '$char_type'(Code, digit), Weight is Code-0'0.
has_type(xdigit(Weight), Code, _) :- !,
    ( '$char_type'(Code, digit) -> Weight is Code-0'0 ; Lower is Code \/ 32, Lower >= 0'a, Lower =< 0'f, Weight is Lower-87 ).
has_type(upper(Lower), Code, Form) :- !, '$char_type'(Code, upper), has_type(to_upper(Lower), Code, Form).
has_type(lower(Upper), Code, Form) :- !, '$char_type'(Code, lower), has_type(to_lower(Upper), Code, Form).
has_type(to_lower(Upper), Code, Form) :- !, char_code(Char, Code), upcase_atom(Char, Other), cased(Other, Code, Upper, Form).
has_type(to_upper(Lower), Code, Form) :- !, char_code(Char, Code), downcase_atom(Char, Other), cased(Other, Code, Lower, Form).
has_type(Type, Code, _) :- type_class(Type, Class, Others), !, ( memberchk(Code, Others) -> true ; Class \== none, '$char_type'(Code, Class) ).
has_type(ascii, Code, _) :- !, Code < 128.
has_type(cntrl, Code, _) :- !, ( Code < 32 -> true ; Code >= 127, Code < 160 ).
has_type(print, Code, Form) :- !, \+ has_type(cntrl, Code, Form).
has_type(graph, Code, Form) :- !, has_type(print, Code, Form), \+ '$char_type'(Code, space).
has_type(Type, Code, _) :- ( atom(Type) -> '$char_type'(Code, Type) ; domain_error(char_type, Type) ).

cased(Text, Code, Given, Form) :- ( atom_codes(Text, [Other]) -> true ; Other = Code ), is_character(Given, Other, Form).

% A class of the runtime's, and some more characters.
type_class(csym, alnum, "_").
type_class(csymf, alpha, "_").
type_class(prolog_var_start, upper, "_").
type_class(prolog_atom_start, lower, "").
type_class(prolog_identifier_continue, alnum, "_").
type_class(prolog_symbol, none, "+-*/\\^<>=~:.?@#&$").
type_class(white, none, " \t").
type_class(end_of_line, none, "\n\r").
type_class(newline, none, "\n").
type_class(period, none, ".?!").
type_class(quote, none, "'\"`").
type_class(paren, none, "()[]{}").
