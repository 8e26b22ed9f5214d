rain(oslo).
wet(C) : rain(C), true.
show(Ps) :- maplist(\(K-V)^print(K+V), Ps).
