% The collector, and the limits.

garbage(0, _) :- !.
garbage(N, T) :- T = f(_, _), M is N-1, garbage(M, f([N, M], g(N))).

depth(0, 0) :- !.
depth(N, D) :- M is N-1, depth(M, E), D is E+1.

runaway(X) :- runaway(f(X)), true, garbage(0, _).
choices :- ( true ; true ), choices.
stubborn :- catch(stubborn, _, throw(given_up)), garbage(0, _).

nested(0, T, T) :- !.
nested(N, T, Deep) :- M is N-1, nested(M, f(T, x), Deep).

% Collections happen while choice points, bindings and frozen goals are there to be kept.
survives(Sum) :-
    length(Slots, 4), maplist(dif(2), Slots), freeze(Last, Sum is Last+0.5), b_setval(big, 1),
    maplist(pick, Slots), b_getval(big, Big), Big =:= 3^4, sum_list(Slots, Last).

pick(X) :- member(X, [1, 2, 3]), b_getval(big, A), B is A*X, b_setval(big, B), garbage(20000, _).

stream(0, []) :- !.
stream(N, [N|Rest]) :- M is N-1, stream(M, Rest).
total(List, Sum0, Sum) :- freeze(List, ( List = [X|Xs] -> Sum1 is Sum0+X, total(Xs, Sum1, Sum) ; Sum = Sum0 )).

%? garbage(3000000, _)
%with --max-heap 2M
%= succeeded

%? depth(1000000, D)
%= D = 1000000
%= succeeded

%? catch(runaway(a), error(A, _), true), catch(choices, error(B, _), true), catch(stubborn, C, true), depth(1000, D)
%with --max-heap 16M
%= A = resource_error(memory)
%= B = resource_error(memory)
%= C = given_up
%= D = 1000
%= succeeded

%? findall(_X, repeat, _)
%with --max-heap 8M
%exit 4
%err out of memory

%? survives(Sum)
%= Sum = 12.5
%= succeeded

%? total(_L, 0, Sum), stream(200000, _L)
%= Sum = 20000100000
%= succeeded

%? nested(300000, _, _A), nested(300000, a, _B), copy_term(_A, _C), _A = _B, _C @< _B, assertz(deep(_B)), deep(_A), catch(throw(_A), _B, true)
%= succeeded

% Each of these is larger than the heap's spare room.
%? _X is 1 << 40000000, garbage(100000, _), B is msb(_X), format(atom(_A), "~*c", [500000, 0'a]), atom_codes(_A, _L), length(_L, N), functor(_F, f, 400000), _F =.. _
%= B = 40000000
%= N = 500000
%= succeeded
