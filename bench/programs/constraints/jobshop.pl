% The shortest schedule for seven jobs on six machines. It decides the order of each two tasks that share a machine.

:- include(fd).
:- initialization((main, halt)).

main :- schedule(7, 6, End), write(End), nl.

schedule(Jobs, Machines, End) :-
    findall(Tasks, ( between(1, Jobs, Job), findall(Task, task(Job, Machines, Task), Tasks) ), All),
    within([End], 0, 125), maplist(in_sequence(End), All), flatten(All, Flat), orders(Flat, Orders),
    maplist(arg(3), Flat, Starts), append(Orders, [End|Starts], Xs), least(Xs, End).

% Each job has its own order of the machines, and durations from 1 to 11.
task(Job, Machines, task(Machine, Duration, _)) :-
    between(1, Machines, Step), Machine is (Job+Step*(1+4*(Job mod 2))) mod Machines, Duration is 1+(Job*Job*7+Step*Step*5+Job*Step*3) mod 11.

in_sequence(_, []).
in_sequence(End, [task(_, Duration, Start)|Tasks]) :-
    within([Start], 0, 125), ( Tasks = [task(_, _, Next)|_] -> true ; Next = End ), Start+Duration #=< Next, in_sequence(End, Tasks).

orders([], []).
orders([Task|Tasks], Orders) :- against(Tasks, Task, Orders, Rest), orders(Tasks, Rest).

against([], _, Rest, Rest).
against([task(M2, D2, S2)|Tasks], task(M1, D1, S1), Orders, Rest) :-
    (   M1 =:= M2 -> within([Order], 0, 1), implies(Order #= 0, S1+D1 #=< S2), implies(Order #= 1, S2+D2 #=< S1), Orders = [Order|More]
    ;   Orders = More
    ),
    against(Tasks, task(M1, D1, S1), More, Rest).

implies(If, Then) :- If #==> Then.
