:- module(compiled, []).
:- meta_predicate all(?, 0, ?), throws(0, ?), written(0, ?).
:- include(checks).

name_of(Name) :- clause(interpreted:check(Name), _).
