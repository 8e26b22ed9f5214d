-language([compound, lpi]).

Again => f(Again).
show(X) :- screen # display(X), computation # event(done).
store(V, X) :- read_vector(1, V, X^) | true.
relay(Module, Goal) :- Module # Goal.
lost(X) :- nowhere # find(X).
count(N) :- N > 0 | self + (M = 1).
endless(Again).
open(X :- true.
