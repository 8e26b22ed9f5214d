% Text
:- module(system, [atom_codes/2, atom_chars/2, char_code/2, atom_length/2, atom_concat/3, sub_atom/5, number_codes/2,
    number_chars/2, atom_number/2, name/2, atomic_list_concat/2, atomic_list_concat/3, upcase_atom/2, downcase_atom/2,
    term_to_atom/2, atom_to_term/3, char_type/2, code_type/2, atom_string/2, number_string/2, string_codes/2,
    string_chars/2, string_length/2, string_concat/3, split_string/4]).
:- native(('$parse'/4, '$occurrences'/3)).
:- shared((atom_codes/2, atom_chars/2, '$char_code'/2, '$atom_length'/2, '$atom_concat'/3, '$sub_atom'/5,
    number_codes/2, '$number_chars'/2, atom_number/2, name/2, atomic_list_concat/2, atomic_list_concat/3,
    upcase_atom/2, downcase_atom/2, term_to_atom/2, '$char_type'/2, atom_string/2, number_string/2, string_codes/2,
    string_chars/2, string_length/2, string_concat/3, split_string/4)).

atom_to_term(Text, Term, Names) :- '$parse'(Text, Term, Names, _).

char_code(Char, Code) :- may_be(integer, Code), '$char_code'(Char, Code).

atom_length(Atom, Length) :- ( number(Atom) -> type_error(atom, Atom) ; '$atom_length'(Atom, Length) ).

number_chars(Number, Chars) :-
    ( is_list(Chars), member(Code, Chars), integer(Code) -> type_error(character, Code) ; '$number_chars'(Number, Chars) ).

atom_concat(Front, Back, Whole) :- ( nonvar(Front) ; nonvar(Back) ), !, '$atom_concat'(Front, Back, Whole).
atom_concat(Front, Back, Whole) :- sub_atom(Whole, 0, _, _, Front), '$atom_concat'(Front, Back, Whole).

sub_atom(Atom, Before, Length, After, Part) :-
    '$atom_length'(Atom, Total),
    may_be(atom, Part), may_be(integer, Before), may_be(integer, Length), may_be(integer, After),
    (   nonvar(Part) -> '$atom_length'(Part, Length) ; true ),
    (   nonvar(Part), var(Before), var(After)
    ->  '$occurrences'(Atom, Part, Places), member(Before, Places), After is Total-Before-Length
    ;   ( var(Before), ( var(Length) ; var(After) ) -> between(0, Total, Before) ; true ),
        ( var(Length), var(After) -> Most is Total-Before, between(0, Most, Length) ; true ),
        '$sub_atom'(Atom, Before, Length, After, Part)
    ).

code_type(Code, Type) :- char_type(Code, Type).

char_type(Char, Type) :-
    must_be(nonvar, Type),
    ( integer(Char) -> Code = Char ; char_code(Char, Code) ),
    (   Type = digit(Weight) -> '$char_type'(Code, digit), Weight is Code-0'0
    ;   Type == csym -> ( Code == 0'_ -> true ; '$char_type'(Code, alnum) )
    ;   Type == white -> memberchk(Code, " \t")
    ;   '$char_type'(Code, Type)
    ).
