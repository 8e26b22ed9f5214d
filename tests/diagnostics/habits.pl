:- use_module(library(clpb)).

term_expansion(limit, limit(N)) :- read(N).
limit.

:- if(nonsense).
:- endif.
:- else.

:- table count/1, path(_, shortest).
:- dynamic count/1.
path(a, 1).

either(X, Y) :- sat(X+Y).
