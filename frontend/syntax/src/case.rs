//! The name that a Rust type has as a term.

/// `HTTPServer` becomes `http_server`.
pub fn snake_case(name: &str) -> String {
    let (letters, mut text): (Vec<_>, _) = (name.chars().collect(), String::new());
    for (at, letter) in letters.iter().enumerate() {
        let is_inside_run =
            at > 0 && letters[at - 1].is_uppercase() && !letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && at > 0 && letters[at - 1] != '_' && !is_inside_run {
            text.push('_');
        }
        text.extend(letter.to_lowercase());
    }
    text
}
