//! Prints tokens as a user would write them, and suggests names.

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

/// The tokens, spaced as rustfmt would space a short expression.
pub fn spell(tokens: &impl ToTokens) -> String {
    let mut text = String::new();
    write_tokens(tokens.to_token_stream(), &mut text);
    text
}

fn write_tokens(tokens: TokenStream, text: &mut String) {
    let mut after_operand = false;
    let mut in_parameters = false;
    let mut operator = String::new();
    for token in tokens {
        match token {
            TokenTree::Punct(punct) => {
                operator.push(punct.as_char());
                if punct.spacing() == Spacing::Joint && !matches!(punct.as_char(), ',' | '\'') {
                    continue;
                }
                let (before, after) = match operator.as_str() {
                    "|" if !after_operand || in_parameters => {
                        in_parameters = !in_parameters;
                        ("", if in_parameters { "" } else { " " })
                    }
                    "," | ":" | ";" => ("", " "),
                    "." | "::" | ".." | "..=" | "?" | "!" | "'" => ("", ""),
                    _ if after_operand => (" ", " "),
                    _ => ("", ""),
                };
                text.extend([before, &operator, after]);
                after_operand = operator == "?";
                operator.clear();
            }
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => (" { ", " }"),
                    Delimiter::None => ("", ""),
                };
                text.push_str(open);
                write_tokens(group.stream(), text);
                text.push_str(close);
                after_operand = true;
            }
            word => {
                text.extend([if after_operand { " " } else { "" }, &word.to_string()]);
                after_operand = true;
            }
        }
    }
}

/// The error for a name that is none of `known`, with the closest of them if one is close.
pub fn unknown_name<S: AsRef<str>>(
    kind: &str,
    ident: &Ident,
    known: impl IntoIterator<Item = S>,
) -> syn::Error {
    let name = ident.to_string();
    let known: Vec<String> = known.into_iter().map(|known| known.as_ref().to_owned()).collect();
    let closest = known.iter().map(|known| (distance(&name, known), known)).min();
    let advice = match closest {
        Some((distance, closest)) if distance <= name.chars().count().div_ceil(3) && name.len() > 1 => {
            format!("; did you mean `{closest}`?")
        }
        Some(_) if known.len() <= 12 => format!("; expected one of `{}`", known.join("`, `")),
        _ => String::new(),
    };
    syn::Error::new(ident.span(), format!("unknown {kind} `{name}`{advice}"))
}

/// Levenshtein's distance, blind to case.
fn distance(a: &str, b: &str) -> usize {
    let b: Vec<char> = b.to_lowercase().chars().collect();
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, x) in a.to_lowercase().chars().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.iter().enumerate() {
            let best = (diagonal + usize::from(x != *y)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}
