use parlog::{Error, FromTerm, IntoTerm, Term};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

#[derive(Clone, Debug, FromTerm, IntoTerm, PartialEq)]
enum Tree<T> {
    Leaf,
    Node(Box<Tree<T>>, T, Box<Tree<T>>),
}

#[derive(Clone, Debug, FromTerm, IntoTerm, PartialEq)]
struct GridPoint {
    x: i8,
    label: Option<char>,
}

parlog::parlog! {
    fn echo(value: Term) -> (Term, String);
    fn nest(depth: u32) -> Term;
    fn cycle() -> Term;

    mode echo(?, ^, ^), nest(?, ^).
    echo(X, X, Text) <- term_string(X, Text).
    nest(0, z).
    nest(N, s(T)) <- N > 0 : M is N-1, nest(M, T).
    cycle(X) <- X = [a|X].
}

#[track_caller]
fn crosses<T: IntoTerm + FromTerm + Clone + Debug + PartialEq>(value: T, text: &str) {
    let (back, seen) = echo(value.clone().into_term()).unwrap();
    assert_eq!((T::from_term(back), &*seen), (Ok(value), text));
}

#[test]
fn values_cross_and_come_back() {
    crosses(u128::MAX, "340282366920938463463374607431768211455");
    crosses((i64::MIN, 0.5, true), "-9223372036854775808,0.5,true");
    crosses(vec![Some('é'), None], "[some(é),none]");
    crosses(String::from("a \"b\""), r#""a \"b\"""#);
    crosses(BTreeMap::from([(1, vec![()]), (2, vec![])]), "[1-[[]],2-[]]");
    crosses(HashMap::from([(1, 2)]), "[1-2]");
    crosses(GridPoint { x: -1, label: None }, "grid_point(-1,none)");
    crosses(Tree::Node(Tree::Leaf.into(), 1, Tree::Leaf.into()), "node(leaf,1,leaf)");
}

#[test]
fn what_has_no_form_is_a_conversion_error() {
    assert!(matches!(echo(Term::Float(f64::NAN)), Err(Error::Conversion(_))));
    assert!(matches!(cycle(), Err(Error::Conversion(_))));
    assert!(matches!(nest(100_000), Err(Error::Conversion(_))));
    assert_eq!(
        u8::from_term(Term::Integer(256)).unwrap_err().to_string(),
        "expected an integer that fits u8, found 256"
    );
}

#[test]
fn the_deepest_term_fits_a_thread() {
    let deep = nest(1_000).unwrap();
    assert_eq!(deep.to_string().parse(), Ok(deep.clone()));
}
