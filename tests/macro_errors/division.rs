parlog::parlog! {
    mode half(?, ^).
    half(N, H) <- H is N // 2,
        - 1.
}

fn main() {}
