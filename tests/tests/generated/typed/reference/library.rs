//! The reference's own definitions of the library's higher-order predicates.

use crate::typed::program::Predicate;

pub fn predicates() -> Vec<Predicate> {
    let define = Predicate::unguarded;
    let sort = "(call(G, X) -> Ys = [X|Ys1], Zs = Zs1 ; Ys = Ys1, Zs = [X|Zs1]) & partition(G, Xs, Ys1, Zs1)";
    vec![
        define("maplist", "??", &[("_, []", "true"), ("G, [X|Xs]", "call(G, X), maplist(G, Xs)")]),
        define("maplist", "??^", &[("_, [], []", "true"), ("G, [X|Xs], [Y|Ys]", "call(G, X, Y), maplist(G, Xs, Ys)")]),
        define(
            "maplist",
            "???^",
            &[("_, [], [], []", "true"), ("G, [X|Xs], [Y|Ys], [Z|Zs]", "call(G, X, Y, Z), maplist(G, Xs, Ys, Zs)")],
        ),
        define(
            "foldl",
            "???^",
            &[("_, [], A, A", "true"), ("G, [X|Xs], A, C", "call(G, X, A, B), foldl(G, Xs, B, C)")],
        ),
        define("partition", "??^^", &[("_, [], [], []", "true"), ("G, [X|Xs], Ys, Zs", sort)]),
        define("include", "??^", &[("G, Xs, Ys", "partition(G, Xs, Ys, _)")]),
        define("exclude", "??^", &[("G, Xs, Zs", "partition(G, Xs, _, Zs)")]),
    ]
}
