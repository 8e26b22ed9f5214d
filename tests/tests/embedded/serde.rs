use parlog::{Error, Serde};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Debug;

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
struct OrderLine {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    #[serde(alias = "amount")]
    count: u128,
    shape: Shape,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
enum Shape {
    UnitSquare,
    Circle(f64),
    Box { width: u8, height: u8 },
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(tag = "kind")]
enum Event {
    Moved { by: i8 },
}

#[derive(Serialize)]
struct Chain(Option<Box<Chain>>);

parlog::parlog! {
    fn echo<T: Serialize, U: DeserializeOwned>(value: Serde<T>) -> (Serde<U>, String);
    mode echo(?, ^, ^).
    echo(X, X, Text) <- term_string(X, Text).
}

#[track_caller]
fn crosses<T: Serialize + DeserializeOwned + Clone + Debug + PartialEq>(value: T, text: &str) {
    assert_eq!(echo(Serde(value.clone())), Ok((Serde(value), text.into())));
}

#[test]
fn values_have_the_forms_of_the_derives() {
    crosses(
        OrderLine { notes: vec!["a".into()], count: 2, shape: Shape::Circle(0.5) },
        r#"order_line(["a"],2,circle(0.5))"#,
    );
    crosses(OrderLine { notes: vec![], count: 2, shape: Shape::UnitSquare }, "order_line('$skipped',2,unit_square)");
    crosses((Some('x'), Shape::Box { width: 1, height: 2 }, Err::<u8, bool>(true)), "some(x),box(1,2),error(true)");
    crosses(BTreeMap::from([(1, ())]), "map([1-null])");
    crosses(Event::Moved { by: -1 }, r#"event("Moved",-1)"#);
}

#[test]
fn any_json_comes_back() {
    let json = serde_json::json!({"a": [], "b": {}, "c": [null, true, -1, 2.5, "none", u64::MAX]});
    crosses(json, r#"map(["a"-[],"b"-map([]),"c"-[null,true,-1,2.5,"none",18446744073709551615]])"#);
}

#[test]
fn what_does_not_fit_is_a_conversion_error() {
    let error = echo::<_, Shape>(Serde(1)).unwrap_err().to_string();
    assert_eq!(error, "expected unit_square or circle or box, found 1");
    let deep = (0..100_000).fold(Chain(None), |rest, _| Chain(Some(rest.into())));
    assert!(matches!(echo::<_, ()>(Serde(deep)), Err(Error::Conversion(_))));
}
