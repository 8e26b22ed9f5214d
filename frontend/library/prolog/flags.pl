% Flags, operators and the system
:- module(system, [current_prolog_flag/2, set_prolog_flag/2, op/3, current_op/3, statistics/2, time/1, get_time/1,
    getenv/2, exists_file/1, '$is_iso'/0, '$is_swi'/0, '$set_seed'/1, '$working_directory'/1]).
:- meta_predicate time(0).
:- native(('$quotes'/1, '$declare_op'/3, '$operators'/1, '$iso'/1, '$is_iso'/0, '$is_swi'/0, '$set_seed'/1,
    '$working_directory'/1)).
:- shared(('$argv'/1, '$clock'/1, get_time/1, getenv/2, exists_file/1)).
:- dynamic('$flag'/2).

'$flag'(unknown, error).
'$flag'(debug, off).
'$flag'(char_conversion, off).

fixed_flag(bounded, false).
fixed_flag(integer_rounding_function, toward_zero).
fixed_flag(max_arity, 1048568).
fixed_flag(argv, Arguments) :- '$argv'(Arguments).
fixed_flag(dialect, Dialect) :- ( '$is_swi' -> Dialect = swi ; Dialect = parlog ).
fixed_flag(version, 90000) :- '$is_swi'.
fixed_flag(max_integer, 9223372036854775807) :- '$is_swi'.
fixed_flag(min_integer, -9223372036854775808) :- '$is_swi'.
fixed_flag(occurs_check, false).

flag_value(Flag, Value) :- fixed_flag(Flag, Value).
flag_value(Flag, Value) :- '$flag'(Flag, Value).
flag_value(double_quotes, Value) :- '$quotes'(Value).
flag_value(iso, Value) :- '$iso'(Value).

current_prolog_flag(Flag, Value) :-
    (   var(Flag) -> flag_value(Flag, Found)
    ;   must_be(atom, Flag), flag_value(Flag, Found) -> true
    ;   \+ '$is_swi', domain_error(prolog_flag, Flag)
    ),
    Value = Found.

set_prolog_flag(Flag, Value) :-
    must_be(nonvar, Value), must_be(atom, Flag),
    ( current_prolog_flag(Flag, Old) -> true ; Old = [] ),
    (   Value == Old -> true
    ;   Flag == iso, memberchk(Value, [true, false]) -> '$iso'(Value)
    ;   fixed_flag(Flag, _) -> permission_error(modify, flag, Flag)
    ;   Flag == double_quotes, atom(Value), '$quotes'(Value) -> true
    ;   is_setting(Flag, Value) -> asserta(system:'$flag'(Flag, Value)), retractall(system:'$flag'(Flag, Old))
    ;   domain_error(flag_value, Flag+Value)
    ).

% SWI-Prolog has many flags that mean nothing here. They are only kept.
is_setting(Flag, Value) :-
    (   '$is_swi', \+ memberchk(Flag, [unknown, iso, double_quotes]) -> true
    ;   memberchk(Flag-Value, [unknown-error, unknown-fail, unknown-warning, debug-on, debug-off, char_conversion-on, char_conversion-off])
    ).

op(Priority, Specifier, Given) :-
    must_be(integer, Priority), must_be(atom, Specifier), check_op(Priority, Specifier),
    ( atom(Given), Given \== [] -> Names = [Given] ; Names = Given ),
    must_be(list(atom), Names),
    forall(member(Name, Names), declare_op(Priority, Specifier, Name)).

declare_op(_, _, ',') :- !, throw(error(permission_error(modify, operator, ','), op/3)).
declare_op(Priority, Specifier, Name) :- '$declare_op'(Priority, Specifier, Name), !.
declare_op(_, _, Name) :- throw(error(permission_error(create, operator, Name), op/3)).

check_op(Priority, Specifier) :-
    (   nonvar(Priority), \+ ( integer(Priority), between(0, 1200, Priority) ) -> domain_error(operator_priority, Priority)
    ;   \+ memberchk(Specifier, [xfx, xfy, yfx, fx, fy, xf, yf])
    ->  throw(error(domain_error(operator_specifier, Specifier), op/3))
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
    ;   '$is_swi' -> Value = 0
    ;   domain_error(statistics_key, Key)
    ).

time(Goal) :- '$clock'(Start), ( call(Goal) *-> Outcome = true ; Outcome = false ), report_time(Start), Outcome == true.

report_time(Start) :- '$clock'(End), format(user_error, "% ~3f seconds~n", [End-Start]).
