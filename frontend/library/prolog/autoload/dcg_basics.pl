% Grammars over codes
:- module('$dcg_basics', [white//0, whites//0, blank//0, blanks//0, nonblank//1, nonblanks//1, blanks_to_nl//0, string//1,
    string_without//2, eos//0, eol//0, remainder//1, alpha_to_lower//1, digit//1, digits//1, integer//1, float//1, number//1,
    xdigit//1, xdigits//1, xinteger//1, atom//1, csym//1, csymf//1, prolog_var_name//1]).

white --> typed(white, _).
whites --> run(white, _).
blank --> typed(space, _).
blanks --> run(space, _).
nonblank(Code) --> typed(graph, Code).
nonblanks(Codes) --> run(graph, Codes).
csym(Code) --> typed(csym, Code).
csymf(Code) --> typed(csymf, Code).
digit(Code) --> typed(digit, Code).
digits(Codes) --> run(digit, Codes).

% A list that is being generated has no code to test, so blanks add nothing to it.
typed(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

run(Type, [Code|Codes]) --> typed(Type, Code), !, run(Type, Codes).
run(_, []) --> [].

blanks_to_nl --> ( "\n" -> [] ; blank -> blanks_to_nl ; eos ).

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(Ends, Codes) --> { string(Ends) -> string_codes(Ends, Own) ; Own = Ends }, until(Own, Codes).

until(Ends, [Code|Codes]) --> [Code], { \+ memberchk(Code, Ends) }, !, until(Ends, Codes).
until(_, []) --> [].

eos([], []).
eol --> ( "\n" -> [] ; "\r\n" -> [] ; eos ).
remainder(Rest, Rest, []).

alpha_to_lower(Lower) --> ( typed(alpha, Code) -> { code_type(Code, to_upper(Lower)) } ; { nonvar(Lower) }, [Lower] ).

integer(N) --> { nonvar(N) }, !, atom(N).
integer(N) --> signed_digits(Codes, []), { number_codes(N, Codes) }.

float(X) --> { nonvar(X) }, !, atom(X).
float(X) --> number(N), { X is float(N) }.

number(N) --> { nonvar(N) }, !, atom(N).
number(N) -->
    signed_digits(Codes, AfterWhole),
    ( ".", digits([First|Others]) -> { append([0'., First|Others], AfterFraction, AfterWhole) } ; { AfterFraction = AfterWhole } ),
    ( ( "e" ; "E" ), signed_digits(Exponent, []) -> { AfterFraction = [0'e|Exponent] } ; { AfterFraction = [] } ),
    { number_codes(N, Codes) }.

signed_digits(Codes, Tail) -->
    ( "-" -> { Codes = [0'-|Unsigned] } ; "+" -> { Codes = Unsigned } ; { Codes = Unsigned } ),
    digit(First), digits(Others), { append([First|Others], Tail, Unsigned) }.

xdigit(Weight) --> typed(xdigit(Weight), _).

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

xinteger(N) --> { integer(N) }, !, { format(atom(Digits), "~16r", [N]) }, atom(Digits).
xinteger(N) --> xdigit(First), xdigits(Weights), { foldl(shifted, Weights, First, N) }.

shifted(Weight, Before, After) :- After is 16*Before+Weight.

atom(Term, Codes, Rest) :- nonvar(Term), format(codes(Own), "~w", [Term]), append(Own, Rest, Codes).

prolog_var_name(Name) --> typed(prolog_var_start, First), run(csym, Others), { atom_codes(Name, [First|Others]) }.
