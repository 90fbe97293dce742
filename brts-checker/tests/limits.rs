//! Input at the limits is checked, and input past them gets an error, on no more stack than rustc has.

use proc_macro2::TokenStream;

/// rustc's 8 MiB, less a margin for its own frames.
const STACK: usize = 7 << 20;

/// The errors in the expansion of `#[br_typestate] item`.
fn errors(item: &str) -> Vec<String> {
    let expand = || {
        let output = brts_checker::attribute(TokenStream::new(), item.parse().expect("the item has tokens"));
        let text = output.to_string();
        text.split("compile_error !").skip(1).map(str::to_owned).collect()
    };
    let thread = std::thread::Builder::new().stack_size(STACK);
    std::thread::scope(|scope| thread.spawn_scoped(scope, expand).unwrap().join().unwrap())
}

#[track_caller]
fn proves(item: &str) {
    assert_eq!(errors(item), [""; 0]);
}

#[track_caller]
fn refuses(item: &str, words: &str) {
    let errors = errors(item);
    assert!(errors.len() == 1 && errors[0].contains(words), "{errors:?}");
}

fn body(code: &str) -> String {
    format!("#[requires(n > 0)] fn f(n: i64, c: bool) {{ {code} }}")
}

fn claim(formula: &str) -> String {
    body(&format!("prove!({formula});"))
}

fn client(code: &str) -> String {
    format!(
        "mod m {{
            struct Pile;
            #[br_typestate(counters(size))]
            impl Pile {{
                #[transition(new >> _)] fn new() -> Self {{ Pile }}
                #[transition(_ >> _[size += 1])] fn put(&mut self) {{}}
                #[transition(_ >> _[size += 1])] fn with(self) -> Self {{ self }}
                #[transition(_[size > 0] >> _[size -= 1])] fn take(&mut self) {{}}
            }}
            fn f(n: i64, coin: fn() -> bool) {{ let mut pile = Pile::new(); {code} }}
        }}"
    )
}

fn protocol(options: &str, methods: &str) -> String {
    format!("mod m {{ struct P; #[br_typestate({options})] impl P {{ {methods} }} }}")
}

