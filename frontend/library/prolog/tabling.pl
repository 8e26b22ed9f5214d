% Tabling
:- module(library, [abolish_all_tables/0, '$tabled'/3]).
:- control(('$tabled'/3, '$add_answer'/0, '$complete'/1, '$next_answer'/3)).
:- native(abolish_all_tables/0).

% The engine calls this with the modes of a subgoal's arguments, their best values so far, and those of a new answer.
'$join'(Modes, Old, New, Joined) :- functor(Modes, Name, Arity), functor(Joined, Name, Arity), join_each(Arity, Modes, Old, New, Joined).

join_each(0, _, _, _, _) :- !.
join_each(N, Modes, Old, New, Joined) :-
    arg(N, Modes, Mode), arg(N, Old, A), arg(N, New, B), arg(N, Joined, C), joined(Mode, A, B, C),
    M is N-1, join_each(M, Modes, Old, New, Joined).

joined(min, Old, New, Best) :- ( New @< Old -> Best = New ; Best = Old ).
joined(max, Old, New, Best) :- ( New @> Old -> Best = New ; Best = Old ).
joined(first, Old, _, Old).
joined(last, _, New, New).
joined(sum, Old, New, Sum) :- Sum is Old+New.
joined(lattice(Join), Old, New, Joined) :- call(Join, Old, New, Joined), !.
joined(po(IsBetter), Old, New, Best) :- ( call(IsBetter, Old, New) -> Best = Old ; Best = New ).
