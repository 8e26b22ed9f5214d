parlog::parlog! {
    and(X) <- X > 0 && X < 9 : true.
    or(X) <- X < 0 || X > 9 : true.
    negation(X) <- !integer(X) : true.
    cast(X, Y) <- Y is X as f64.
    call(X, Y, _) <- Y = vec![X].
    method(X, Y) <- Y is X.abs().
    path(X, Y) <- Y is f64::sqrt(X).
    variant(X, Y) <- Y = Shape::Circle(X).
    constructor(X, Y) <- Y = Some(X).
    index(X, Y) <- Y = X[0].
    range(X, Y) <- length(0..X, Y).
    closure(X, Y) <- maplist(|A| A, X, Y).
    binding(X) <- let Y = X, writeln(Y).
    choice(X) <- if X > 0 { true } else { fail }.
    assignment(X) <- X += 1.
    reference(X) <- writeln(&X).
    bits(X, Y) <- Y is X & 1.
    cut(X) :- X > 0, !, writeln(X).
}

fn main() {}
