//! Rust's tokens that do what a Rust programmer expects. `macro_errors` has those that are refused or warned of.

use parlog::{Atom, Codes, Error, IntoTerm, Term};

const LIMIT: i64 = 10;
const NAMES: [&str; 2] = ["a b", "c"];

#[derive(IntoTerm)]
enum Colour {
    DarkRed,
}

#[test]
fn a_fragment_is_one_operand() {
    macro_rules! scaler {
        ($name:ident, $factor:expr, $rest:expr) => {
            parlog::parlog! {
                fn $name(n: i64) -> (i64, i64, i64);
                mode $name(?, ^, ^, ^).
                $name(N, M, Negated, Rest) <- % a comment in a macro
                    M is N * $factor, Negated is -$factor, Rest is $rest.
            }
        };
    }
    scaler!(scale, 1 + 2, -7 % 4);
    assert_eq!(scale(10), Ok((30, -3, -3)));
}

#[test]
fn literals_mean_what_they_do_in_rust() {
    parlog::parlog! {
        fn literals() -> Term;
        literals(X) <- X = [10u8, 1_000_i64, 0xFF_FF, 2f64, 1.5f32, 1e3, b'a', b"ab", '\u{41}', '\'', r"a\b", r#type].
    }
    assert_eq!(literals().unwrap().to_string(), r#"[10,1000,65535,2.0,1.5,1000.0,97,[97,98],'A','\'',"a\\b",type]"#);
}

#[test]
fn a_real_percent_comment_is_one() {
    parlog::parlog! {
        % 10 items at most
        fn next(n: i64) -> i64;
        mode next(?, ^). % 1
        next(N, M) % N > 0
            <- N > 0 % 1 or more
            : M is N % the old one
              + 1 % Increment
              + 0 % N = the count
              .
    }
    assert_eq!(next(1), Ok(2));
}

#[test]
fn constants_stand_in_heads_guards_and_bodies() {
    parlog::parlog! {
        fn size(n: i64) -> Term;
        const LIMIT: i64;
        const NAMES: [&str; 2];
        const HALF: f64 = LIMIT as f64 / 20.0;

        mode size(?, ^).
        size(LIMIT, limit(NAMES)) ;
        size(i64::MAX, Colour::DarkRed) ;
        size(N, over(M)) <- N > LIMIT : M is (N - self::LIMIT) * HALF ;
        size(_, u64::MAX).

        fn small(numbers: Vec<i64>) -> Vec<i64>;
        r#"small(Numbers, Small) <- include(\N^(N < LIMIT), Numbers, Small)."#
    }
    let sizes = [10, i64::MAX, 13, 1].map(|n| size(n).unwrap().to_string());
    assert_eq!(sizes, [r#"limit(["a b","c"])"#, "dark_red", "over(1.5)", "18446744073709551615"]);
    assert_eq!((HALF, small(vec![9, 10])), (0.5, Ok(vec![9])));
}

#[test]
fn a_constant_with_no_form_is_an_error() {
    parlog::parlog! {
        fn huge() -> f64;
        huge(X) <- X = f64::INFINITY.
    }
    assert!(matches!(huge(), Err(Error::Conversion(error)) if error.to_string().contains("`f64::INFINITY`")));
}

#[test]
fn a_programs_own_operators_stay_its_own() {
    parlog::parlog! {
        fn term() -> Term;
        :- op(200, xfy, ::).
        :- op(700, xfx, [as, &&]).
        term(X) <- Y = 1, X = [a::Y, 1 as b, c && d].
        process(_).
        const(_).
    }
    assert_eq!(term().unwrap().to_string(), "[::(a,1),as(1,b),&&(c,d)]");
}

#[test]
fn every_line_can_have_a_condition() {
    parlog::parlog! {
        fn which() -> (Atom, Atom, i64, i64);
        #[cfg(any())]
        fn absent(value: NoSuchType);
        #[cfg(not(test))]
        extern fn no::such(value: NoSuchType) -> i64;
        #[cfg(test)]
        #[cfg_attr(test, blocking)]
        #[allow(clippy::all)]
        extern fn i64::abs(n: i64) -> i64;
        #[cfg(not(test))]
        include "no such file.par";
        #[cfg(not(test))]
        const LIMIT: NoSuchType;
        #[cfg(test)]
        const LIMIT: i64;

        mode which(^, ^, ^, ^), token(^), text(^).
        #[allow(singleton)]
        which(A, B, C, LIMIT) <- token(A), text(B), abs(-1, C), text(Unused).
        #[cfg(not(test))]
        token(off).
        #[cfg(test)]
        token(on).
        #[cfg(not(test))]
        "text(off).";
        #[cfg(all(test, not(any())))]
        "text(on).";
    }
    assert_eq!(which(), Ok(("on".into(), "on".into(), 1, 10)));
}

#[test]
fn atoms_and_codes_match_prologs_literals() {
    parlog::parlog! {
        fn admin(who: impl IntoTerm);
        fn role() -> Stream<(Codes, Atom)>;
        prolog r#"
        role("alice", admin).
        role(bob, admin).
        admin(Who) :- role(Who, admin).
        "#;
    }
    assert_eq!([admin(Codes::from("alice")), admin(Atom::from("bob"))], [Ok(()), Ok(())]);
    assert_eq!(Vec::from_iter(role().unwrap().map(|found| found.unwrap().0.0)), ["alice", "bob"]);
}

#[test]
fn prolog_has_constraints_and_tables() {
    parlog::parlog! {
        fn factors(product: i64) -> Stream<(i64, i64)>;
        fn reaches(from: i64, to: i64);
        prolog r#"
        :- use_module(library(clpfd)).
        :- table reaches/2.
        factors(Product, X, Y) :- X*Y #= Product, X #> 1, X #=< Y, label([X, Y]).
        reaches(From, To) :- reaches(From, Via), factors(Via, _, To).
        reaches(From, From).
        "#;
    }
    assert_eq!(Vec::from_iter(factors(12).unwrap().map(Result::unwrap)), [(2, 6), (3, 4)]);
    assert!(reaches(12, 3).is_ok() && reaches(12, 5).is_err());
}
