% What the files of checks share. `failures/1` lists the checks that do not succeed.

:- meta_predicate all(?, 0, ?), throws(0, ?), written(0, ?).

all(Template, Goal, Expected) :- findall(Template, Goal, Found), Found =@= Expected.
throws(Goal, Formal) :- catch(( Goal, fail ), error(Found, _), true), subsumes_term(Formal, Found).
written(Goal, Text) :- with_output_to(atom(Found), Goal), Found == Text.

failures(Failures) :-
    findall(Failure, ( clause(check(Name), _), catch(( \+ check(Name), Failure = Name ), Ball, Failure = Name-Ball) ), Failures).
