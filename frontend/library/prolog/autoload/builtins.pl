% More of SWI-Prolog's built-ins
:- module('$builtins', [succ_or_zero/2, divmod/4, nth_integer_root_and_remainder/4, truncate/2, same_term/2,
    duplicate_term/2, nb_linkarg/3, nb_current/2, compound_name_arity/3, compound_name_arguments/3, term_variables/3,
    numbervars/1, subsumes/2, variant/2, unifiable/3, sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_var/2,
    occurrences_of_term/3, mapargs/3, rational/1, is_of_type/2, resource_error/1, representation_error/1, uninstantiation_error/1,
    flag/3, gensym/2, reset_gensym/0, recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, erase/1, abolish/2,
    current_predicate/2, create_prolog_flag/3, dcg_translate_rule/2, call_dcg/3, (table)/1, tnot/1, option/2, option/3,
    nonground/2, var_number/2, mapsubterms/3, get_flag/2, set_flag/2, catch_with_backtrace/3,
    select_option/3, select_option/4, garbage_collect/0, style_check/1, notrace/0, nodebug/0]).
:- meta_predicate mapargs(2, ?, ?), mapsubterms(2, ?, ?), catch_with_backtrace(0, ?, 0),
    abolish(:, ?), current_predicate(?, :), call_dcg(//, ?, ?), table(:), tnot(0).

succ_or_zero(N, Before) :- ( N == 0 -> Before = 0 ; succ(Before, N) ).
divmod(Dividend, Divisor, Quotient, Remainder) :- Quotient is Dividend div Divisor, Remainder is Dividend mod Divisor.
truncate(Number, Whole) :- Whole is truncate(Number).
rational(Term) :- integer(Term).
nonground(Term, Variable) :- term_variables(Term, [Variable|_]).
var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).
mapsubterms(Goal, Old, New) :- ( call(Goal, Old, New) -> true ; compound(Old) -> mapargs(mapsubterms(Goal), Old, New) ; New = Old ).
get_flag(Key, Value) :- flag(Key, Value, Value).
set_flag(Key, Value) :- flag(Key, _, Value).
catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).

nth_integer_root_and_remainder(N, Power, Root, Remainder) :-
    must_be(positive_integer, N), must_be(integer, Power),
    (   Power =:= 0 -> Found = 0
    ;   Power < 0, N mod 2 =:= 0 -> throw(error(evaluation_error(undefined), _))
    ;   Size is abs(Power), Guess is 1 << (msb(Size)//N+1), newton(N, Size, Guess, Floor), Found is sign(Power)*Floor
    ),
    Root = Found, Remainder is Power-Found^N.

newton(N, Power, Guess, Root) :-
    Next is ((N-1)*Guess+Power//Guess^(N-1))//N, ( Next < Guess -> newton(N, Power, Next, Root) ; Root = Guess ).

% Two structures are the same just if a change to one shows in the other.
same_term(One, Other) :-
    One == Other,
    (   compound(One)
    ->  \+ \+ catch(( setarg(1, One, Mark), arg(1, Other, Seen), Seen == Mark ), error(permission_error(_, _, _), _), true)
    ;   true
    ).

duplicate_term(Term, Copy) :- copy_term(Term, Copy).
nb_linkarg(N, Term, Value) :- nb_setarg(N, Term, Value).
nb_current(Name, Value) :- '$global'(Name, Value).

compound_name_arity(Term, Name, Arity) :- ( var(Term) -> true ; must_be(compound, Term) ), functor(Term, Name, Arity).
compound_name_arguments(Term, Name, Arguments) :- ( var(Term) -> true ; must_be(compound, Term) ), Term =.. [Name|Arguments].

term_variables(Term, Variables, Tail) :- term_variables(Term, Own), append(Own, Tail, Variables).
numbervars(Term) :- numbervars(Term, 0, _).
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.
variant(One, Other) :- One =@= Other.

unifiable(One, Other, Unifier) :-
    term_variables(One-Other, Variables), copy_term_nat(Variables-One-Other, Values-Same-Same), bindings(Variables, Values, Variables, Unifier).

% The first variable that stands for a copy lends it its name.
bindings([], [], _, []).
bindings([Variable|Variables], [Value|Values], All, Unifier) :-
    (   var(Value), \+ ( member(Known, All), Known == Value ) -> Value = Variable, Unifier = Rest
    ;   Unifier = [Variable = Value|Rest]
    ),
    bindings(Variables, Values, All, Rest).

sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).

sub_var(Variable, Term) :- sub_term(Part, Term), Part == Variable, !.
contains_var(Variable, Term) :- sub_var(Variable, Term).
free_of_var(Variable, Term) :- \+ sub_var(Variable, Term).
contains_term(Part, Term) :- sub_term(Part, Term), !.
occurrences_of_term(Part, Term, Count) :- aggregate_all(count, sub_term(Part, Term), Count).

mapargs(Goal, Before, After) :-
    ( nonvar(Before) -> functor(Before, Name, Arity), functor(After, Name, Arity) ; functor(After, Name, Arity), functor(Before, Name, Arity) ),
    Before =.. [_|Old], After =.. [_|New], maplist(Goal, Old, New).

is_of_type(Type, Term) :- catch(must_be(Type, Term), error(_, _), fail).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).

