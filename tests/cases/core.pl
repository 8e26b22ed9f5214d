:- use_module(prolog/compiled).
:- use_module(prolog/interpreted).
:- op(700, xfx, likes).
:- dynamic item/1, pair/2, rule/1.
:- assertz(item(set_up)).
:- initialization(main).

main :- write(started), nl.

ann likes bob.

rule(X) :- item(X), ( X = f(_) -> true ; \+ X == 'A b' ).

private :- writeln(user).
append(own, own, own).

%? compiled:failures(A), interpreted:failures(B), aggregate_all(count, compiled:name_of(_), _N), _N > 20
%= A = []
%= B = []
%= succeeded

%run
%= started

%? item(X), Y likes Z, T = (Y likes Z)
%= X = set_up
%= Y = ann
%= Z = bob
%= T = ann likes bob
%= succeeded

%? append(X, _, _), atom_concat(a, b, Y), bagof(_A, member(_A, [1]), L)
%= X = own
%= Y = ab
%= L = [1]
%= succeeded

%? compiled:(is_determinate(sign(-1, _)), is_determinate(sign(0, _)), is_determinate(larger(2, 1, _)))
%= succeeded

% The logical update view.
%? assertz(item(b)), forall(item(_X), assertz(item(f(_X)))), findall(_Y, (item(_Y), retractall(item(_))), L), \+ item(_)
%= L = [set_up,b,f(set_up),f(b)]
%= succeeded

%? forall(between(1, 50, _I), (_K is _I mod 10, assertz(pair(_K, _I)))), asserta(pair(_, any)), retract(pair(3, 23)), findall(_V, pair(3, _V), A), findall(_V, pair(x, _V), B), retract(pair(x, any)), findall(_V, pair(4.0, _V), C)
%= A = [any,3,13,33,43]
%= B = [any]
%= C = []
%= succeeded

%? listing(rule/1)
%= :- dynamic rule/1.
%=
%= rule(A) :-
%=     item(A),
%=     (   A = f(_)
%=     ->  true
%=     ;   \+A == 'A b'
%=     ).
%=
%= succeeded

%? catch(assertz(main), error(A, _), true), catch(clause(main, _), error(B, _), true), abolish(item/1), catch(item(_), error(C, _), true)
%= A = permission_error(modify,static_procedure,main/0)
%= B = permission_error(access,private_procedure,main/0)
%= C = existence_error(procedure,item/1)
%= succeeded

%? use_module('prolog/late.txt'), findall(_X-_Y, edge(_X, _Y), L), twice(private), current_op(P, _, ===>)
%= loaded
%= user
%= user
%= L = [a-b,b-c]
%= P = 700
%= succeeded

%? read(user, X), read_term(_T, [variable_names(_Ns), singletons([N = _])]), get_char(C), read_line_to_codes(user, L), read(E)
%in a+b*c. p(X, Y, X).
%in hi
%= X = a+b*c
%= N = 'Y'
%= C = h
%= L = [105]
%= E = end_of_file
%= succeeded

%? open('prolog/late.txt', read, _S, [type(binary), alias(in)]), get_byte(in, B), catch(get_char(in, _), error(E, _), true), close(in), \+ stream_property(_, alias(in))
%= B = 58
%= E = permission_error(input,binary_stream,in)
%= succeeded

%? set_prolog_flag(double_quotes, chars), char_conversion(x, y), set_prolog_flag(char_conversion, on), read(T)
%in f(x, "x").
%= T = f(y,[x])
%= succeeded

%? compiled:sign(_, _)
%exit 4
%err an argument is not bound
%err checks.pl:20

%? write(bye), halt(7)
%= bye
%exit 7
