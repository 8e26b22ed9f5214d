parlog::parlog! {
    fn double(n: i64, m: i64) -> i64;
    fn absent();
    mode double(?, ^).
    double(N, M) <- M is 2*N.
}

fn main() {}