flag(Key, Old, Expression) :-
    functor(Key, Name, _), atom_concat('$flag ', Name, Global),
    ( '$global'(Global, Value) -> Old = Value ; Old = 0 ),
    ( atom(Expression) -> New = Expression ; New is Expression ),
    nb_setval(Global, New).

gensym(Base, Atom) :-
    ( '$global'('$gensym', Counts) -> true ; Counts = [] ),
    ( selectchk(Base-Last, Counts, Others) -> Count is Last+1 ; Count = 1, Others = Counts ),
    nb_setval('$gensym', [Base-Count|Others]), atom_concat(Base, Count, Atom).

reset_gensym :- nb_setval('$gensym', []).

recorda(Key, Term) :- recorda(Key, Term, _).
recordz(Key, Term) :- recordz(Key, Term, _).
recorded(Key, Term) :- recorded(Key, Term, _).
recorda(Key, Term, Reference) :- record(Key, Term, Reference, Fact), asserta(system:Fact).
recordz(Key, Term, Reference) :- record(Key, Term, Reference, Fact), assertz(system:Fact).
recorded(Key, Term, '$record'(Number)) :- ( var(Key) -> Own = Key ; record_key(Key, Own) ), system:'$record'(Own, Term, Number).
erase('$record'(Number)) :- must_be(integer, Number), retractall(system:'$record'(_, _, Number)).

record(Key, Term, '$record'(Number), '$record'(Own, Term, Number)) :- record_key(Key, Own), flag('$record', Number, Number+1).
record_key(Key, Own) :- functor(Key, Name, Arity), functor(Own, Name, Arity).

abolish(Qualified, Arity) :- strip_module(Qualified, Module, Name), abolish(Module:(Name/Arity)).

current_predicate(Name, Qualified) :-
    strip_module(Qualified, Module, Head),
    ( nonvar(Head) -> functor(Head, Name, Arity) ; true ), current_predicate(Module:(Name/Arity)), functor(Head, Name, Arity).

create_prolog_flag(Flag, Value, _) :- retractall(system:'$flag'(Flag, _)), assertz(system:'$flag'(Flag, Value)).
dcg_translate_rule(Rule, Clause) :- '$grammar_rule'(Rule, Clause).

call_dcg(Qualified, Start, End) :-
    strip_module(Qualified, Module, Body), '$grammar_rule'((body --> Body), (body(Start, End) :- Goal)), call(Module:Goal).

% For a file that the running program consults. The compiler does the same for the others.
table(Qualified) :-
    strip_module(Qualified, Module, Declared), must_be(callable, Declared),
    (   Declared = (First, Rest) -> table(Module:First), table(Module:Rest)
    ;   Declared = Name/Arity -> length(Marks, Arity), wrap(Module, Name, Marks)
    ;   Declared = Name//Count -> Arity is Count+2, table(Module:(Name/Arity))
    ;   Declared =.. [Name|Marks], wrap(Module, Name, Marks)
    ).

wrap(Module, Name, Marks) :-
    length(Marks, Arity), atom_concat(Name, ' tabled', Inner),
    moded(Marks, Module, Arguments, Passed, Modes, Values, Results),
    Head =.. [Name|Arguments], Goal =.. [Inner|Passed], Joins =.. [[]|Modes], Found =.. [[]|Values], Wanted =.. [[]|Results],
    '$redefine'(Module, Name, Arity), '$add_clause'(Module:(Head :- '$tabled'(Module:Goal, Found, Joins), Found = Wanted)),
    assertz(system:'$renamed'(Module, Name, Arity, Inner)).

moded([], _, [], [], [], [], []).
moded([Mark|Marks], Module, [Argument|Arguments], [Own|Passed], Modes, Values, Results) :-
    (   ( var(Mark) ; Mark == index ) -> Own = Argument, Modes = MoreModes, Values = MoreValues, Results = MoreResults
    ;   table_mode(Mark, Module, Mode), Modes = [Mode|MoreModes], Values = [Own|MoreValues], Results = [Argument|MoreResults]
    ),
    moded(Marks, Module, Arguments, Passed, MoreModes, MoreValues, MoreResults).

table_mode(Mark, Module, Mode) :-
    (   memberchk(Mark, [min, max, first, last, sum]) -> Mode = Mark
    ;   Mark == (-) -> Mode = first
    ;   Mark =.. [Kind, Named], memberchk(Kind, [lattice, po]) -> ( Named = Name/_ -> true ; Name = Named ), Mode =.. [Kind, Module:Name]
    ;   domain_error(table_mode, Mark)
    ).

tnot(Goal) :- \+ call(Goal).

option(Option, Options) :- select_option(Option, Options, _).
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

select_option(Option, Options, Rest) :-
    functor(Option, Name, Arity), functor(Found, Name, Arity),
    ( selectchk(Found, Options, Rest) -> Option = Found ; selectchk(Name = Value, Options, Rest), arg(1, Option, Value) ).

select_option(Option, Options, Rest, Default) :-
    functor(Option, Name, Arity), functor(Found, Name, Arity),
    ( select_option(Found, Options, Others) -> Option = Found, Rest = Others ; arg(1, Option, Default), Rest = Options ).

% The collector runs when it needs to, and there is no tracer to switch off.
garbage_collect.
style_check(_).
notrace.
nodebug.
