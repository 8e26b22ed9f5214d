#![deny(warnings)]

parlog::parlog! {
    p(Total) <- write(Totl).
}

fn main() {}
