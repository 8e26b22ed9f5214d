% Output
:- module(system, [write/1, write/2, writeq/1, writeq/2, writeln/1, writeln/2, print/1, print/2, write_canonical/1,
    write_canonical/2, write_term/2, write_term/3, nl/0, nl/1, tab/1, tab/2, put_char/1, put_char/2, put_code/1,
    put_code/2, put_byte/1, put_byte/2, flush_output/0, flush_output/1, format/1, format/2, format/3,
    with_output_to/2, portray_clause/1, portray_clause/2, listing/0, listing/1]).
:- meta_predicate with_output_to(?, 0), listing(:).
:- native((write/2, writeq/2, writeln/2, put_char/2, put_code/2, put_byte/2, flush_output/1, '$format'/3,
    '$write_term'/3, '$open_memory'/1, '$contents'/2)).

write(Term) :- current_output(Stream), write(Stream, Term).
writeq(Term) :- current_output(Stream), writeq(Stream, Term).
writeln(Term) :- current_output(Stream), writeln(Stream, Term).
print(Term) :- writeq(Term).
write_canonical(Term) :- current_output(Stream), write_canonical(Stream, Term).
write_term(Term, Options) :- current_output(Stream), write_term(Stream, Term, Options).
nl :- put_char('\n').
tab(Count) :- current_output(Stream), tab(Stream, Count).
put_char(Char) :- current_output(Stream), put_char(Stream, Char).
put_code(Code) :- current_output(Stream), put_code(Stream, Code).
put_byte(Byte) :- current_output(Stream), put_byte(Stream, Byte).
flush_output :- current_output(Stream), flush_output(Stream).
format(Format) :- format(Format, []).
format(Format, Arguments) :- current_output(Stream), '$format'(Stream, Format, Arguments).
portray_clause(Clause) :- current_output(Stream), portray_clause(Stream, Clause).

print(Stream, Term) :- writeq(Stream, Term).
write_canonical(Stream, Term) :- '$write_term'(Stream, Term, [true, true, false, false, 0]).
nl(Stream) :- put_char(Stream, '\n').
tab(Stream, Expression) :- Count is max(0, Expression), '$format'(Stream, "~*c", [Count, 32]).

write_term(Stream, Term, Options) :-
    must_be(list(nonvar), Options),
    forall(member(Option, Options), ( write_option(Option) ; domain_error(write_option, Option) )),
    setting(Options, quoted(Quoted), false), setting(Options, ignore_ops(Plain), false),
    setting(Options, max_depth(Depth), 0), setting(Options, variable_names(Names), []),
    setting(Options, numbervars(Given), false),
    ( memberchk(spacing(next_argument), Options) -> Spaced = true ; Spaced = false ),
    (   Names == [] -> '$write_term'(Stream, Term, [Quoted, Plain, Given, Spaced, Depth])
    ;   copy_term(Term-Names, Copy-Pairs), name_variables(Pairs),
        '$write_term'(Stream, Copy, [Quoted, Plain, true, Spaced, Depth])
    ).

write_option(variable_names(Names)) :- !, must_be(list, Names), forall(member(Pair, Names), ( Pair = (Name = _), atom(Name) )).
write_option(Option) :-
    must_be(ground, Option),
    (   Option = max_depth(Depth) -> integer(Depth), Depth >= 0
    ;   Option = spacing(Spacing) -> memberchk(Spacing, [standard, next_argument])
    ;   Option =.. [Name, Value], memberchk(Name, [quoted, ignore_ops, numbervars]), memberchk(Value, [true, false])
    ).

% The writer shows `'$VAR'(Name)` as the name, if that is a string.
name_variables([]).
name_variables([Name = Variable|Pairs]) :-
    ( var(Variable) -> atom_string(Name, Text), Variable = '$VAR'(Text) ; true ), name_variables(Pairs).

format(Sink, Format, Arguments) :-
    (   compound(Sink), Sink \= '$stream'(_) -> with_output_to(Sink, system:format(Format, Arguments))
    ;   '$format'(Sink, Format, Arguments)
    ).

