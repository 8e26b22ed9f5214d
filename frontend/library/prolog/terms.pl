% Terms
:- module(system, [var/1, nonvar/1, atom/1, number/1, integer/1, float/1, atomic/1, compound/1, callable/1, string/1,
    is_list/1, ground/1, acyclic_term/1, cyclic_term/1, (==)/2, (\==)/2, (@<)/2, (@=<)/2, (@>)/2, (@>=)/2, compare/3,
    (=@=)/2, (\=@=)/2, (?=)/2, subsumes_term/2, unify_with_occurs_check/2, functor/3, arg/3, (=..)/2, copy_term/2,
    term_variables/2, numbervars/3, term_hash/2, length/2, sort/2, sort/4, msort/2, keysort/2, setarg/3, nb_setarg/3,
    '$skip_list'/3, '$unifier'/3, '$grammar_rule'/2]).
:- native((ground/1, acyclic_term/1, compare/3, unify_with_occurs_check/2, copy_term/2, term_variables/2, sort/2,
    sort/4, msort/2, keysort/2, '$skip_list'/3, '$unifier'/3, '$grammar_rule'/2, '$variant'/3, setarg/3, nb_setarg/3)).
:- shared((functor/3, '$arg'/3, (=..)/2, term_hash/2, '$string'/1)).

var(X) :- var(X).
nonvar(X) :- nonvar(X).
atom(X) :- atom(X).
number(X) :- number(X).
integer(X) :- integer(X).
float(X) :- float(X).
atomic(X) :- atomic(X).
compound(X) :- compound(X).
callable(X) :- callable(X).
X == Y :- X == Y.
X \== Y :- X \== Y.
X @< Y :- X @< Y.
X @=< Y :- X @=< Y.
X @> Y :- X @> Y.
X @>= Y :- X @>= Y.

arg(N, Term, Argument) :-
    (   var(N), compound(Term), \+ '$is_iso' -> functor(Term, _, Arity), between(1, Arity, N)
    ;   true
    ),
    '$arg'(N, Term, Argument).

string(X) :- nonvar(X), '$string'(X).
is_list(List) :- '$skip_list'(List, _, End), End == [].
cyclic_term(Term) :- \+ acyclic_term(Term).

?=(X, Y) :- ( X == Y -> true ; \+ '$unifier'(X, Y, _) ).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

X =@= Y :-
    (   '$variant'(X, Y, Answer) -> Answer == true
    ;   copy_term_nat(X, A), copy_term_nat(Y, B), subsumes_term(A, B), subsumes_term(B, A)
    ).
X \=@= Y :- \+ X =@= Y.

numbervars(Term, First, End) :- must_be(integer, First), term_variables(Term, Variables), numbered(Variables, First, End).

numbered([], End, End).
numbered(['$VAR'(N)|Variables], N, End) :- M is N+1, numbered(Variables, M, End).

length(List, Length) :-
    may_be(integer, Length),
    '$skip_list'(List, Known, End),
    (   End == [] -> Length = Known
    ;   nonvar(End) -> type_error(list, List)
    ;   integer(Length) -> Length >= Known, Rest is Length-Known, blanks(Rest, End)
    ;   End == Length -> throw(error(resource_error(memory), length/2))
    ;   lengthen(End, Known, Length)
    ).

blanks(0, List) :- !, List = [].
blanks(N, [_|List]) :- M is N-1, blanks(M, List).

lengthen([], Length, Length).
lengthen([_|List], Known, Length) :- More is Known+1, lengthen(List, More, Length).
