main :- counter(Ms?, 0), Ms = [up, shw(N)], write(N?).
counter([], _).
counter([up|Ms], N) :- M := N+1, counter(Ms?, M?).
counter([show(N)|Ms], N) :- counter(Ms?, N).
