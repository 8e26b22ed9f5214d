double(X, Y) :- Y #= 2*X.
