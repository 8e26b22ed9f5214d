parlog::parlog! {
    r#"
    p('a b') <- q(1.
    "#
}

fn main() {}
