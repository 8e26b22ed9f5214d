% Listing clauses
:- module('$listing', [portray_clause/1, portray_clause/2, listing/0, listing/1, '$write_named'/2]).
:- meta_predicate listing(:).

'$write_named'(Stream, Term) :- named(Term, Copy), write_term(Stream, Copy, [quoted(true), ignore_ops(true), numbervars(true)]).

named(Term, Copy) :- copy_term_nat(Term, Copy), hide_singletons(Copy), numbervars(Copy, 0, _).

listing :- forall(( current_predicate(user:(Name/Arity)), functor(Head, Name, Arity), '$procedure'(Head, _, dynamic, _) ),
    listing(user:(Name/Arity))).

listing(Qualified) :-
    strip_module(Qualified, Module, Given),
    ( atom(Given) -> Indicator = Given/_ ; Indicator = Given ),
    forall(current_predicate(Module:Indicator), list_procedure(Module, Indicator)).

list_procedure(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    (   '$procedure'(Module:Head, _, dynamic, _)
    ->  format(":- dynamic ~q.~n~n", [Name/Arity]), forall(clause(Module:Head, Body), portray_clause((Head :- Body)))
    ;   '$is_swi' -> forall(clause(Module:Head, Body), portray_clause((Head :- Body)))
    ;   format("% ~q is static~n", [Name/Arity])
    ),
    nl.

portray_clause(Clause) :- current_output(Stream), portray_clause(Stream, Clause).

portray_clause(Stream, Clause) :-
    named(Clause, Copy),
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

portray(Stream, Term) :- write_term(Stream, Term, [quoted(true), numbervars(true), spacing(next_argument)]).

portray_body((First, Rest), Stream, Margin) :- !,
    portray_body(First, Stream, Margin), put_char(Stream, ','), new_line(Stream, Margin), portray_body(Rest, Stream, Margin).
portray_body(Goal, Stream, Margin) :- branching(Goal, _, _, _), !,
    write(Stream, '(   '), portray_branches(Goal, Stream, Margin), new_line(Stream, Margin), put_char(Stream, ')').
portray_body(\+ Goal, Stream, Margin) :- '$is_swi', Goal \= (_, _), !,
    write(Stream, '\\+ '), Inner is Margin+3, portray_body(Goal, Stream, Inner).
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
