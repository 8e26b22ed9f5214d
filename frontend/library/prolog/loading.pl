% Loading files while the program runs
:- module(system, [consult/1, compile/1, ensure_loaded/1, use_module/1, use_module/2, expand_term/2,
    (initialization)/1, (discontiguous)/1, (multifile)/1, (meta_predicate)/1, '$load_terms'/6, '$add_clause'/1, '$redefine'/3]).
:- meta_predicate consult(:), compile(:), ensure_loaded(:), use_module(:), use_module(:, ?), initialization(0),
    meta_predicate(:), multifile(:).
:- native(('$add_clause'/1, '$redefine'/3, '$import'/4, '$set_meta'/4)).
% `'$compiled'(Stem, Module, Exports)` and `'$loaded'(File, Module, Exports)` are for each file that is there already.
% `'$renamed'(Module, Name, Arity, Other)` is for a predicate that is tabled, whose clauses go under the other name.
:- dynamic(('$compiled'/3, '$loaded'/3, '$shared'/3, '$renamed'/4)).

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
    '$compiled'(Stem, Home, Exports), member(Extension, ['', '.pl', '.prolog', '.pro']), atom_concat(Stem, Extension, Last), !.
load_path(Path, When, Module, Home, Exports) :-
    ( '$global'('$folder', Outer) -> true ; Outer = '' ),
    (   member(Folder, [Outer, '']), member(Extension, ['.pl', '.prolog', '.pro', '']),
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
    ;   nonvar(Term), Term = (:- Directive), nonvar(Directive), is_conditional(Directive, Stream, Module)
    ->  load_terms([], Stream, Module, Seen, Goals)
    ;   expand_term(Term, Expanded),
        ( is_list(Expanded) -> Terms = Expanded ; Terms = [Expanded] ),
        load_all(Terms, Module, Seen, More, Goals, Later),
        load_terms([], Stream, Module, More, Later)
    ).

% A branch that ends has been taken, so the others are skipped.
is_conditional(if(Condition), Stream, Module) :-
    (   call(Module:Condition) -> true
    ;   skip_branch(Stream, 0, End), ( End = elif(Next) -> is_conditional(if(Next), Stream, Module) ; true )
    ).
is_conditional(elif(_), Stream, Module) :- is_conditional(else, Stream, Module).
is_conditional(else, Stream, _) :- repeat, skip_branch(Stream, 0, End), End == endif, !.
is_conditional(endif, _, _).

skip_branch(Stream, Depth, End) :-
    catch(read(Stream, Term), error(syntax_error(_), _), Term = skipped),
    (   Term == end_of_file -> End = endif
    ;   subsumes_term((:- if(_)), Term) -> Deeper is Depth+1, skip_branch(Stream, Deeper, End)
    ;   Depth > 0 -> ( Term == (:- endif) -> Outer is Depth-1 ; Outer = Depth ), skip_branch(Stream, Outer, End)
    ;   member(End, [elif(_), else, endif]), subsumes_term((:- End), Term) -> Term = (:- End)
    ;   skip_branch(Stream, Depth, End)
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
    ;   ( Term = (Qualified :- Body) -> true ; Qualified = Term, Body = true ),
        strip_module(Module:Qualified, Home, Head), functor(Head, Own, Arity),
        (   '$renamed'(Home, Own, Arity, Name) -> Head =.. [_|Arguments], Renamed =.. [Name|Arguments], Clause = (Home:Renamed :- Body)
        ;   Name = Own, Clause = Term
        ),
        (   ( get_assoc(Home:Name/Arity, Seen, _) ; '$shared'(Home, Name, Arity) ) -> More = Seen
        ;   put_assoc(Home:Name/Arity, Seen, [], More), ( atom(Name) -> '$redefine'(Home, Name, Arity) ; true )
        ),
        '$add_clause'(Module:Clause),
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
