-language(compound).
-export([serve/1]).

Request ::= up ; down ; add(Integer) ; read(Integer).
procedure serve([Request]).

serve(In) + (Count = 0) :-
    In ? up, Count++ | self;
    In ? down | Count--, serve;
    In ? add(N) | Count += N, self;
    In ? read(Count^) | self;
    In = [] : Count = _ .

name(counter^).
