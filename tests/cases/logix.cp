-language([evaluate, compound, colon]).
-export(all).
-mode(trust).
-include(logix # limits).

Sign ::= plus ; other.
procedure signs([Number], [Sign]).

signs([X|Xs], Ss) :- X > 0 : Ss = [plus|Ss'] | signs(Xs, Ss') ;
signs([X|Xs], Ss) :- known(X), X =< 0 : Ss = [other|Ss'] | signs(Xs, Ss') ;
signs([], Ss) :- true : Ss = [] | true.

%? signs([3, 0], Ss)
%= Ss = [plus,other]
%= succeeded

% The head only matches.
%? signs(_Xs, Ss)
%= deadlocked
%exit 3

%? signs(_Xs?, Ss), _Xs = [-1.5]
%= Ss = [other]
%= succeeded

% A tell binds all or nothing, and its failure is only the clause's.
both(A, B, Which) :-
    true : A = 1, B = 2, Which = first;
    otherwise : Which = second, A = _, B = _ .

%? both(A, 3, W), A = 7
%= A = 7
%= W = second
%= succeeded

%? both(A, B, W)
%= A = 1
%= B = 2
%= W = first
%= succeeded

%? both(_A?, _B, _W)
%= deadlocked
%exit 3

pairs(Out, X) :- true : Out ! X, Out' ! f(Y?), Out'' = [], Y = X.
view(X, Y) :- Y = X?.

%? pairs(Out, a), view(_X, Y), _X = b
%= Out = [a,f(a)]
%= Y = b
%= succeeded

% A structure is a tuple, and a string is a name.
parts(Name(Argument), Name^, Argument^).
parts({Only}, Only^, none^).

%? parts(f(x), A, B), parts({1, 2}, C, D), parts({"it's"}, E, F), G = {A, B}, H = C(D), I = {-, 1, 2}
%= A = f
%= B = x
%= C = 1
%= D = 2
%= E = 'it\'s'
%= F = none
%= G = f(x)
%= H = {1,2}
%= I = 1-2
%= succeeded

kind(X, Kind) :-
    integer(X) : Kind = integer;
    real(X) : Kind = real;
    string(X) : Kind = string;
    list(X) : Kind = list;
    tuple(X), arity(X, N), arg(1, X, First) : Kind = tuple(N, First);
    otherwise, constant(X) : Kind = nil.

kinds(Xs, Ks) :- Xs ? X | Ks ! K, kind(X, K), self; Xs = [] : Ks = [].

%? kinds([1, 2.5, abc, "a b", [x], g(1, 2), {[]}, []], Ks)
%= Ks = [integer,real,string,string,list,tuple(3,g),tuple(1,[]),nil]
%= succeeded

sums(A, B, [Q?, R?, M?, N?, C?, L?]^) :-
    Q := A / B, R := real(A) / B, M := A \ B, N := integer(R?) + ~0, C := ascii('a') + ascii(lf),
    L := string_length(abc) * arity(f(x)).

%? sums(-7, 2, S)
%= S = [-3,-3.5,-1,-4,107,6]
%= succeeded

% A test of what is no number fails.
size(X, Size) :- X > LIMIT : Size = large; 10 / X > 4 : Size = tiny; otherwise : Size = other, X = _ .

%? size(4, A), size(2, B), size(0, C), size(many, D), size(f(1), E)
%= A = large
%= B = tiny
%= C = other
%= D = other
%= E = other
%= succeeded

kernels(Results) :-
    plus(1, 2, A), diff(A, 5, B), times(B, B, C), div(C, 3, D), mod(C, 3, 1), bitwise_or(D, 6, E),
    string_to_dlist(ab, L, [99]), list_to_string(L, S), convert_to_integer('12', I), convert_to_real(I, R),
    convert_to_string(I, T), make_tuple(2, U), arg(1, U, S^), arg(2, U, E^), nth_char(2, S, N) :
        Results = [U, R, T, N].

%? kernels(R)
%= R = [abc(7),12.0,'12',98]
%= succeeded

%? convert_to_string(2.5, A), string_to_dlist(A?, B, []), list_to_tuple([f, A], C), tuple_to_dlist(C?, D, []), length(D?, E)
%= A = '2.5'
%= B = [50,46,53]
%= C = f('2.5')
%= D = [f,'2.5']
%= E = 2
%= succeeded

rising(Xs, Answer) :-
    Xs ? X, Xs' = [Y|_], X @< Y | self;
    Xs = [_] : Answer = yes;
    otherwise : Answer = no, Xs = _ .

%? rising([1, 1.5, 2, '', a, b, [], [a], [b], {z}, f(a), g(a), f(a, a)], A), rising([a, 1], B)
%= A = yes
%= B = no
%= succeeded

unlike(X, Answer) :- X =\= f(_, b) : Answer = yes; X =?= f(_, b) : Answer = no.

%? unlike(f(_, c), A), unlike(f(_, b), B), unlike(g, C), unlike(f(a, _X), D), _X = b
%= A = yes
%= B = no
%= C = yes
%= D = no
%= succeeded

% `otherwise` waits for the clauses before it, and the clauses after it do not.
pick(X, Stop, Answer) :-
    X = a : Answer = a, Stop = _ ;
    otherwise : Answer = other, X = _, Stop = _ ;
    known(Stop) : Answer = stopped, X = _ .

%? pick(a, _, A), pick(b, _, B), pick(_, now, C)
%= A = a
%= B = other
%= C = stopped
%= succeeded

% A bare name calls another procedure with this clause's variables.
Each(Item, Goal) => (In ? Item | Goal, self).
total(In, Total) + (Sum = 0) :-
    Each(N, (Sum += N));
    In = [] | finish + (Total = Total).

finish(Sum, Total) :- true : Total = Sum.

%? total([1, 2, LIMIT], T), LIMIT = 4
%= LIMIT = 4
%= T = 7
%= succeeded

talk(Stream) :- true : make_channel(C, Stream) | say(C).
say(C) :- channel(C) : write_channel(a, C, C'), write_channel(b, C') | close_channel(C').

%? talk(S)
%= S = [a,b]
%= succeeded

remote(Count, Area, Name, Merged) :-
    logix # counter # serve([up, up, add(5), down, read(Count)]),
    logix # shapes # square # [area(3, Area)],
    logix # shapes # name(Name),
    stream # merger([merge([x]), merge([])], Merged).

%? remote(C, A, N, M), counter # name(O)
%= C = 6
%= A = 9
%= N = shapes(counter)
%= M = [x]
%= O = counter
%= succeeded
