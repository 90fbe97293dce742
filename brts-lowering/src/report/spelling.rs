//! Prints tokens and formulas as a user would write them, and suggests names.

use brts_solver::{Formula, Int, Linear, Var};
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

/// The formula in Rust's syntax, or `None` if a variable has no name.
pub fn spell_formula(formula: &Formula, name: &dyn Fn(Var) -> Option<String>) -> Option<String> {
    let joined = |parts: &[Formula], operator| {
        let parts = parts.iter().map(|part| {
            let text = spell_formula(part, name)?;
            Some(if matches!(part, Formula::And(_) | Formula::Or(_)) { format!("({text})") } else { text })
        });
        parts.collect::<Option<Vec<_>>>().map(|parts| parts.join(operator))
    };
    match formula {
        Formula::Bool(value) => Some(value.to_string()),
        Formula::Le(term) if term.constant().is_one() => {
            comparison(&term.with_constant(Int::ZERO), "<", ">", name)
        }
        Formula::Le(term) => comparison(term, "<=", ">=", name),
        Formula::Eq(term) => comparison(term, "==", "==", name),
        Formula::Divides(modulus, term) => Some(format!("({}) % {modulus} == 0", sum(term, name)?)),
        Formula::Not(inner) => match &**inner {
            Formula::Eq(term) => comparison(term, "!=", "!=", name),
            inner => Some(format!("!({})", spell_formula(inner, name)?)),
        },
        Formula::And(parts) => joined(parts, " && "),
        Formula::Or(parts) => joined(parts, " || "),
        Formula::Exists(..) | Formula::Forall(..) => None,
    }
}

/// `term operator 0`, with no minus sign before a variable and the first variable on the left.
fn comparison(
    term: &Linear,
    operator: &str,
    mirrored: &str,
    name: &dyn Fn(Var) -> Option<String>,
) -> Option<String> {
    let flip = term.terms().first().is_some_and(|(_, factor)| factor.is_negative());
    let (term, operator) = if flip { (-term, mirrored) } else { (term.clone(), operator) };
    let positive = term.terms().iter().filter(|(_, factor)| factor.is_positive()).cloned().collect();
    let left = Linear::new(positive, Int::ZERO);
    Some(format!("{} {operator} {}", sum(&left, name)?, sum(&(&left - &term), name)?))
}

fn sum(term: &Linear, name: &dyn Fn(Var) -> Option<String>) -> Option<String> {
    let mut text = String::new();
    let mut add = |factor: &Int, word: String| {
        text += match (text.is_empty(), factor.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &word;
    };
    for (var, factor) in term.terms() {
        add(
            factor,
            if factor.is_unit() { name(*var)? } else { format!("{} * {}", factor.abs(), name(*var)?) },
        );
    }
    if !term.constant().is_zero() || term.terms().is_empty() {
        add(term.constant(), term.constant().abs().to_string());
    }
    Some(text)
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
