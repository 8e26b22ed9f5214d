% Constraints, after `use_module(library(clpfd))`
:- module('$clpfd', [op(760, yfx, #<==>), op(760, yfx, #<=>), op(750, xfy, #==>), op(750, xfy, #=>), op(750, yfx, #<==),
    op(750, yfx, #<=), op(740, yfx, #\/), op(730, yfx, #\), op(720, yfx, #/\), op(710, fy, #\), op(700, xfx, #=),
    op(700, xfx, #\=), op(700, xfx, #<), op(700, xfx, #=<), op(700, xfx, #>), op(700, xfx, #>=), op(700, xfx, in),
    op(700, xfx, ins), op(450, xfx, ..), op(150, fx, #),
    (#=)/2, (#\=)/2, (#<)/2, (#=<)/2, (#>)/2, (#>=)/2, (#<==>)/2, (#<=>)/2, (#==>)/2, (#=>)/2, (#<==)/2, (#<=)/2, (#\/)/2,
    (#/\)/2, (#\)/2, (#\)/1, (in)/2, (ins)/2, domain/3, all_different/1, all_distinct/1, sum/3, scalar_product/4, count/4,
    element/3, tuples_in/2, global_cardinality/2, global_cardinality/3, circuit/1, cumulative/1, cumulative/2, serialized/2,
    disjoint2/1, chain/2, lex_chain/1, automaton/3, automaton/8, zcompare/3, fd_var/1, fd_inf/2, fd_sup/2, fd_min/2, fd_max/2,
    fd_size/2, fd_dom/2, fd_degree/2, indomain/1, label/1, labeling/2]).
:- native(('$fd_relate'/3, '$fd_assume'/1, '$fd_ins'/2, '$fd_global'/1, '$fd_unify'/2, '$fd_resume'/1, '$fd_about'/3,
    '$fd_goals'/3, '$fd_search'/4, '$fd_choose'/5, '$fd_branch'/3, '$fd_improve'/1, '$fd_best'/2)).
% These are compiled with every program, so that its queries are as fast.
:- public((attr_unify_hook/2, attribute_goals/3, search/3)).

attr_unify_hook(Number, Other) :- '$fd_unify'(Number, Other).
attribute_goals(Variable, Goals, Rest) :- '$fd_goals'(Variable, Goals, Rest).

X #= Y :- '$fd_relate'(#=, X, Y).
X #\= Y :- '$fd_relate'(#\=, X, Y).
X #< Y :- '$fd_relate'(#<, X, Y).
X #=< Y :- '$fd_relate'(#=<, X, Y).
X #> Y :- '$fd_relate'(#>, X, Y).
X #>= Y :- '$fd_relate'(#>=, X, Y).

P #<==> Q :- '$fd_assume'(P #<==> Q).
P #<=> Q :- '$fd_assume'(P #<==> Q).
P #==> Q :- '$fd_assume'(P #==> Q).
P #=> Q :- '$fd_assume'(P #==> Q).
P #<== Q :- '$fd_assume'(Q #==> P).
P #<= Q :- '$fd_assume'(Q #==> P).
P #\/ Q :- '$fd_assume'(P #\/ Q).
P #/\ Q :- '$fd_assume'(P #/\ Q).
P #\ Q :- '$fd_assume'(P #\ Q).
#\ P :- '$fd_assume'(#\ P).

X in Domain :- '$fd_ins'([X], Domain).
Xs ins Domain :- '$fd_ins'(Xs, Domain).
domain(Xs, Low, High) :- '$fd_ins'(Xs, Low..High).

all_different(Xs) :- '$fd_global'(all_different(Xs)).
all_distinct(Xs) :- '$fd_global'(all_distinct(Xs)).
element(Index, Xs, X) :- '$fd_global'(element(Index, Xs, X)).
tuples_in(Tuples, Relation) :- '$fd_global'(tuples_in(Tuples, Relation)).
global_cardinality(Xs, Counts) :- '$fd_global'(global_cardinality(Xs, Counts)).
circuit(Nexts) :- '$fd_global'(circuit(Nexts)).
cumulative(Tasks) :- '$fd_global'(cumulative(Tasks, 1)).

cumulative(Tasks, Options) :-
    must_be(list, Options), ( memberchk(limit(Limit), Options) -> true ; Limit = 1 ), '$fd_global'(cumulative(Tasks, Limit)).

sum(Xs, Comparison, Right) :- must_be(list, Xs), total(Xs, 0, Left), '$fd_relate'(Comparison, Left, Right).

total([], Sum, Sum).
total([X|Xs], Before, Sum) :- total(Xs, Before+X, Sum).

scalar_product(Factors, Xs, Comparison, Right) :-
    must_be(list(integer), Factors), must_be(list, Xs), products(Factors, Xs, Terms), sum(Terms, Comparison, Right).

products([], [], []).
products([Factor|Factors], [X|Xs], [Factor*X|Terms]) :- products(Factors, Xs, Terms).

count(Value, Xs, Comparison, Count) :- maplist(equality(Value), Xs, Truths), sum(Truths, Comparison, Count).
equality(X, Y, Truth) :- X #= Y #<==> Truth.

% Each row of the matrix has a variable's cost for each key.
global_cardinality(Xs, Counts, Options) :-
    must_be(list, Options), global_cardinality(Xs, Counts),
    ( memberchk(cost(Cost, Matrix), Options) -> pairs_keys(Counts, Keys), maplist(cost(Keys), Xs, Matrix, Costs), sum(Costs, #=, Cost) ; true ).

cost(Keys, X, Row, Cost) :- transpose([Keys, Row], Relation), tuples_in([[X, Cost]], Relation).

serialized(Starts, Durations) :- must_be(list(integer), Durations), pairs_keys_values(Tasks, Starts, Durations), each_pair(Tasks, one_by_one).
one_by_one(S1-D1, S2-D2) :- S1+D1 #=< S2 #\/ S2+D2 #=< S1.

disjoint2(Rectangles) :- must_be(list, Rectangles), each_pair(Rectangles, side_by_side).

side_by_side(One, Other) :-
    One =.. [_, X1, W1, Y1, H1], Other =.. [_, X2, W2, Y2, H2], X1+W1 #=< X2 #\/ X2+W2 #=< X1 #\/ Y1+H1 #=< Y2 #\/ Y2+H2 #=< Y1.

each_pair([], _).
each_pair([X|Xs], Goal) :- maplist(call(Goal, X), Xs), each_pair(Xs, Goal).

chain(Xs, Comparison) :- must_be(list, Xs), ( Xs = [First|Rest] -> foldl(link(Comparison), Rest, First, _) ; true ).
link(Comparison, X, Before, X) :- '$fd_relate'(Comparison, Before, X).

lex_chain(Lists) :- must_be(list(list), Lists), ( Lists = [First|Rest] -> foldl(lex_link, Rest, First, _) ; true ).
lex_link(Ys, Xs, Ys) :- foldl(lex_pair, Xs, Ys, 1, _).

% The truth values say whether the lists are equal so far.
lex_pair(X, Y, Before, After) :- Before #==> X #=< Y, After #<==> Before #/\ X #= Y.

automaton(Labels, Nodes, Arcs) :- automaton(Labels, _, Labels, Nodes, Arcs, [], [], _).

% A table relates each step's two states, its label and the number of its arc. The arc says how the counters change.
automaton(Sequence, Template, Labels, Nodes, Arcs, Counters, Initial, Final) :-
    must_be(list, Labels), must_be(list, Nodes), must_be(list, Arcs), ( var(Sequence) -> Sequence = Labels ; true ),
    findall(Node, ( member(Own, Nodes), arg(1, Own, Node) ; member(Arc, Arcs), member(At, [1, 3]), arg(At, Arc, Node) ), Named),
    list_to_set(Named, States),
    findall([From, Label, To, Number], numbered_arc(Arcs, States, Number, From, Label, To), Relation),
    state_among(source, Nodes, States, First),
    foldl(automaton_step(Relation, Template-Counters-Arcs), Sequence, Labels, First-Initial, Last-Final),
    state_among(sink, Nodes, States, Last).

numbered_arc(Arcs, States, Number, From, Label, To) :-
    nth1(Number, Arcs, Arc), Arc =.. [arc, Start, Label, End|_], once(nth1(From, States, Start)), once(nth1(To, States, End)).

state_among(Kind, Nodes, States, State) :-
    findall([Number], ( member(Own, Nodes), Own =.. [Kind, Node], nth1(Number, States, Node) ), Rows), tuples_in([[State]], Rows).

automaton_step(Relation, Rules, Item, Label, From-Before, To-After) :-
    tuples_in([[From, Label, To, Number]], Relation),
    (   Before == [] -> After = []
    ;   copy_term_nat(Rules, Item-Before-Arcs), maplist(updates(Before), Arcs, Rows), transpose(Rows, Columns), maplist(element(Number), Columns, After)
    ).

updates(Before, Arc, After) :- ( Arc = arc(_, _, _, Expressions) -> maplist(#=, After, Expressions) ; After = Before ).

zcompare(Order, X, Y) :-
    (   nonvar(Order) -> must_be(oneof([<, =, >]), Order), atom_concat(#, Order, Comparison), '$fd_relate'(Comparison, X, Y)
    ;   integer(X), integer(Y) -> compare(Order, X, Y)
    ;   X == Y -> X in inf..sup, Order = (=)
    ;   freeze(Order, zcompare(Order, X, Y)), maplist(order_if(Order), [<, =, >], [X #< Y, X #= Y, X #> Y])
    ).

order_if(Order, Name, Formula) :- Formula #<==> Truth, freeze(Truth, ( Truth =:= 1 -> Order = Name ; true )).

fd_var(X) :- get_attr(X, '$clpfd', _).
fd_inf(X, Low) :- '$fd_about'(inf, X, Low).
fd_sup(X, High) :- '$fd_about'(sup, X, High).
fd_min(X, Low) :- '$fd_about'(inf, X, Low).
fd_max(X, High) :- '$fd_about'(sup, X, High).
fd_size(X, Size) :- '$fd_about'(size, X, Size).
fd_dom(X, Domain) :- '$fd_about'(dom, X, Domain).
fd_degree(X, Degree) :- '$fd_about'(degree, X, Degree).

indomain(X) :- label([X]).
label(Xs) :- '$fd_search'(Xs, [], [], Search), search(Search, 0, []).

labeling(Options, Xs) :- must_be(list, Options), read_options(Options, Settings, Objectives), optimised(Objectives, Settings, Xs).

read_options([], [], []).
read_options([Option|Options], Settings, Objectives) :-
    must_be(nonvar, Option),
    (   memberchk(Option, [leftmost, ff, ffc, min, max, up, down, step, enum, bisect, all]) -> Settings = [Option|More], Objectives = Later
    ;   objective(Option, Objective) -> Settings = More, Objectives = [Objective|Later]
    ;   domain_error(labeling_option, Option)
    ),
    read_options(Options, More, Later).

% SICStus Prolog's two give only the best solution.
objective(min(E), all-E).
objective(max(E), all-(-E)).
objective(minimize(E), best-E).
objective(maximize(E), best-(-E)).

% Branch and bound finds the least value. The solutions that have it come first, and then the others in the same way.
optimised([], Settings, Xs) :- '$fd_search'(Xs, Settings, [], Search), search(Search, 0, []).
optimised([Which-Expression|Objectives], Settings, Xs) :- Cost #= Expression, by_cost(Which, Cost, Objectives, Settings, Xs).

by_cost(Which, Cost, Objectives, Settings, Xs) :-
    '$fd_search'(Xs, Settings, [Cost], Search),
    ( search(Search, 0, []), '$fd_improve'(Search) ; '$fd_best'(Search, Best) ),
    (   Which == best -> Cost = Best, once(optimised(Objectives, Settings, Xs))
    ;   ( Cost = Best, optimised(Objectives, Settings, Xs) ; Cost #> Best, by_cost(Which, Cost, Objectives, Settings, Xs) )
    ).

search(Search, From, Last) :- '$fd_choose'(Search, From, Last, First, X), branch(X, Search, First).

branch([], _, _) :- !.
branch(X, Search, From) :- '$fd_branch'(Search, X, 1), search(Search, From, []).
branch(X, Search, From) :- '$fd_branch'(Search, X, 2), search(Search, From, X).
