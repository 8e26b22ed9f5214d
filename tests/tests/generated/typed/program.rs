//! A program, as the generator hands it to both the compiler and the reference.
//!
//! Data flows from left to right across `,` and from right to left across `and`. Parlog makes no difference between the
//! two, so compiled code meets consumers before their producers, while the reference knows an order that never waits.

pub struct Clause {
    pub head: String,
    pub guard: String,
    pub body: String,
    /// A `;` stands before it.
    pub is_fallback: bool,
}

pub struct Predicate {
    pub name: String,
    /// A `?` or a `^` for each argument, if they are declared.
    pub modes: Option<String>,
    pub clauses: Vec<Clause>,
}

impl Predicate {
    /// From heads and bodies.
    pub fn unguarded(name: &str, modes: &str, clauses: &[(&str, &str)]) -> Predicate {
        let clause = |&(args, body): &(&str, &str)| Clause {
            head: format!("{name}({args})"),
            guard: "true".into(),
            body: body.into(),
            is_fallback: false,
        };
        Predicate { name: name.into(), modes: Some(modes.into()), clauses: clauses.iter().map(clause).collect() }
    }
}

pub fn source(predicates: &[Predicate]) -> String {
    let mut text = String::new();
    for Predicate { name, modes, clauses } in predicates {
        if let Some(modes) = modes {
            text += &format!("mode {name}({}).\n", modes.chars().map(String::from).collect::<Vec<_>>().join(", "));
        }
        for (at, Clause { head, guard, body, .. }) in clauses.iter().enumerate() {
            let guard = if guard == "true" { String::new() } else { format!("{guard} : ") };
            let end = if clauses.get(at + 1).is_some_and(|next| next.is_fallback) { ';' } else { '.' };
            text += &format!("{head} <- {guard}{body} {end}\n");
        }
        text += "\n";
    }
    text
}
