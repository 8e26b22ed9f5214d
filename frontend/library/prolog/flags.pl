% Flags, operators and the system
:- module(system, [current_prolog_flag/2, set_prolog_flag/2, op/3, current_op/3, statistics/2, time/1, get_time/1,
    getenv/2, exists_file/1]).
:- meta_predicate time(0).
:- native(('$quotes'/1, '$declare_op'/3, '$operators'/1)).
:- shared(('$argv'/1, '$clock'/1, get_time/1, getenv/2, exists_file/1)).
:- dynamic('$flag'/2).

'$flag'(unknown, error).
'$flag'(debug, off).
'$flag'(char_conversion, off).

fixed_flag(bounded, false).
fixed_flag(integer_rounding_function, toward_zero).
fixed_flag(max_arity, 1048568).
fixed_flag(argv, Arguments) :- '$argv'(Arguments).

flag_value(Flag, Value) :- fixed_flag(Flag, Value).
flag_value(Flag, Value) :- '$flag'(Flag, Value).
flag_value(double_quotes, Value) :- '$quotes'(Value).

current_prolog_flag(Flag, Value) :-
    (   var(Flag) -> flag_value(Flag, Found)
    ;   must_be(atom, Flag), flag_value(Flag, Found) -> true
    ;   domain_error(prolog_flag, Flag)
    ),
    Value = Found.

set_prolog_flag(Flag, Value) :-
    must_be(nonvar, Value), must_be(atom, Flag),
    current_prolog_flag(Flag, Old),
    (   Value == Old -> true
    ;   fixed_flag(Flag, _) -> permission_error(modify, flag, Flag)
    ;   Flag == double_quotes, atom(Value), '$quotes'(Value) -> true
    ;   memberchk(Flag-Value, [unknown-error, unknown-fail, unknown-warning, debug-on, debug-off,
            char_conversion-on, char_conversion-off])
    ->  asserta(system:'$flag'(Flag, Value)), retractall(system:'$flag'(Flag, Old))
    ;   domain_error(flag_value, Flag+Value)
    ).

op(Priority, Specifier, Given) :-
    must_be(integer, Priority), must_be(atom, Specifier), check_op(Priority, Specifier),
    ( atom(Given), Given \== [] -> Names = [Given] ; Names = Given ),
    must_be(list(atom), Names),
    forall(member(Name, Names), declare_op(Priority, Specifier, Name)).

declare_op(_, _, ',') :- !, permission_error(modify, operator, ',').
declare_op(Priority, Specifier, Name) :- '$declare_op'(Priority, Specifier, Name), !.
declare_op(_, _, Name) :- permission_error(create, operator, Name).

check_op(Priority, Specifier) :-
    (   nonvar(Priority), \+ ( integer(Priority), between(0, 1200, Priority) ) -> domain_error(operator_priority, Priority)
    ;   \+ memberchk(Specifier, [xfx, xfy, yfx, fx, fy, xf, yf]) -> domain_error(operator_specifier, Specifier)
    ;   true
    ).

current_op(Priority, Specifier, Name) :-
    check_op(Priority, Specifier), may_be(atom, Name), '$operators'(All), member(op(Priority, Specifier, Name), All).

% Every time is that since the program started, by the wall clock.
statistics(Key, Value) :-
    must_be(atom, Key),
    '$clock'(Seconds),
    (   memberchk(Key, [cputime, process_cputime]) -> Value = Seconds
    ;   memberchk(Key, [runtime, walltime, real_time, cpu_time, user_time])
    ->  Now is round(1000*Seconds),
        ( '$global'('$statistics', Last) -> Since is Now-Last ; Since = Now ),
        nb_setval('$statistics', Now),
        Value = [Now, Since]
    ;   domain_error(statistics_key, Key)
    ).

time(Goal) :- '$clock'(Start), ( call(Goal) *-> report_time(Start) ; report_time(Start), fail ).

report_time(Start) :- '$clock'(End), format(user_error, "% ~3f seconds~n", [End-Start]).
