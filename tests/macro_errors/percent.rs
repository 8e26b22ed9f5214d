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

macro_rules! remainders {
    ($left:expr, $right:expr) => {
        parlog::parlog! {
            left(M) <- M is 1 + $left % 3
                .
        }
        parlog::parlog! {
            right(N, M) <- M is N % $right
                .
        }
    };
}

remainders!(1 + 2, 3 + 4);

fn main() {}
