parlog::parlog! {
    fn main2();
    main2 <- lenght([1], _).
}

fn main() {}
