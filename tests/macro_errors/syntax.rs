parlog::parlog! {
    mode p(?, ^).
    p(X, Y) <- X > 0 Y = 1.
}

fn main() {}
