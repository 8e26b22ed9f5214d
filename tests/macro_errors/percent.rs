parlog::parlog! {
    bucket(N, B) <-
        B is N % 10
            + 1.
}

parlog::parlog! {
    even(N) <- (N + 1) % 2 =:= 0 : true.
}

parlog::parlog! {
    wrap(N, Size) <- writeln(abs(N) % Size).
}

fn main() {}
