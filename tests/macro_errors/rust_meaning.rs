#![deny(deprecated)]

parlog::parlog! {
    at_most(X, Y) <- X <= Y : true.
    equal(X) <- X mod 2 == 0 : true.
    assignment(X, Y) <- Y = X + 1.
    division(X, Y) <- Y is X / 2.
    power(X, Y) <- Y is X ^ 1.
    shift(X, Y) <- Y is 1 << X - 1.
    bits(X, Y, Z) <- Z is X & Y.
    constant(X) <- X < LIMIT : true.
    variable(n, m) <- m is n * 2.
    option(None, None).
    ancestor(X, Z) :- at_most(X, Z).

    // These are meant.
    quiet(X, Y, Z) <- [H|_] <= X, H == a-b, Y !== H, Y != none, Y < pi : Z = H-1, writeln([X|Y]) & 0 < Y.
    whole(X, Y) <- Y is X quot 2.
    #[allow(rust_habit)]
    allowed(X, Y) <- Y is X ^ 2.
    :- allow(rust_habit, directed/2).
    directed(X, Y) <- Y is X / 2.
}

fn main() {}
