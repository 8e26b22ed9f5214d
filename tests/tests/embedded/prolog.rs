//! Prolog predicates as Rust functions.

parlog::parlog! {
    include "../../cases/routes.pl";

    fn route(from: parlog::Term, to: parlog::Term) -> Stream<Vec<String>>;
    fn road() -> Stream<(String, String)>;
    fn natural() -> Stream<u64>;
    fn walk(at: parlog::Term, to: parlog::Term, seen: Vec<u8>) -> Vec<String>;
}

fn atom(name: &str) -> parlog::Term {
    parlog::Term::atom(name)
}

#[test]
fn a_stream_has_an_item_for_each_solution() {
    let routes: Result<Vec<_>, _> = route(atom("birch"), atom("elm")).unwrap().collect();
    assert_eq!(routes.unwrap(), [vec!["birch", "cedar", "elm"], vec!["birch", "elm"]]);
    assert_eq!(road().unwrap().next(), Some(Ok(("ash".into(), "birch".into()))));
    assert_eq!(natural().unwrap().take(3).collect::<Result<Vec<_>, _>>(), Ok(vec![0, 1, 2]));
}

#[test]
fn any_other_result_is_the_first_solution() {
    assert_eq!(walk(atom("ash"), atom("birch"), vec![]).unwrap(), ["birch"]);
    assert!(matches!(walk(atom("elm"), atom("ash"), vec![]), Err(parlog::Error::Failure { .. })));
}
