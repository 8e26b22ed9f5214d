fn weight(word: String) -> f64 {
    word.len() as f64
}

fn size(bytes: &[u8]) -> usize {
    bytes.len()
}

async fn later() {}

parlog::parlog! {
    extern fn weight(word: i64) -> f64;
    extern fn size(bytes: &[u8]) -> String;
    extern fn later();
}

parlog::parlog! {
    process Server = absent(n: i64) {}
}

parlog::parlog! {
    #[blocking]
    extern async fn later();
}

parlog::parlog! {
    #[derive(Clone)]
    fact(1).
}

fn main() {}
