//! Small pieces of Rust syntax, and what a piece of generated code uses.

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use rustc_hash::FxHashSet;

/// An unsuffixed integer.
pub fn number(value: impl TryInto<i64>) -> Literal {
    Literal::i64_unsuffixed(value.try_into().unwrap_or(i64::MAX))
}

/// Nothing, a value, or a tuple.
pub fn tuple<T: ToTokens>(items: &[T]) -> TokenStream {
    match items {
        [only] => quote! { #only },
        _ => quote! { (#(#items),*) },
    }
}

/// A statement that makes all the assignments at once, but for those that change nothing.
pub fn assign(pairs: impl Iterator<Item = (Ident, TokenStream)>) -> TokenStream {
    let (targets, values): (Vec<_>, Vec<_>) = pairs.filter(|(target, value)| *target != value.to_string()).unzip();
    if targets.is_empty() {
        return TokenStream::new();
    }
    let (left, right) = (tuple(&targets), tuple(&values));
    quote! { #left = #right; }
}

fn is_punct(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The opposite of a condition that is a method call, the negation of one, or a single `==`.
pub fn not(condition: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = condition.into_iter().collect();
    if is_punct(&tokens[0], '!') {
        tokens.remove(0);
    } else if let Some(equals) = tokens.iter().position(|token| is_punct(token, '=')) {
        tokens[equals] = Punct::new('!', Spacing::Joint).into();
    } else {
        tokens.insert(0, Punct::new('!', Spacing::Alone).into());
    }
    tokens.into_iter().collect()
}

/// The expression without the brackets round it, which an argument does not need.
pub fn unbracketed(expression: &TokenStream) -> TokenStream {
    match &expression.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => group.stream(),
        _ => expression.clone(),
    }
}

/// Where the last of the statements starts, if it starts with `keyword`.
fn last_statement(tokens: &[TokenTree], keyword: &str) -> Option<usize> {
    let start = tokens.iter().rposition(|token| matches!(token, TokenTree::Ident(word) if word == keyword))?;
    let end = start + tokens[start..].iter().position(|token| is_punct(token, ';'))?;
    (end + 1 == tokens.len()).then_some(start)
}

/// The statements as the end of a block: a last `return` or `continue` goes without saying.
pub fn ending(statements: TokenStream, jump: &str) -> TokenStream {
    let mut tokens: Vec<_> = statements.into_iter().collect();
    if let Some(start) = last_statement(&tokens, jump) {
        tokens.pop();
        tokens.remove(start);
    }
    tokens.into_iter().collect()
}

/// The statements, and then a jump with `results`. A last `let` that only names those is folded into the jump.
pub fn exiting(statements: TokenStream, exit: TokenStream, results: Option<TokenStream>) -> TokenStream {
    let tokens: Vec<_> = statements.into_iter().collect();
    if let (Some(start), Some(results)) = (last_statement(&tokens, "let"), &results)
        && let [_, pattern, _, value @ ..] = &tokens[start..]
        && pattern.to_string() == results.to_string()
    {
        let before = &tokens[..start];
        return quote! { #(#before)* #exit #(#value)* };
    }
    quote! { #(#tokens)* #exit #results; }
}

/// Whether the name at this place is no label, method, field or module.
fn is_local(tokens: &[TokenTree], at: usize) -> bool {
    let follows = |mark| at > 0 && is_punct(&tokens[at - 1], mark);
    !follows('\'') && !follows('.') && !tokens.get(at + 1).is_some_and(|next| is_punct(next, ':'))
}

/// The code with the second name of each pair in place of the first.
pub fn renamed(code: TokenStream, names: &[(Ident, Ident)]) -> TokenStream {
    let tokens: Vec<_> = code.into_iter().collect();
    let rename = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(name) if is_local(&tokens, at) => {
            TokenTree::from(names.iter().find(|pair| pair.0 == *name).map_or(name, |pair| &pair.1).clone())
        }
        TokenTree::Group(group) => Group::new(group.delimiter(), renamed(group.stream(), names)).into(),
        _ => token.clone(),
    };
    tokens.iter().enumerate().map(rename).collect()
}

/// The local names and the labels in some code. Code is written from the inside out, so that a variable is declared
/// only if it is used, and as `mut` only if it is assigned.
#[derive(Default)]
pub struct Uses {
    names: FxHashSet<String>,
    assigned: FxHashSet<String>,
    labels: FxHashSet<String>,
}

impl Uses {
    pub fn of(code: &TokenStream) -> Uses {
        let mut uses = Uses::default();
        uses.add(code);
        uses
    }

    pub fn add(&mut self, code: &TokenStream) {
        let tokens: Vec<_> = code.clone().into_iter().collect();
        for (at, token) in tokens.iter().enumerate() {
            let follows = |mark| at > 0 && is_punct(&tokens[at - 1], mark);
            match token {
                TokenTree::Ident(label) if follows('\'') => _ = self.labels.insert(label.to_string()),
                TokenTree::Ident(name) if is_local(&tokens, at) => _ = self.names.insert(name.to_string()),
                TokenTree::Group(group) => self.add(&group.stream()),
                _ => {}
            }
            // `&mut name` needs what an assignment does.
            if at > 1
                && is_punct(&tokens[at - 2], '&')
                && matches!(&tokens[at - 1], TokenTree::Ident(word) if word == "mut")
            {
                self.assigned.insert(token.to_string());
            }
            let follows_block = at > 0 && is_block(&tokens[at - 1]);
            if (at == 0 || follows(';') || follows_block) && is_assignment(&tokens[at + 1..]) {
                match token {
                    TokenTree::Group(targets) => {
                        self.assigned.extend(targets.stream().into_iter().map(|t| t.to_string()))
                    }
                    target => _ = self.assigned.insert(target.to_string()),
                }
            }
        }
    }

    pub fn has(&self, name: &(impl ToString + ?Sized)) -> bool {
        self.names.contains(&name.to_string())
    }

    pub fn assigns(&self, name: &Ident) -> bool {
        self.assigned.contains(&name.to_string())
    }

    pub fn has_label(&self, label: &str) -> bool {
        self.labels.contains(label)
    }

    /// The pattern that binds `name` for this code: `name`, `mut name` or `_`.
    pub fn pattern(&self, name: &Ident) -> TokenStream {
        if self.assigns(name) {
            quote! { mut #name }
        } else if self.has(name) {
            quote! { #name }
        } else {
            quote! { _ }
        }
    }

    /// A `let`, if this code needs it. The `value` must have no effect.
    pub fn declaration(&self, name: &Ident, value: TokenStream) -> Option<TokenStream> {
        let pattern = self.pattern(name);
        self.has(name).then(|| quote! { let #pattern = #value; })
    }
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Whether the tokens start with `=`, `&=` or `|=`.
fn is_assignment(tokens: &[TokenTree]) -> bool {
    match tokens {
        [TokenTree::Punct(equals), ..] if equals.as_char() == '=' => equals.spacing() == Spacing::Alone,
        [operator, equals, ..] => (is_punct(operator, '&') || is_punct(operator, '|')) && is_punct(equals, '='),
        _ => false,
    }
}
