use parlog::{Error, Handle};
use std::num::ParseIntError;
use std::sync::Arc;

fn weight(word: String) -> f64 {
    word.len() as f64
}

fn is_even(n: i64) -> bool {
    n % 2 == 0
}

fn number(text: &str) -> Result<i64, ParseIntError> {
    text.parse()
}

fn explode(n: i64) -> i64 {
    if n == 0 { panic!("boom") } else { n }
}

fn again(n: u32) -> Result<u64, Error> {
    program::factorial(n)
}

fn trimmed(text: &str) -> &str {
    text.trim()
}

fn share(value: Handle<Arc<()>>) -> Handle<Arc<()>> {
    Handle::new(Arc::clone(&value))
}

mod program {
    use parlog::Handle;
    use std::sync::Arc;

    parlog::parlog! {
        pub fn late() -> f64;
        pub fn parity(n: i64) -> String;
        pub fn read(text: &str) -> parlog::Term;
        pub fn misfit() -> f64;
        pub fn risky(n: i64) -> i64;
        pub fn factorial(n: u32) -> u64;
        pub fn each(words: Vec<parlog::Term>) -> Vec<parlog::Term>;
        pub fn copies(value: Handle<Arc<()>>, count: u32);
        extern fn super::weight(word: String) -> f64;
        extern fn super::is_even(n: i64) -> bool;
        extern fn super::number(text: &str) -> Result<i64, std::num::ParseIntError>;
        extern fn super::explode(n: i64) -> i64;
        extern fn super::again(n: u32) -> Result<u64, parlog::Error>;
        extern fn super::trimmed(text: &str) -> &str;
        extern fn super::share(value: Handle<Arc<()>>) -> Handle<Arc<()>>;

        mode late(^), parity(?, ^), read(?, ^), misfit(^), risky(?, ^), factorial(?, ^).
        late(W) <- weight(Word, W), (sleep(0.01) & Word = "four").
        parity(N, even) <- is_even(N) : true ;
        parity(_, odd).
        read(Text, N) <- catch(number(Text, N), error(E, _), N = E).
        misfit(W) <- weight(f(x), W).
        risky(N, M) <- catch(explode(N, M), _, M = -1).
        factorial(0, 1).
        factorial(N, F) <- N > 0 : M is N-1, again(M, G), F is N*G.
        each(Words, Results) <- maplist(attempt, Words, Results).
        attempt(Word, Result) <- catch(steps(Word, Result), error(E, _), Result = E).
        steps(late(Word), Result) <- number(f(Later), Result), (sleep(0.001) & Later = Word) ;
        steps(Word, Result) <- trimmed(Word, Text), number(Text, N), explode(N, M), parity(M, Result).
        copies(_, 0).
        copies(Value, N) <- N > 0 : M is N-1, share(Value, Next) & copies(Next, M).
    }
}

#[test]
fn a_function_waits_for_its_inputs() {
    assert_eq!(program::late(), Ok(4.0));
}

#[test]
fn a_test_stands_in_a_guard() {
    assert_eq!([2, 3].map(|n| program::parity(n).unwrap()), ["even", "odd"]);
}

#[test]
fn errors_are_exceptions() {
    assert_eq!(program::read("12").unwrap().to_string(), "12");
    assert_eq!(program::read("x").unwrap().to_string(), r#"extern_error("invalid digit found in string")"#);
    assert!(program::misfit().unwrap_err().to_string().contains("expected a string or an atom, found f(x)"));
}

/// After its first calls a quick function is called in line, which is another path.
#[test]
fn a_function_that_is_called_often_ends_in_the_same_ways() {
    let each = |last: &str| {
        let words = ["' 2 '", "\"3\"", "x", "f(x)", "late(y)"].repeat(200).into_iter().chain([last]);
        Vec::from_iter(
            program::each(words.map(|word| word.parse().unwrap()).collect()).unwrap().iter().map(ToString::to_string),
        )
    };
    let results = each("'4'");
    assert_eq!(results[..3], ["even", "odd", r#"extern_error("invalid digit found in string")"#]);
    assert!(results[3].starts_with("conversion_error(f(x),") && results[4].starts_with("conversion_error(f(y),"));
    assert!(results.chunks_exact(5).all(|five| five == &results[..5]));
    assert_eq!(std::panic::catch_unwind(|| each("'0'")).unwrap_err().downcast_ref(), Some(&"boom"));
}

#[test]
fn a_panic_reaches_the_caller() {
    let payload = std::panic::catch_unwind(|| program::risky(0)).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"boom"));
    assert_eq!(program::risky(1), Ok(1));
}

#[test]
fn a_function_calls_back_into_the_program() {
    assert_eq!(parlog::Runtime::builder().workers(1).build().install(|| program::factorial(6)), Ok(720));
}

#[test]
fn handles_are_dropped_when_collected() {
    let counted = Arc::new(());
    program::copies(Handle::new(Arc::clone(&counted)), 20_000).unwrap();
    crate::eventually(|| Arc::strong_count(&counted) == 1);
}
