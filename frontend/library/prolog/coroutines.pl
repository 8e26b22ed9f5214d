% Coroutines
:- module(system, [freeze/2, frozen/2, when/2, dif/2, '$block'/2]).
:- meta_predicate freeze(?, 0), when(?, 0).

% The attribute `'$watchers'` has a variable's watchers, newest first. Each is `Done-Goal`. It wakes when one of its
% variables is bound, even to another watched variable, and then looks at its condition again.
watch([], _).
watch([Variable|Variables], Watcher) :-
    watchers(Variable, Watchers), pending(Watchers, Pending), put_attr(Variable, '$watchers', [Watcher|Pending]),
    watch(Variables, Watcher).

watchers(Variable, Watchers) :- ( get_attr(Variable, '$watchers', Own) -> Watchers = Own ; Watchers = [] ).

pending([Done-_|Watchers], Pending) :- nonvar(Done), !, pending(Watchers, Pending).
pending(Watchers, Watchers).

wake_watchers(Newest) :- reverse(Newest, Watchers), wake_each(Watchers).

wake_each([]).
wake_each([Done-Goal|Watchers]) :- ( var(Done) -> Done = done, resume(Goal) ; true ), wake_each(Watchers).

resume(freeze(Variable, Goal)) :- freeze(Variable, Goal).
resume(cleanup(How, Catcher, Cleanup)) :- ignore(( How = Catcher, call(Cleanup) )).
resume(dif(X, Y)) :- dif(X, Y).
resume(when(Condition, Goal)) :- '$block'(Condition, Goal).

freeze(Variable, Goal) :- ( var(Variable) -> watch([Variable], _-freeze(Variable, Goal)) ; call(Goal) ).

dif(X, Y) :- ( '$unifier'(X, Y, Variables) -> Variables \== [], watch(Variables, _-dif(X, Y)) ; true ).

when(Condition, Goal) :- check_condition(Condition), '$block'(Condition, Goal).

'$block'(Condition, Goal) :-
    ( awaited(Condition, Variables, []) -> watch(Variables, _-when(Condition, Goal)) ; call(Goal) ).

check_condition(Condition) :-
    must_be(nonvar, Condition),
    (   ( Condition = (One, Other) ; Condition = (One ; Other) ) -> check_condition(One), check_condition(Other)
    ;   memberchk(Condition, [nonvar(_), ground(_), ?=(_, _)]) -> true
    ;   domain_error(when_condition, Condition)
    ).

% The variables to wait for. Fails if the condition holds.
awaited(nonvar(X), [X|Rest], Rest) :- var(X).
awaited(ground(X), [First|Rest], Rest) :- term_variables(X, [First|_]).
awaited(?=(X, Y), Variables, Rest) :- '$unifier'(X, Y, Own), Own \== [], append(Own, Rest, Variables).
awaited((One, Other), Variables, Rest) :- ( awaited(One, Variables, Rest) -> true ; awaited(Other, Variables, Rest) ).
awaited((One ; Other), Variables, Rest) :- awaited(One, Variables, More), awaited(Other, More, Rest).

frozen(Variable, Goal) :- watchers(Variable, Watchers), frozen_goals(Watchers, true, Goal).

frozen_goals([], Goal, Goal).
frozen_goals([Done-Own|Watchers], Later, Goal) :-
    ( nonvar(Done) -> More = Later ; Later == true -> More = Own ; More = (Own, Later) ), frozen_goals(Watchers, More, Goal).

% Marking each as done shows one that has several variables only once.
watcher_goals([], Rest, Rest).
watcher_goals([Done-Goal|Watchers], Goals, Rest) :-
    ( var(Done), Goal \= cleanup(_, _, _) -> Done = done, Goals = [Goal|More] ; Goals = More ), watcher_goals(Watchers, More, Rest).