with_output_to(Sink, Goal) :-
    must_be(nonvar, Sink),
    ( memberchk(Sink, [atom(_), codes(_), chars(_), string(_)]) -> true ; domain_error(output_sink, Sink) ),
    current_output(Outer), '$open_memory'(Stream), set_output(Stream),
    ( catch(Goal, Ball, true) -> '$contents'(Stream, Text) ; true ),
    set_output(Outer), close(Stream),
    ( nonvar(Ball) -> throw(Ball) ; nonvar(Text), deliver(Sink, Text) ).

deliver(atom(Atom), Text) :- atom_string(Atom, Text).
deliver(codes(Codes), Text) :- string_codes(Text, Codes).
deliver(chars(Chars), Text) :- string_chars(Text, Chars).
deliver(string(Text), Text).

listing :- forall(( current_predicate(Name/Arity), functor(Head, Name, Arity), '$procedure'(Head, _, dynamic, _) ),
    listing(Name/Arity)).

listing(Qualified) :-
    strip_module(Qualified, Module, Given),
    ( atom(Given) -> Indicator = Given/_ ; Indicator = Given ),
    forall(current_predicate(Module:Indicator), list_procedure(Module, Indicator)).

list_procedure(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    (   '$procedure'(Module:Head, _, dynamic, _)
    ->  format(":- dynamic ~q.~n~n", [Name/Arity]), forall(clause(Module:Head, Body), portray_clause((Head :- Body)))
    ;   format("% ~q is static~n", [Name/Arity])
    ),
    nl.

portray_clause(Stream, Clause) :-
    copy_term(Clause, Copy),
    hide_singletons(Copy),
    numbervars(Copy, 0, _),
    (   Copy = (Head :- true) -> portray(Stream, Head)
    ;   Copy = (Head :- Body) -> portray(Stream, Head), write(Stream, ' :-\n    '), portray_body(Body, Stream, 4)
    ;   portray(Stream, Copy)
    ),
    write(Stream, '.\n').

hide_singletons(Term) :-
    ( acyclic_term(Term) -> occurrences(Term, Variables, []) ; Variables = [] ),
    msort(Variables, Sorted), clumped(Sorted, Counts), atom_string('_', Blank), hide(Counts, '$VAR'(Blank)).

hide([], _).
hide([Variable-Count|Counts], Blank) :- ( Count == 1 -> Variable = Blank ; true ), hide(Counts, Blank).

occurrences(Term, [Term|Rest], Rest) :- var(Term), !.
occurrences([Head|Tail], Variables, Rest) :- !, occurrences(Head, Variables, More), occurrences(Tail, More, Rest).
occurrences(Term, Variables, Rest) :- compound(Term), !, Term =.. [_|Arguments], occurrences(Arguments, Variables, Rest).
occurrences(_, Rest, Rest).

portray(Stream, Term) :- '$write_term'(Stream, Term, [true, false, true, true, 0]).

portray_body((First, Rest), Stream, Margin) :- !,
    portray_body(First, Stream, Margin), put_char(Stream, ','), new_line(Stream, Margin), portray_body(Rest, Stream, Margin).
portray_body(Goal, Stream, Margin) :- branching(Goal, _, _, _), !,
    write(Stream, '(   '), portray_branches(Goal, Stream, Margin), new_line(Stream, Margin), put_char(Stream, ')').
portray_body(Goal, Stream, _) :- portray(Stream, Goal).

portray_branches(Goal, Stream, Margin) :- branching(Goal, Left, Joint, Right), !,
    Inner is Margin+4,
    ( Joint == ';   ', Left \= (_ ; _) -> portray_branches(Left, Stream, Margin) ; portray_body(Left, Stream, Inner) ),
    new_line(Stream, Margin), write(Stream, Joint),
    ( Joint == ';   ' -> portray_branches(Right, Stream, Margin) ; portray_body(Right, Stream, Inner) ).
portray_branches(Goal, Stream, Margin) :- Inner is Margin+4, portray_body(Goal, Stream, Inner).

branching((Left ; Right), Left, ';   ', Right).
branching((Left -> Right), Left, '->  ', Right).
branching((Left *-> Right), Left, '*-> ', Right).

new_line(Stream, Margin) :- nl(Stream), tab(Stream, Margin).
