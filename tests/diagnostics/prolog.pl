parent(ann, bob).
age(ann, 60).
parent(bob, cid).

ancestor(X, Y) :- parnt(X, Z), ancestor(Z, W).
scaled(K, Xs, Ys) :- maplist(\X^Y^(Y is K*X), Xs, Ys).
X is Y :- X = Y.
