% Attributed variables
:- module(library, [put_attr/3, get_attr/3, del_attr/2, get_attrs/2, del_attrs/1, attvar/1, term_attvars/2, copy_term/3,
    copy_term_nat/2, '$constrained'/2, '$constrained'/3, '$residue'/2]).
:- native((put_attr/3, get_attr/3, del_attr/2, get_attrs/2, attvar/1, term_attvars/2, copy_term_nat/2)).

% The engine calls this before the next goal, with the attributes and the value of each variable that has been bound.
'$wake'([]).
'$wake'([Attributes, Value|Others]) :- run_hooks(Attributes, Value), '$wake'(Others).

run_hooks([], _).
run_hooks(att(Module, Own, Others), Value) :-
    ( Module == '$watchers' -> wake_watchers(Own) ; call(Module:attr_unify_hook, Own, Value) ), run_hooks(Others, Value).

del_attrs(Variable) :- ( get_attrs(Variable, att(Module, _, _)) -> del_attr(Variable, Module), del_attrs(Variable) ; true ).

copy_term(Term, Copy, Goals) :-
    (   term_attvars(Term, []) -> copy_term_nat(Term, Copy), Goals = []
    ;   findall(Plain, '$residue'(Term, Plain), [Copy-Goals])
    ).

'$residue'(Term, Plain) :- residue(Term, Own), copy_term_nat(Term-Own, Plain).

% The goals that stand for a term's attributes. It deletes those, and goes on with any that the goals lead to.
residue(Term, Goals) :-
    term_attvars(Term, Variables),
    (   Variables == [] -> Goals = []
    ;   goals_of_each(Variables, Own), each_without_attributes(Variables), append(Own, Later, Goals), residue(Own, Later)
    ).

each_without_attributes([]).
each_without_attributes([Variable|Variables]) :- del_attrs(Variable), each_without_attributes(Variables).

goals_of_each([], []).
goals_of_each([Variable|Variables], Goals) :-
    ( get_attrs(Variable, Attributes) -> goals_of(Attributes, Variable, Goals, Rest) ; Goals = Rest ), goals_of_each(Variables, Rest).

goals_of([], _, Rest, Rest).
goals_of(att(Module, Value, Others), Variable, Goals, Rest) :-
    (   Module == '$watchers' -> reverse(Value, Watchers), watcher_goals(Watchers, Goals, More)
    ;   '$has_procedure'(Module, attribute_goals, 3), call(Module:attribute_goals, Variable, Goals, More) -> true
    ;   Goals = [put_attr(Variable, Module, Value)|More]
    ),
    goals_of(Others, Variable, More, Rest).

% Finite-domain constraints live in the solver, so `copy_term/2` and `findall/3` copy them as goals and post them again.
'$constrained'(Term, Copy) :- copy_term(Term, Plain, Goals), post_each(Goals), Copy = Plain.

'$constrained'(Solutions, List, Tail) :- revived(Solutions, Found, Tail), List = Found.

revived([], Tail, Tail).
revived([Solution|Solutions], [Term|Terms], Tail) :-
    ( nonvar(Solution), Solution = '$constrained'(Term, Goals) -> post_each(Goals) ; Term = Solution ), revived(Solutions, Terms, Tail).

% The program may have its own predicate by the name of a constraint.
post_each([]).
post_each([Goal|Goals]) :-
    ( functor(Goal, Name, Arity), '$optional'(Name, Arity, _) -> call('$clpfd':Goal) ; call(Goal) ), post_each(Goals).
