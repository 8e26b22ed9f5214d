use parlog::{Atom, Codes, Error, FromTerm, IntoTerm, Term};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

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
    fn same<T: IntoTerm + FromTerm>(value: T) -> (T, String);
    fn nest(depth: u32) -> Term;
    fn cycle() -> Term;

    mode echo(?, ^, ^), same(?, ^, ^), nest(?, ^).
    echo(X, X, Text) <- term_string(X, Text).
    same(X, Y, Text) <- echo(X, Y, Text).
    nest(0, z).
    nest(N, s(T)) <- N > 0 : M is N-1, nest(M, T).
    cycle(X) <- X = [a|X].
}

#[track_caller]
fn crosses<T: IntoTerm + FromTerm + Clone + Debug + PartialEq>(value: T, text: &str) {
    let (back, seen) = echo(value.clone().into_term()).unwrap();
    assert_eq!(same(value.clone()), Ok((value.clone(), text.into())));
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
    crosses(vec![Ok(1), Err(false)], "[ok(1),error(false)]");
    crosses((PathBuf::from("a/b"), Arc::<str>::from("c"), Box::<str>::from("d")), r#""a/b","c","d""#);
    crosses([Duration::from_secs(2), Duration::from_nanos(1_500_000_001)], "[2,1.500000001]");
    crosses((BTreeSet::from([2, 1]), HashSet::from(['a'])), "[1,2],[a]");
    crosses((Atom::from("A"), Atom::from("[]"), Codes::from("é")), "'A',[],[233]");
}

#[test]
fn what_has_no_form_is_a_conversion_error() {
    assert!(matches!(echo(Term::Float(f64::NAN)), Err(Error::Conversion(_))));
    #[cfg(unix)]
    assert!(same(PathBuf::from(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"\xFF"))).is_err());
    assert!(Duration::from_term(Term::Integer(-1)).is_err());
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
    let tree = (0..1_000).fold(Tree::Leaf, |left, n| Tree::Node(left.into(), n, Tree::Leaf.into()));
    assert!(same(tree.clone()).unwrap().0 == tree);
}
