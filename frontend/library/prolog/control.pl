% Control
:- module(system, [true/0, otherwise/0, fail/0, false/0, (\+)/1, not/1, once/1, ignore/1, forall/2, repeat/0, apply/2,
    catch/3, throw/1, halt/0, halt/1, setup_call_cleanup/3, setup_call_catcher_cleanup/4, call_cleanup/2,
    between/3, succ/2, plus/3, fail_if/1, phrase/2, phrase/3,
    (=)/2, (\=)/2, (is)/2, (<)/2, (=<)/2, (>)/2, (>=)/2, (=:=)/2, (=\=)/2, '$directive'/2, '$initialization'/2]).
:- meta_predicate \+(0), not(0), once(0), ignore(0), forall(0, 0), apply(:, ?), catch(0, ?, 0),
    setup_call_cleanup(0, 0, 0), setup_call_catcher_cleanup(0, 0, ?, 0), call_cleanup(0, 0), fail_if(0),
    phrase(//, ?), phrase(//, ?, ?), '$directive'(0, ?), '$initialization'(0, ?).
:- control((catch/3, throw/1, halt/1, '$call'/2, '$solve'/3, '$cut'/1, '$commit'/1, '$dismiss'/1, '$backtrack'/0, '$unwind'/0,
    '$leave'/0, '$resume'/0, '$revisit'/2, '$solution'/0, '$exhausted'/0, '$guard'/1, '$unguard'/1)).
:- native('$is_at_guard'/1).

% The compiler puts these in line. The clauses are for when they are called.
true.
otherwise.
fail :- fail.
false :- fail.
X = Y :- X = Y.
X \= Y :- \+ X = Y.
X is Y :- X is Y.
X < Y :- X < Y.
X =< Y :- X =< Y.
X > Y :- X > Y.
X >= Y :- X >= Y.
X =:= Y :- X =:= Y.
X =\= Y :- X =\= Y.
\+ Goal :- \+ call(Goal).
not(Goal) :- \+ call(Goal).
fail_if(Goal) :- \+ call(Goal).
once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
forall(Each, Test) :- \+ ( call(Each), \+ call(Test) ).

repeat.
repeat :- repeat.

halt :- halt(0).

apply(Closure, Arguments) :- must_be(list, Arguments), Goal =.. [call, Closure|Arguments], call(Goal).

call_cleanup(Goal, Cleanup) :- setup_call_catcher_cleanup(true, Goal, _, Cleanup).
setup_call_cleanup(Setup, Goal, Cleanup) :- setup_call_catcher_cleanup(Setup, Goal, _, Cleanup).

% A cut that removes the guard's choice point binds `How` to `!`.
setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :-
    once(Setup),
    strip_module(Cleanup, _, Plain), must_be(callable, Plain),
    watch([How], _-cleanup(How, Catcher, Cleanup)),
    (   '$guard'(How),
        catch(Goal, Ball, true),
        '$is_at_guard'(IsLast),
        ( nonvar(Ball) -> How = exception(Ball), throw(Ball) ; IsLast == true -> How = exit, ! ; true )
    ;   How = fail, fail
    ).

% The engine calls this for a goal that nothing defines.
'$unknown'(Name, Arity, Module) :-
    current_prolog_flag(unknown, Action),
    ( Module == user -> Named = Name/Arity ; Named = Module:(Name/Arity) ),
    ( '$is_swi' -> Culprit = Named ; Culprit = Name/Arity ),
    ( '$optional'(Name, Arity, Library) -> Context = library(Library) ; Context = Named ),
    (   Action == error -> throw(error(existence_error(procedure, Culprit), Context))
    ;   Action == warning -> format(user_error, "warning: unknown predicate ~q~n", [Named]), fail
    ).

% In SWI-Prolog's dialect the program goes on after a directive that goes wrong.
'$directive'(Goal, Place) :-
    catch('$initialization'(Goal, Place), Ball, format(user_error, "warning: the directive threw ~q~n  --> ~w~n", [Ball, Place])).

'$initialization'(Goal, Place) :- ( call(Goal) -> true ; format(user_error, "warning: the directive failed~n  --> ~w~n", [Place]) ).

between(Low, High, N) :-
    integer(Low), integer(High), var(N), !, Low =< High, count(Low, High, N).
between(Low, High, N) :-
    must_be(integer, Low),
    ( High == inf -> Top = none ; High == infinite -> Top = none ; must_be(integer, High), Top = High ),
    (   var(N) -> count(Low, Top, N)
    ;   must_be(integer, N), N >= Low, ( Top == none -> true ; N =< Top )
    ).

count(Low, High, N) :- Low == High, !, N = Low.
count(N, _, N).
count(Low, High, N) :- Next is Low+1, count(Next, High, N).

succ(N, M) :- var(N), !, must_be(nonneg, M), M > 0, N is M-1.
succ(N, M) :- must_be(nonneg, N), may_be(nonneg, M), M is N+1.

plus(A, B, C) :- ( var(A) -> A is C-B ; var(B) -> B is C-A ; C is A+B ).

phrase(Body, List) :- phrase(Body, List, []).

phrase(Qualified, List, Rest) :-
    strip_module(Qualified, Module, Body),
    ( string(Body) -> true ; must_be(callable, Body) ), starts_list(List), starts_list(Rest),
    (   is_nonterminal(Body) -> call(Module:Body, List, Rest)
    ;   '$grammar_rule'((body --> Body), (body(Start, End) :- Goal)), Start = List, End = Rest, call(Module:Goal)
    ).

is_nonterminal(Body) :- functor(Body, Name, _), atom(Name), \+ is_construct(Name).

is_construct(',').
is_construct(;).
is_construct('|').
is_construct(->).
is_construct(*->).
is_construct(\+).
is_construct({}).
is_construct(!).
is_construct([]).
is_construct('.').

starts_list(List) :- ( var(List) -> true ; List = [_|_] -> true ; List == [] -> true ; type_error(list, List) ).
