use parlog::Term;

#[test]
fn tokens_read_as_parlog() {
    parlog::parlog! {
        fn facts() -> Term;

        // A comment, and /* another */.
        mode facts(^), one(^), differs(?, ?, ^).
        facts([One, Q, D, Unlike, -1, 1 - 1, 2.5, "a\n", 0x10, 'c', Not]) <-
            one(One), /* between goals */
            Q is -7 quot 2, // after a comma
            D is -7 div 2,
            differs(a, b, Unlike),
            ( not 1 = 2 -> Not = yes ; Not = no ).
        one(X) <- X = 1.
        differs(A, B, yes) <- A !== B, 1 != 2 : true.
    }
    assert_eq!(facts().unwrap().to_string(), r#"[1,-3,-4,yes,-1,1-1,2.5,"a\n",16,c,yes]"#);
}

mod string {
    parlog::parlog! {
        pub fn half(n: i64) -> (i64, String);
        r#"
        % It's any text.
        mode half(?, ^, ^).
        half(N, H, 'Quoted atom') <- \+ N =:= 0 : H is N // 2.
        "#
    }
    parlog::parlog! {
        pub fn primes(max: u32) -> Vec<u32>;
        include "../../../samples/primes.par";
    }
}

#[test]
fn strings_and_files_hold_any_text() {
    assert_eq!(string::half(7), Ok((3, "Quoted atom".into())));
    assert_eq!(string::primes(10), Ok(vec![2, 3, 5, 7]));
}
