% Errors
:- module(library, [must_be/2, type_error/2, domain_error/2, existence_error/2, permission_error/3,
    instantiation_error/1]).

type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).

must_be(any, _) :- !.
must_be(var, Term) :- !, ( var(Term) -> true ; throw(error(uninstantiation_error(Term), _)) ).
must_be(Type, Term) :- var(Term), !, instantiation_error(Type).
must_be(nonvar, _) :- !.
must_be(atom, Term) :- atom(Term), !.
must_be(atomic, Term) :- atomic(Term), !.
must_be(callable, Term) :- callable(Term), !.
must_be(compound, Term) :- compound(Term), !.
must_be(number, Term) :- number(Term), !.
must_be(float, Term) :- float(Term), !.
must_be(integer, Term) :- integer(Term), !.
must_be(boolean, Term) :- ( Term == true ; Term == false ), !.
must_be(ground, Term) :- !, ( ground(Term) -> true ; instantiation_error(Term) ).
must_be(nonneg, Term) :- !, must_be(integer, Term), ( Term >= 0 -> true ; domain_error(not_less_than_zero, Term) ).
must_be(positive_integer, Term) :- integer(Term), Term > 0, !.
must_be(list, Term) :- '$skip_list'(Term, _, End), ( var(End) -> instantiation_error(Term) ; End == [] ), !.
must_be(list(Type), Term) :- !, must_be(list, Term), forall(member(Item, Term), must_be(Type, Item)).
must_be(oneof(Values), Term) :- !, ( memberchk(Term, Values) -> true ; domain_error(oneof(Values), Term) ).
must_be(between(Low, High), Term) :- !,
    must_be(number, Term), ( Term >= Low, Term =< High -> true ; domain_error(between(Low, High), Term) ).
must_be(pair, _-_) :- !.
must_be(string, Term) :- string(Term), !.
must_be(char, Term) :- atom(Term), atom_length(Term, 1), !.
must_be(chars, Term) :- !, must_be(list(char), Term).
must_be(codes, Term) :- !, must_be(list(nonneg), Term).
must_be(Type, Term) :- type_error(Type, Term).

% For an output: it is unbound, or could be of the type.
may_be(_, Term) :- var(Term), !.
may_be(integer, Term) :- integer(Term), !.
may_be(list, Term) :- '$skip_list'(Term, _, End), var(End), !.
may_be(Type, Term) :- must_be(Type, Term).
