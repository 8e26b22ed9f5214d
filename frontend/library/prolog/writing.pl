% Output
:- module(system, [write/1, write/2, writeq/1, writeq/2, writeln/1, writeln/2, print/1, print/2, write_canonical/1,
    write_canonical/2, write_term/2, write_term/3, nl/0, nl/1, tab/1, tab/2, put_char/1, put_char/2, put_code/1,
    put_code/2, put_byte/1, put_byte/2, flush_output/0, flush_output/1, format/1, format/2, format/3,
    with_output_to/2]).
:- meta_predicate with_output_to(?, 0).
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

print(Stream, Term) :- writeq(Stream, Term).
nl(Stream) :- put_char(Stream, '\n').
tab(Stream, Expression) :- Count is max(0, Expression), '$format'(Stream, "~*c", [Count, 32]).

% SWI-Prolog names the variables.
write_canonical(Stream, Term) :-
    (   '$is_swi', \+ ground(Term) -> Goal =.. ['$write_named', Stream, Term], call(Goal)
    ;   '$write_term'(Stream, Term, [true, true, false, false, 0])
    ).

write_term(Stream, Term, Options) :-
    must_be(list(nonvar), Options),
    forall(member(Option, Options), ( write_option(Option) ; '$is_swi' ; domain_error(write_option, Option) )),
    setting(Options, quoted(Quoted), false), setting(Options, ignore_ops(Plain), false),
    setting(Options, max_depth(Depth), 0), setting(Options, variable_names(Names), []),
    setting(Options, numbervars(Given), false),
    ( memberchk(spacing(next_argument), Options) -> Spaced = true ; Spaced = false ),
    (   Names == [] -> '$write_term'(Stream, Term, [Quoted, Plain, Given, Spaced, Depth])
    ;   copy_term_nat(Term-Names, Copy-Pairs), name_variables(Pairs),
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
    ( memberchk(Sink, [atom(_), codes(_), chars(_), string(_), codes(_, _), chars(_, _)]) -> true ; domain_error(output_sink, Sink) ),
    current_output(Outer), '$open_memory'(Stream), set_output(Stream),
    ( catch(Goal, Ball, true) -> '$contents'(Stream, Text) ; true ),
    set_output(Outer), close(Stream),
    ( nonvar(Ball) -> throw(Ball) ; nonvar(Text), deliver(Sink, Text) ).

deliver(atom(Atom), Text) :- atom_string(Atom, Text).
deliver(codes(Codes), Text) :- string_codes(Text, Codes).
deliver(chars(Chars), Text) :- string_chars(Text, Chars).
deliver(string(Text), Text).
deliver(codes(Codes, Tail), Text) :- string_codes(Text, Own), append(Own, Tail, Codes).
deliver(chars(Chars, Tail), Text) :- string_chars(Text, Own), append(Own, Tail, Chars).