fn nested(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn brackets() {
    proves(&claim(&nested(120, "(", "n > 0", ")")));
    proves(&body(&format!("let x = {}; prove!(x > 0);", nested(120, "(", "n", ")"))));
    proves(&client(&(nested(120, "{", "pile.put();", "}") + "pile.take();")));
    proves(&client(&format!(
        "pile.put(); {} pile.take();",
        nested(90, "while coin() {", "pile.put();", "}")
    )));
    refuses(&claim(&nested(10_000, "(", "n > 0", ")")), "too deep");
    refuses(&body(&nested(10_000, "{", "", "}")), "too deep");
}

#[test]
fn sums() {
    let sum = |terms| vec!["n"; terms].join(" + ");
    proves(&claim(&format!("{} >= 980", sum(980))));
    proves(&body(&format!("let x = {}; prove!(x >= 980);", sum(980))));
    refuses(&claim(&format!("{} > 0", sum(10_000))), "too deep");
    refuses(&body(&format!("let x = {};", sum(10_000))), "too deep");
}

#[test]
fn calls() {
    proves(&client(&format!("pile{}.take();", ".with()".repeat(980))));
    refuses(&client(&format!("pile{}.take();", ".with()".repeat(5000))), "too deep");
    proves(&client(&"pile.put(); pile.take();".repeat(2500)));
}

#[test]
fn else_if_chains() {
    let chain = |arms| list(arms, "", |i| format!("if n == {i} {{ pile.put(); }} else "));
    proves(&client(&(chain(320) + "{ pile.put(); } pile.take();")));
    refuses(&client(&(chain(10_000) + "{}")), "too deep");
}

/// For each kind of nesting, the deepest that passes the limit.
#[test]
fn nesting_without_brackets() {
    for (start, open, core, close) in [
        ("let x =", "-", "n", ""),
        ("let x =", "&", "n", ""),
        ("let x =", "|| ", "n", ""),
        ("let x =", "return ", "n", ""),
        ("let x =", "x = ", "n", ""),
        ("let x =", "", "n", " as i64"),
        ("let x =", "", "n", ".field"),
        ("let x =", "", "n", "?"),
        ("let x =", "", "n", "[0]"),
        ("let x =", ".. ", "n", ""),
        ("let x =", "if ", "c", " { c } else { c } "),
        ("let x:", "Option<", "u8", ">"),
        ("let x:", "Result<u8, ", "u8", ">"),
        ("let x:", "&", "u8", ""),
        ("let x:", "&mut ", "u8", ""),
        ("let x:", "fn() -> ", "u8", ""),
        ("let", "&", "x", ""),
    ] {
        let item = |depth| body(&format!("{start} {}; prove!(n > 0);", nested(depth, open, core, close)));
        let is_too_deep = |depth| errors(&item(depth)).iter().any(|error| error.contains("too deep"));
        let deepest = (1..1100).rev().step_by(20).find(|depth| !is_too_deep(*depth));
        assert!(deepest.is_some_and(|depth| (40..1050).contains(&depth)), "{open}{core}{close}: {deepest:?}");
    }
}

#[test]
fn levels_of_a_formula() {
    proves(&claim(&format!("{}n > 0", "- ".repeat(198))));
    proves(&claim(&(list(190, "", |i| format!("if c {{ n > -{i} }} else ")) + "{ true }")));
    refuses(&claim(&format!("{}n > 0", "- ".repeat(900))), "200 levels");
    refuses(&claim(&format!("1{} > 0", ".abs()".repeat(900))), "200 levels");
}

#[test]
fn formulas_that_multiply() {
    proves(&claim(&format!("{} >= 0", nested(8, "(", "n", " - 1).abs()"))));
    refuses(&claim(&format!("{} >= 0", nested(100, "(", "n", " - 1).abs()"))), "256 cases");
    let distances = list(8, " + ", |i| format!("(n - {i}).abs()"));
    refuses(&claim(&format!("{distances} >= {distances}")), "256 cases");
    refuses(&claim(&nested(100, "(", "c", " == (n > 1))")), "10000 comparisons");
    refuses(&claim(&nested(60, "(if ", "c", " { n > 1 } else { n < 1 })")), "10000 comparisons");
    refuses(&claim(&format!("n{} >= 0", " / 3".repeat(900))), "64 divisions");
}

#[test]
fn long_numbers() {
    for digits in [40, 100] {
        proves(&claim(&format!("n * {0} >= {0}", "9".repeat(digits))));
    }
    refuses(&claim(&format!("n < {}", "9".repeat(101))), "100 digits");
    refuses(&claim(&format!("n{} > 0", " * 1000000".repeat(900))), "100 digits");
}

#[test]
fn alternating_quantifiers() {
    let alternation = |pairs, last: &str| {
        let prefix = list(pairs, "", |i| format!("forall(|a{i}| exists(|b{i}| "));
        format!("{prefix}{} && {last}{}", list(pairs, " && ", |i| format!("b{i} > a{i}")), "))".repeat(pairs))
    };
    proves(&claim(&alternation(30, "n > 0")));
    refuses(&claim(&alternation(30, "a29 > b0")), "must hold here");
    refuses(&claim(&alternation(500, "n > 0")), "too deep");
}

#[test]
fn quantified_variables() {
    let names = |count, separator| list(count, separator, |i| format!("k{i}"));
    let sum = |count| claim(&format!("exists(|{}| {} == n)", names(count, ", "), names(count, " + ")));
    proves(&sum(100));
    refuses(&sum(900), "100 quantified");
}

#[test]
fn types_that_grow() {
    let grown = |times, value: &str| body(&format!("let x = n; {} prove!(n > 0);", value.repeat(times)));
    proves(&grown(7, "let x = (x, x);"));
    proves(&grown(255, "let x = Some(x);"));
    refuses(&grown(12, "let x = (x, x);"), "256 parts");
    refuses(&grown(300, "let x = Some(x);"), "256 parts");
}

/// One token moves among 250 counters.
#[test]
fn many_counters_edges_and_clauses() {
    let edges = list(500, "", |edge| {
        let (from, to) = (edge % 250, (edge + 1 + edge / 250) % 250);
        format!("#[transition(_[c{from} > 0] >> _[c{from} -= 1, c{to} += 1])] fn e{edge}(&mut self) {{}}")
    });
    let methods = format!("#[transition(new >> _[c0 = 1])] fn new() -> Self {{ P }} {edges}");
    let (counters, bounds) = (list(250, ",", |i| format!("c{i}")), list(250, ",", |i| format!("c{i} <= 1")));
    proves(&protocol(&format!("counters({counters}), invariant({bounds})"), &methods));
}

#[test]
fn a_wide_invariant_still_lifts_a_gate() {
    let counters = list(100, ",", |i| format!("c{i}"));
    let options = format!("counters({counters}), invariant({})", list(100, ",", |i| format!("c{i} >= 0")));
    let is_gated = |guard: &str| {
        let item = protocol(&options, &format!("#[transition(_[{guard}] >> _)] fn m(&mut self) {{}}"));
        brts_checker::attribute(TokenStream::new(), item.parse().unwrap()).to_string().contains("'unchecked")
    };
    assert!(!is_gated("c7 + c9 >= 0"));
    assert!(is_gated("c7 + c9 > 0"));
}

#[test]
fn many_names() {
    for (option, suffix, words) in
        [("counters", "", "1000 counters"), ("states", "", "1000 states"), ("alias", " = _", "1000 aliases")]
    {
        let item =
            |count| protocol(&format!("{option}({})", list(count, ",", |i| format!("N{i}{suffix}"))), "");
        proves(&item(1000));
        refuses(&item(1001), words);
    }
}

#[test]
fn closures_in_closures() {
    let tower = |core| nested(25, "call(|| { k += 1; ", core, " });");
    proves(&body(&format!("let mut k = 0; {}", tower("prove!(n > 0);"))));
    refuses(&body(&format!("let mut k = 0; {}", tower("prove!(n > 1);"))), "n > 1");
}
