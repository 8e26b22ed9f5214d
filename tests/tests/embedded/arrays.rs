use parlog::{Array, Error, FromTerm, IntoTerm, Runtime, Term};

fn checksum(bytes: &[u8]) -> u64 {
    bytes.iter().map(|&byte| u64::from(byte)).sum()
}

parlog::parlog! {
    fn same(bytes: Vec<u8>) -> Vec<u8>;
    fn summed(bytes: &[u8]) -> u64;
    fn scaled(values: &[f64]) -> (Vec<f64>, usize);
    fn plain(tree: Term) -> Vec<Term>;
    fn counted(values: Vec<i64>) -> usize;
    fn shown(values: Vec<i64>) -> Term;
    fn echo(value: impl IntoTerm) -> (Term, String);
    fn back<T: IntoTerm + FromTerm>(value: Array<T>) -> Array<T>;
    extern fn checksum(bytes: &[u8]) -> u64;

    mode same(?, ^), summed(?, ^), scaled(?, ^, ^), counted(?, ^), shown(?, ^), echo(?, ^, ^), back(?, ^), twice(?, ^).
    same(B, C) <- back(B, C).
    back(X, X).
    summed(B, N) <- back(B, C), checksum(C, N).
    scaled(A, B, Size) <- array_map(twice, A, B), array_size(A, Size).
    twice(X, Y) <- Y is 2*X.
    counted(Xs, N) <- back(Xs, Ys), length(Ys, N).
    shown(X, X).
    plain(X, Y) <- Y = X.
    echo(X, X, Text) <- term_string(X, Text).
}

#[test]
fn bytes_that_are_only_passed_on_take_a_byte_each() {
    let bytes: Vec<_> = (0..1 << 20).map(|at| at as u8).collect();
    Runtime::builder().max_heap(2 << 20).build().install(|| {
        assert_eq!(summed(&bytes), Ok(checksum(&bytes)));
        assert!(same(bytes.clone()).unwrap() == bytes);
    });
}

#[test]
fn numbers_are_an_array_or_a_list_as_the_program_uses_them() {
    for size in [0, 1, 16, 17, 300] {
        let values: Vec<_> = (0..size).map(f64::from).collect();
        assert_eq!(scaled(&values), Ok((values.iter().map(|value| 2.0 * value).collect(), values.len())));
        assert_eq!(counted(vec![i64::MAX; values.len()]), Ok(values.len()));
        assert_eq!(shown(vec![7; values.len()]), Ok(Term::List(vec![Term::Integer(7); values.len()])));
    }
}

#[test]
fn an_array_of_any_items_and_size_comes_back() {
    for size in [0, 1, 16, 17, 300] {
        let (numbers, words) = (Array(vec![i64::MIN; size]), Array(vec![Some(String::from("word")); size]));
        assert_eq!((back(numbers.clone()), back(words.clone())), (Ok(numbers.clone()), Ok(words.clone())));
        assert_eq!(echo(words.clone()), echo(words.clone().into_term()));
        assert_eq!(plain(numbers.clone().into_term()), Ok(vec![Term::Integer(i64::MIN); size]));
        assert_eq!(Vec::from_term(echo(numbers.clone()).unwrap().0), Ok(numbers.0));
    }
    assert!(matches!(scaled(&[f64::NAN; 20]), Err(Error::Conversion(_))));
}
