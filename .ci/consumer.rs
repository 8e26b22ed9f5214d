//! A crate that depends on `parlog`, and allows no lint.
#![deny(warnings, clippy::pedantic)]
#![forbid(unsafe_code)]

mod numbers {
    parlog::parlog! {
        pub fn sorted(list: Vec<i64>) -> Vec<i64>;
        pub fn primes(max: u32) -> Stream<u32>;
        pub fn heaviest(words: Vec<String>) -> f64;
        pub async fn least(list: &[i64]) -> i64;
        pub process Tally = tally(total: u32) {
            fn add(n: u32) -> u32;
        }
        extern fn super::weight(word: String) -> f64;
        #[cfg(unix)]
        #[blocking]
        extern fn i64::abs(n: i64) -> i64;

        mode sorted(?, ^), primes(?, ^), sift(?, ^), heaviest(?, ^).
        least(Xs, X) <- min_list([i64::MAX|Xs], X).
        tally([add(N, Sum)|Requests], Total) <- Sum is Total+N, tally(Requests, Sum).
        sorted(Xs, Ys) <- msort(Xs, Ys).
        primes(Max, Ps) <- between(2, Max, Ns), sift(Ns, Ps).
        sift([], []).
        sift([P|Ns], [P|Ps]) <- exclude(divides(P), Ns, Ms), sift(Ms, Ps).
        divides(P, N) <- N mod P =:= 0 : true.
        heaviest(Words, Most) <- maplist(weight, Words, Weights), max_list(Weights, Most).
    }
}

fn weight(word: String) -> f64 {
    word.into_bytes().into_iter().map(|_| 0.5).sum()
}

fn main() -> Result<(), parlog::Error> {
    parlog::parlog! {
        fn one() -> u8;
        one(X) <- X = 1.
    }
    assert_eq!(one()?, 1);
    assert_eq!((numbers::least(&[2, 1]).wait()?, numbers::Tally::spawn(1)?.add(2)?), (1, 3));
    assert_eq!(numbers::sorted(vec![3, 1, 2])?, [1, 2, 3]);
    assert_eq!(numbers::primes(10)?.collect::<Result<Vec<_>, _>>()?, [2, 3, 5, 7]);
    assert_eq!(numbers::heaviest(vec!["a".into(), "four".into()])?.to_string(), "2");
    Ok(())
}
