% Answers to queries
:- module(system, ['$query'/3, '$answer'/1]).
:- native('$wants_more'/0).

% For `--query`. The text stays unbound unless constraints remain.
'$query'(Goal, Names, Text) :-
    call(Goal), ( constrained_lines(Names, Lines) -> atomic_list_concat(Lines, '\n', Whole), atom_string(Whole, Text) ; true ).

% For `parlogc repl`.
'$answer'(Text) :-
    atom_to_term(Text, Query, Names),
    ( subsumes_term((?- _), Query) -> arg(1, Query, Goal) ; Goal = Query ),
    (   call_cleanup(Goal, IsLast = true),
        ( constrained_lines(Names, Lines) -> forall(member(Line, Lines), say(Line)) ; show_bindings(Names, Names) ),
        ( IsLast == true -> true ; \+ '$wants_more' )
    ->  say(succeeded)
    ;   say(failed)
    ).

show_bindings([], _).
show_bindings([Name = Value|Pairs], Names) :-
    (   ( sub_atom(Name, 0, _, _, '_') ; var(Value), once(( member(First = Same, Names), Same == Value )), First == Name )
    ->  true
    ;   with_output_to(atom(Text), system:write_term(Value, [quoted(true), numbervars(true), variable_names(Names)])),
        atomic_list_concat([Name, ' = ', Text], Line), say(Line)
    ),
    show_bindings(Pairs, Names).

say(Line) :- format(user_output, "~N~w~n", [Line]).

% The bindings, then the goals that remain. Of several names for one variable, the last stands for it.
constrained_lines(Names, Lines) :-
    shown_names(Names, Shown), copy_term(Shown, Copy, Goals), Goals \== [],
    reverse(Copy, Backwards), name_variables(Backwards),
    term_variables(Copy-Goals, Others), name_others(Others, 0),
    binding_lines(Copy, Lines, Rest), goal_lines(Goals, Rest).

shown_names([], []).
shown_names([Name = Value|Names], Shown) :-
    ( sub_atom(Name, 0, _, _, '_') -> Shown = Rest ; Shown = [Name = Value|Rest] ), shown_names(Names, Rest).

name_others([], _).
name_others(['$VAR'(Name)|Others], Number) :-
    format(string(Name), "_~w", ['$VAR'(Number)]), Next is Number+1, name_others(Others, Next).

binding_lines([], Rest, Rest).
binding_lines([Name = Value|Pairs], Lines, Rest) :-
    (   atom_string(Name, Text), Value == '$VAR'(Text) -> Lines = More
    ;   format(atom(Line), "~w = ~q", [Name, Value]), Lines = [Line|More]
    ),
    binding_lines(Pairs, More, Rest).

goal_lines([], []).
goal_lines([Goal|Goals], [Line|Lines]) :- format(atom(Line), "~q", [Goal]), goal_lines(Goals, Lines).
