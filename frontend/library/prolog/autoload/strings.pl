% Strings
:- module('$strings', [sub_string/5, string_upper/2, string_lower/2, string_code/3, get_string_code/3, string_to_atom/2,
    term_string/2, term_string/3, text_to_string/2, text_concat/3, string_lines/2, normalize_space/2, concat_atom/2,
    concat_atom/3, concat/3, string_to_list/2, sub_atom_icasechk/3, read_from_chars/2, format_to_chars/3,
    sformat/3, read_term_from_atom/3, atom_to_chars/2, write_to_codes/2, is_alpha/1, is_digit/1,
    is_space/1, is_upper/1, is_lower/1, is_punct/1]).

sub_string(Text, Before, Length, After, Part) :-
    unlisted(Text, Whole), unlisted(Part, Own), '$sub_text'(string, Whole, Before, Length, After, Own).

string_upper(Text, Upper) :- unlisted(Text, Own), '$string_upper'(Own, Upper).
string_lower(Text, Lower) :- unlisted(Text, Own), '$string_lower'(Own, Lower).

unlisted(Text, Atomic) :- ( Text == [] -> Atomic = '' ; Atomic = Text ).

string_code(Index, Text, Code) :-
    must_be(nonneg, Index), Index > 0, Before is Index-1, sub_string(Text, Before, 1, _, Char), string_codes(Char, [Code]).

get_string_code(Index, Text, Code) :-
    ( string_code(Index, Text, Found) -> Code = Found ; string_length(Text, Length), domain_error(between(1, Length), Index) ).

string_to_atom(Text, Atom) :- ( var(Text) -> atom_string(Atom, Text) ; text_to_string(Text, String), atom_string(Own, String), Atom = Own ).

term_string(Term, String) :- '$term_string'(Term, String).

term_string(Term, String, Options) :-
    (   var(String) -> with_output_to(string(String), write_term(Term, [quoted(true)|Options]))
    ;   read_term_from_atom(String, Term, Options)
    ).

read_term_from_atom(Text, Term, Options) :-
    '$parse'(Text, Term, Names, _), ( memberchk(variable_names(Wanted), Options) -> Wanted = Names ; true ).

text_to_string(Text, String) :- string_concat(Text, '', String).

% The result is a string or a list if a part is.
text_concat(Front, Back, Whole) :-
    (   ( string(Front) ; string(Back) ; string(Whole) ) -> string_concat(Front, Back, Whole)
    ;   var(Whole), member(Part, [Front, Back]), compound(Part), Part = [First|_]
    ->  string_concat(Front, Back, String), ( integer(First) -> string_codes(String, Whole) ; string_chars(String, Whole) )
    ;   atom_concat(Front, Back, Whole)
    ).

string_lines(String, Lines) :-
    (   var(String) -> append(Lines, [''], Ended), atomic_list_concat(Ended, '\n', Text), atom_string(Text, String)
    ;   split_string(String, '\n', '', Parts), ( append(Whole, [Last], Parts), string_length(Last, 0) -> Lines = Whole ; Lines = Parts )
    ).

normalize_space(Sink, Text) :-
    split_string(Text, ' \t\n\r', ' \t\n\r', Words), atomic_list_concat(Words, ' ', Joined), format(Sink, "~w", [Joined]).

concat(Front, Back, Whole) :- atom_concat(Front, Back, Whole).
string_to_list(String, Codes) :- string_codes(String, Codes).
read_from_chars(Codes, Term) :- term_string(Term, Codes).
format_to_chars(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).
sub_atom_icasechk(Atom, Before, Part) :- downcase_atom(Atom, Whole), downcase_atom(Part, Own), once(sub_atom(Whole, Before, _, _, Own)).
concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).
atom_to_chars(Term, Codes) :- write_to_codes(Term, Codes).
write_to_codes(Term, Codes) :- format(codes(Codes), "~w", [Term]).

is_alpha(Code) :- code_type(Code, csym).
is_digit(Code) :- code_type(Code, digit).
is_space(Code) :- code_type(Code, space).
is_upper(Code) :- code_type(Code, upper).
is_lower(Code) :- code_type(Code, lower).
is_punct(Code) :- code_type(Code, punct).
