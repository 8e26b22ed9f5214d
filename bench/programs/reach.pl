% The database: searches a graph of asserted edges breadth first, from many nodes.

:- initialization((main, halt)).
:- dynamic(edge/2).
:- dynamic(seen/1).

main :-
    forall(( between(0, 4999, From), between(1, 3, K), To is (From*From+K*K*From+K) mod 5000 ), assertz(edge(From, To))),
    findall(Count, ( between(1, 200, Start), retractall(seen(_)), reach([Start], 0, Count) ), Counts),
    sum_list(Counts, Sum), write(Sum), nl.

reach([], Count, Count).
reach([Node|Nodes], Before, Count) :-
    findall(To, ( member(From, [Node|Nodes]), edge(From, To), \+ seen(To), assertz(seen(To)) ), Next),
    length(Next, New), After is Before+New, reach(Next, After, Count).
