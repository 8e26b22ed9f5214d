% Finds all solutions of some sums of words, with a digit for each letter.

:- include(fd).
:- initialization((main, halt)).

main :- count_of(( between(1, 10, _), puzzle(Words, Total), solve(Words, Total) ), Count), write(Count), nl.

puzzle([[_S,E,N,_D], [M,O,_R,E]], [M,O,N,E,_Y]).
puzzle([[D,O,_N,A,L,D], [_G,E,R,A,L,D]], [R,O,_B,E,R,_T]).
puzzle([[_C,R,O,S,S], [R,O,A,D,S]], [D,A,_N,_G,_E,R]).
puzzle([[_F,_O,_R,T,Y], [T,E,N], [T,E,N]], [_S,_I,_X,T,Y]).
puzzle([[S,A,T,U,R,N], [U,R,A,N,U,S], [N,E,P,T,U,N,E], [P,L,U,T,_O]], [P,L,A,N,E,T,S]).
puzzle([[_A,_B,_C], [_D,_E,_F]], [_G,_H,_I]).
puzzle([[_A,_B,_C], [_D,_E,_F]], [_G,_H,_I,_J]).

solve(Words, Total) :-
    term_variables([Total|Words], Letters), within(Letters, 0, 9), different(Letters),
    maplist(value, [Total|Words], [Sum|Values]), added(Values, Left), Left #= Sum, in_order(Letters).

value([First|Others], Value) :- First #\= 0, digits(Others, First, Value).

digits([], Value, Value).
digits([Digit|Digits], Before, Value) :- digits(Digits, 10*Before+Digit, Value).
