% Messages and debugging
:- module('$messages', [print_message/2, ansi_format/3, writef/1, writef/2, swritef/2, swritef/3, assertion/1, debug/1, nodebug/1, debugging/1, debug/3]).
:- meta_predicate assertion(0).

print_message(Kind, Message) :-
    (   memberchk(Kind, [error, warning]) -> format(user_error, "~w: ", [Kind]), message(Message)
    ;   Kind == informational -> format(user_error, "% ", []), message(Message)
    ;   true
    ).

message(Message) :-
    ( nonvar(Message), Message = format(Format, Arguments) -> format(user_error, Format, Arguments) ; writeq(user_error, Message) ),
    nl(user_error).

ansi_format(_, Format, Arguments) :- format(Format, Arguments).

writef(Format) :- writef(Format, []).
writef(Format, Arguments) :- string_chars(Format, Chars), put_formatted(Chars, Arguments).
swritef(String, Format) :- swritef(String, Format, []).
swritef(String, Format, Arguments) :- with_output_to(string(String), writef(Format, Arguments)).

put_formatted([], _).
put_formatted([Char|Chars], Arguments) :-
    (   Char == '%', Chars = [Letter|Rest], Arguments = [Argument|Left], memberchk(Letter-Format, [w-"~w", d-"~w", p-"~p", q-"~q", s-"~s"])
    ->  format(Format, [Argument])
    ;   Char == (\), Chars = [Letter|Rest], memberchk(Letter-Meant, [n-'\n', l-'\n', t-'\t', (\)-(\), '%'-'%'])
    ->  put_char(Meant), Left = Arguments
    ;   put_char(Char), Rest = Chars, Left = Arguments
    ),
    put_formatted(Rest, Left).

assertion(Goal) :- ( \+ \+ catch(Goal, _, fail) -> true ; throw(error(assertion_failed(Goal), _)) ).

debug(Topic) :- topics(Topics), nb_setval('$debug', [Topic|Topics]).
nodebug(Topic) :- topics(Topics), delete(Topics, Topic, Left), nb_setval('$debug', Left).
debugging(Topic) :- topics(Topics), member(Topic, Topics).
debug(Topic, Format, Arguments) :- ( \+ debugging(Topic) -> true ; print_message(informational, format(Format, Arguments)) ).

topics(Topics) :- ( '$global'('$debug', Own) -> Topics = Own ; Topics = [] ).
