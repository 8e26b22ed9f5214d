parlog::parlog! {
    fn open(file: std::time::Instant);
    open(_).
}

fn main() {}
