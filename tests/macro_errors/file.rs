parlog::parlog! {
    include "absent.par";
}

fn main() {}
