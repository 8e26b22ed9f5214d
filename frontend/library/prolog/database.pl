% The database
:- module(system, [assert/1, asserta/1, assertz/1, retract/1, retractall/1, clause/2, abolish/1, (dynamic)/1,
    current_predicate/1, predicate_property/2, strip_module/3, nb_setval/2, nb_getval/2, b_setval/2, b_getval/2,
    '$global'/2, '$procedure'/4]).
:- meta_predicate assert(:), asserta(:), assertz(:), retract(:), retractall(:), clause(:, ?), abolish(:), dynamic(:),
    current_predicate(:), predicate_property(:, ?), strip_module(:, -, -).
:- control((clause/2, retract/1)).
:- native((asserta/1, assertz/1, strip_module/3, nb_setval/2, nb_getval/2, b_setval/2, b_getval/2, '$global'/2,
    '$make_dynamic'/4, '$has_procedure'/3, '$optional'/3, '$abolish'/3, '$procedures'/1, '$procedure'/4)).
% For `recorda/3` and its family: a key, a term and a number.
:- dynamic('$record'/3).

assert(Clause) :- assertz(Clause).

retractall(Qualified) :-
    strip_module(Qualified, Module, Head),
    must_be(callable, Head),
    functor(Head, Name, Arity),
    '$make_dynamic'(Module, Name, Arity, false),
    ( retract(Module:(Head :- _)), fail ; true ).

abolish(Indicator) :- indicator(Indicator, Module, Name, Arity), '$abolish'(Module, Name, Arity).

dynamic(Indicators) :-
    forall(( listed(Indicators, One), indicator(One, Module, Name, Arity) ), '$make_dynamic'(Module, Name, Arity, true)).

% The parts of a declaration, in a list or joined by commas.
listed(Qualified, Item) :-
    strip_module(Qualified, Module, Items),
    must_be(nonvar, Items),
    (   Items = [Code|_], integer(Code) -> Item = Module:Items
    ;   ( Items = [First|Rest] ; Items = (First, Rest) ) -> ( listed(Module:First, Item) ; listed(Module:Rest, Item) )
    ;   Items \== [], Item = Module:Items
    ).

indicator(Qualified, Module, Name, Arity) :-
    strip_module(Qualified, Outer, Indicator),
    must_be(nonvar, Indicator),
    (   Indicator = Inner/Count -> Added = 0
    ;   Indicator = Inner//Count -> Added = 2
    ;   type_error(predicate_indicator, Indicator)
    ),
    strip_module(Outer:Inner, Module, Name),
    must_be(nonvar, Count), must_be(atom, Name), must_be(nonneg, Count),
    Arity is Count+Added,
    current_prolog_flag(max_arity, Most),
    ( Arity > Most -> throw(error(representation_error(max_arity), _)) ; true ).

current_predicate(Qualified) :-
    pattern(Qualified, user, Module, Indicator),
    (   var(Indicator) -> Indicator = Name/Arity
    ;   Indicator = Inner/Arity, pattern(Inner, _, _, Name), ( var(Name) ; atom(Name) ), ( var(Arity) ; integer(Arity) ) -> true
    ;   type_error(predicate_indicator, Indicator)
    ),
    ( nonvar(Inner), Inner = Home:_ -> true ; Home = Module ),
    (   atom(Home), atom(Name), integer(Arity) -> Arity >= 0, '$has_procedure'(Home, Name, Arity)
    ;   '$procedures'(All), member(Home:(Name/Arity), All)
    ).

% As `strip_module/3`, but the module may be unbound.
pattern(Term, Outer, Module, Plain) :-
    ( nonvar(Term), Term = Inner:Rest -> pattern(Rest, Inner, Module, Plain) ; Module = Outer, Plain = Term ).

predicate_property(Qualified, Property) :-
    pattern(Qualified, user, Module, Head),
    (   nonvar(Head) -> ( var(Module) -> Module = user ; true )
    ;   current_predicate(Module:(Name/Arity)), functor(Head, Name, Arity)
    ),
    '$procedure'(Module:Head, Home, Kind, Count),
    (   Property = Kind
    ;   Home == system, Property = built_in
    ;   Home \== system, Home \== Module, Property = imported_from(Home)
    ;   integer(Count), Property = number_of_clauses(Count)
    ;   ( Property == defined ; Property == visible )
    ).
