% Loading files while the program runs
:- module(system, [consult/1, compile/1, ensure_loaded/1, use_module/1, use_module/2, expand_term/2,
    (initialization)/1, (discontiguous)/1, (multifile)/1, (meta_predicate)/1, '$load_terms'/6, '$answer'/1]).
:- meta_predicate consult(:), compile(:), ensure_loaded(:), use_module(:), use_module(:, ?), initialization(0),
    meta_predicate(:), multifile(:).
:- native(('$add_clause'/1, '$redefine'/3, '$import'/4, '$set_meta'/4, '$wants_more'/0)).
% `'$compiled'(Stem, Module, Exports)` and `'$loaded'(File, Module, Exports)` are for each file that is there already.
:- dynamic(('$compiled'/3, '$loaded'/3, '$shared'/3)).

compile(Files) :- consult(Files).
consult(Files) :- forall(listed(Files, File), load(File, again, all)).
ensure_loaded(Files) :- forall(listed(Files, File), load(File, once, all)).
use_module(Files) :- ensure_loaded(Files).
use_module(File, Imports) :- must_be(list, Imports), load(File, once, Imports).

load(Qualified, When, Wanted) :-
    strip_module(Qualified, Module, Name),
    must_be(nonvar, Name),
    (   Name = library(_) -> true
    ;   path(Name, Path), load_path(Path, When, Module, Home, Exports),
        ( Wanted == all -> Imports = Exports ; Imports = Wanted ),
        forall(( member(One, Imports), One \= op(_, _, _), indicator(One, _, Own, Arity) ), '$import'(Module, Own, Arity, Home))
    ).

path(Name, Path) :- nonvar(Name), Name = Folder/Last, !, path(Folder, Front), atomic_list_concat([Front, Last], /, Path).
path(Name, Path) :- ( is_list(Name) -> atom_codes(Path, Name) ; atom_string(Name, Text), atom_string(Path, Text) ).

load_path(Path, _, _, Home, Exports) :-
    atomic_list_concat(Parts, /, Path), last(Parts, Last),
    '$compiled'(Stem, Home, Exports), ( Stem == Last ; atom_concat(Stem, '.pl', Last) ), !.
load_path(Path, When, Module, Home, Exports) :-
    ( '$global'('$folder', Outer) -> true ; Outer = '' ),
    (   member(Folder, [Outer, '']), member(Extension, ['.pl', '']),
        atomic_list_concat([Folder, Path, Extension], File), exists_file(File)
    ->  true
    ;   existence_error(source_sink, Path)
    ),
    (   When == once, '$loaded'(File, Home, Exports) -> true
    ;   atomic_list_concat(Parts, /, File), last(Parts, Last), atom_concat(Inner, Last, File),
        open(File, read, Stream),
        nb_setval('$folder', Inner),
        call_cleanup('$load_terms'(Stream, File, Module, Home, Exports, Goals), system:(close(Stream), nb_setval('$folder', Outer))),
        forall(member(Goal, Goals), run_directive(Goal))
    ).

'$load_terms'(Stream, File, Outer, Module, Exports, Goals) :-
    read(Stream, First),
    (   subsumes_term((:- module(_, _)), First)
    ->  First = (:- module(Module, Exports)), must_be(atom, Module), must_be(list, Exports),
        forall(member(op(Priority, Specifier, Names), Exports), op(Priority, Specifier, Names)),
        Terms = []
    ;   Module = Outer, Exports = [], Terms = [First]
    ),
    asserta(system:'$loaded'(File, Module, Exports)),
    load_terms(Terms, Stream, Module, t, Goals).

% `Seen` has the predicates that this file has had clauses for. The goals run when it is loaded.
load_terms([], Stream, Module, Seen, Goals) :- read(Stream, Term), load_terms([Term], Stream, Module, Seen, Goals).
load_terms([Term], Stream, Module, Seen, Goals) :-
    (   Term == end_of_file -> Goals = []
    ;   expand_term(Term, Expanded),
        ( is_list(Expanded) -> Terms = Expanded ; Terms = [Expanded] ),
        load_all(Terms, Module, Seen, More, Goals, Later),
        load_terms([], Stream, Module, More, Later)
    ).

load_all([], _, Seen, Seen, Goals, Goals).
load_all([Term|Terms], Module, Seen, Last, Goals, Later) :-
    must_be(callable, Term),
    (   ( Term = (:- Goal) ; Term = (?- Goal) )
    ->  More = Seen,
        (   subsumes_term(initialization(_), Goal) -> arg(1, Goal, Start), Goals = [Module:Start|Others]
        ;   subsumes_term(encoding(_), Goal) -> Goals = Others
        ;   Goals = Others, run_directive(Module:Goal)
        )
    ;   ( Term = (Qualified :- _) -> true ; Qualified = Term ),
        strip_module(Module:Qualified, Home, Head), functor(Head, Name, Arity),
        (   ( get_assoc(Home:Name/Arity, Seen, _) ; '$shared'(Home, Name, Arity) ) -> More = Seen
        ;   put_assoc(Home:Name/Arity, Seen, [], More), ( atom(Name) -> '$redefine'(Home, Name, Arity) ; true )
        ),
        '$add_clause'(Module:Term),
        Goals = Others
    ),
    load_all(Terms, Module, More, Last, Others, Later).

run_directive(Goal) :- ( call(Goal) -> true ; format(user_error, "warning: the directive ~q failed~n", [Goal]) ).

expand_term(Term, Expanded) :-
    (   var(Term) -> Found = Term
    ;   '$procedure'(term_expansion(_, _), _, _, _), call(term_expansion, Term, Found) -> true
    ;   Term = (_ --> _) -> '$grammar_rule'(Term, Found)
    ;   Found = Term
    ),
    Expanded = Found.

initialization(Goal) :- run_directive(Goal).

discontiguous(Indicators) :- forall(listed(Indicators, One), indicator(One, _, _, _)).

multifile(Indicators) :-
    forall(( listed(Indicators, One), indicator(One, Module, Name, Arity) ), assertz(system:'$shared'(Module, Name, Arity))).

meta_predicate(Heads) :-
    forall(listed(Heads, Module:Head),
        ( Head =.. [Name|Marks], length(Marks, Arity), meta_bits(Marks, Bits), '$set_meta'(Module, Name, Arity, Bits) )).

meta_bits([], 0).
meta_bits([Mark|Marks], Bits) :-
    meta_bits(Marks, Higher), ( ( integer(Mark) ; memberchk(Mark, [:, ^, //]) ) -> Bits is 2*Higher+1 ; Bits is 2*Higher ).

% For `parlogc repl`.
'$answer'(Text) :-
    atom_to_term(Text, Query, Names),
    ( subsumes_term((?- _), Query) -> arg(1, Query, Goal) ; Goal = Query ),
    (   call_cleanup(Goal, IsLast = true),
        show_bindings(Names, Names),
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
