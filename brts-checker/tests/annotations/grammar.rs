//! Annotated items from a grammar, with a slip here and there. The fuzzer and the tests share it.

use proc_macro2::TokenStream;

/// Each rule's alternatives, with ` ¦ ` between them. The first one ends the recursion soonest.
const RULES: [(&str, &str); 26] = [
    (
        "ITEM",
        "mod m { #[br_typestate( states ( STATES ) , counters ( p , c ) , alias ( Full = B [ p > c ] ) , OPTIONS )] \
         pub struct P { len : usize , items : Vec<u8> , flag : bool } \
         #[br_typestate] impl P { CONSTRUCTOR CONTRACT pub fn put METHOD CONTRACT pub fn r#try METHOD } CLIENT }",
    ),
    ("OPTIONS", " ¦ OPTION ¦ OPTION , OPTIONS"),
    (
        "OPTION",
        "invariant ( FORMULA ) ¦ invariant ( FORMULA , FORMULA ) ¦ accepting ( BEFORE ) ¦ runtime ¦ \
         check_bounds ¦ abandon_on_error ¦ alias ( Low = TYPESTATE ) ¦ counters ( NAME ) ¦ states ( STATE ) ¦ \
         invariant ( self . items . len ( ) == TERM )",
    ),
    ("STATES", "A , B ¦ A [ FORMULA ] , B ¦ A , B ( C , D ) ¦ A , B [ FORMULA ] ( C [ FORMULA ] , D )"),
    ("STATE", "A ¦ B ¦ _ ¦ A ¦ B ¦ _ ¦ Full ¦ C"),
    ("TYPESTATE", "STATE ¦ STATE [ FORMULA ] ¦ STATE [ FORMULA , FORMULA ]"),
    ("BEFORE", "TYPESTATE ¦ TYPESTATE ¦ TYPESTATE | BEFORE"),
    ("AFTER", "STATE ¦ STATE [ CHANGE ] ¦ STATE [ CHANGE , CHANGE ] ¦ STATE [ FORMULA , .. ] ¦ any ¦ end"),
    ("CHANGE", "p += TERM ¦ c += TERM ¦ c -= TERM ¦ p = TERM ¦ c = _ ¦ FORMULA"),
    ("PATTERN", "_ ¦ Ok ( k ) ¦ Err ( _ ) ¦ Some ( PATTERN ) ¦ None ¦ true ¦ k ¦ ( PATTERN , PATTERN ) ¦ 0"),
    (
        "CONTRACT",
        " ¦ #[transition( BEFORE >> AFTER )] CONTRACT ¦ #[transition( BEFORE >> AFTER )] ¦ \
         #[transition( BEFORE >> AFTER -> PATTERN )] CONTRACT ¦ #[requires( FORMULA )] CONTRACT ¦ \
         #[transition( PLACE : BEFORE >> AFTER , PLACE : BEFORE >> AFTER )] ¦ \
         #[transition( PLACE : BEFORE >> AFTER )] ¦ #[ensures( FORMULA )] CONTRACT ¦ #[trusted] CONTRACT",
    ),
    ("PLACE", "b ¦ self ¦ result ¦ self . items ¦ b . 0"),
    (
        "CONSTRUCTOR",
        "#[transition( new >> AFTER )] pub fn new ( n : usize ) -> Self { P { len : n , items : vec![] , flag : true } }",
    ),
    ("METHOD", "( RECEIVER , n : usize , b : &mut P ) RESULT { BODY todo!() }"),
    ("CALLEE", "put ¦ r#try ¦ try_put ¦ state"),
    ("RECEIVER", "&mut self ¦ &mut self ¦ &self ¦ self"),
    ("RESULT", " ¦ ¦ -> usize ¦ -> bool ¦ -> Option<usize> ¦ -> Result<i8, ()> ¦ -> Self ¦ -> &mut Self"),
    ("CLIENT", "CONTRACT fn client ( n : usize , b : &mut P ) { let mut x = P :: new ( n ) ; BODY }"),
    ("BODY", " ¦ STATEMENT ¦ STATEMENT BODY"),
    (
        "STATEMENT",
        "prove ! ( FORMULA ) ; ¦ assume ! ( FORMULA ) ; ¦ update ! ( PLACE <- AFTER ) ; ¦ abandon ! ( PLACE ) ; ¦ \
         x . CALLEE ( n , b ) ; ¦ self . items . push ( 1 ) ; ¦ if FORMULA { BODY } ¦ \
         #[invariant( FORMULA )] for k in 0 .. n { BODY } ¦ #[invariant( FORMULA )] while FORMULA { BODY }",
    ),
    (
        "FORMULA",
        "TERM COMPARISON TERM ¦ TERM COMPARISON TERM ¦ TERM COMPARISON TERM ¦ FORMULA && FORMULA ¦ \
         FORMULA || FORMULA ¦ ! ( FORMULA ) ¦ ( FORMULA ) == ( FORMULA ) ¦ exists ( | k | FORMULA ) ¦ \
         forall ( | k | FORMULA ) ¦ PLACE . is ( STATE ) ¦ if FORMULA { FORMULA } else { FORMULA } ¦ \
         old ( FORMULA ) ¦ self . flag ¦ true",
    ),
    ("COMPARISON", "== ¦ >= ¦ > ¦ <= ¦ != ¦ <"),
    (
        "TERM",
        "NUMBER ¦ NAME ¦ NAME ¦ NAME ¦ TERM + TERM ¦ TERM - TERM ¦ NUMBER * TERM ¦ TERM / NUMBER ¦ \
         TERM % NUMBER ¦ - TERM ¦ ( TERM ) . abs ( ) ¦ ( TERM ) . min ( TERM ) ¦ ( TERM ) . max ( TERM ) ¦ \
         old ( TERM ) ¦ ( if FORMULA { TERM } else { TERM } ) ¦ TERM * TERM",
    ),
    (
        "NAME",
        "p ¦ c ¦ p ¦ c ¦ n ¦ p ¦ c ¦ n ¦ k ¦ b . p ¦ x . c ¦ self . len ¦ result ¦ self . items . len ( )",
    ),
    ("NUMBER", "1 ¦ 0 ¦ 2 ¦ 7 ¦ - 1 ¦ 0xFFu8 ¦ usize :: MAX ¦ 1234567890123456789012345678901234567890"),
    (
        "SLIP",
        " ¦ , ¦ ; ¦ : ¦ :: ¦ . ¦ .. ¦ = ¦ >> ¦ -> ¦ | ¦ # ¦ ? ¦ $ ¦ _ ¦ 'a ¦ () ¦ [] ¦ {} ¦ 1.5 ¦ \"text\" ¦ b'x' ¦ \
         self ¦ Self ¦ super ¦ new ¦ fn ¦ as ¦ r#fn ¦ é ¦ m!() ¦ TERM ¦ FORMULA ¦ OPTION ¦ AFTER ¦ CONTRACT",
    ),
];

/// Below this many rules, only first alternatives are taken.
const DEPTH: usize = 10;

/// The source of a `mod` for `#[br_typestate]`. `choose(n)` picks a number below `n`.
pub fn item(choose: &mut impl FnMut(usize) -> usize) -> String {
    let mut words = Vec::new();
    derive("ITEM", 0, choose, &mut words);
    for _ in 0..choose(4).saturating_sub(1) {
        let at = (choose(256) * 256 + choose(256)) % words.len();
        let mut slip = Vec::new();
        derive("SLIP", DEPTH - 3, choose, &mut slip);
        // Brackets stay, because rustc gives a macro no unbalanced ones.
        let replaced = if words[at].contains(['(', ')', '[', ']', '{', '}']) { 0 } else { choose(2) };
        words.splice(at..at + replaced, slip);
    }
    words.join(" ")
}

fn derive(word: &'static str, depth: usize, choose: &mut impl FnMut(usize) -> usize, out: &mut Vec<&str>) {
    let Some((_, rule)) = RULES.iter().find(|(name, _)| *name == word) else { return out.push(word) };
    let alternatives: Vec<_> = rule.split('¦').collect();
    let choice = if depth < DEPTH && alternatives.len() > 1 { choose(alternatives.len()) } else { 0 };
    alternatives[choice].split_whitespace().for_each(|word| derive(word, depth + 1, choose, out));
}

/// Expands the item. The checker must not panic, and must either report an error or write valid Rust.
/// Returns whether it reported one.
pub fn is_rejected(source: &str) -> bool {
    let item: TokenStream = source.parse().expect("the brackets are balanced");
    let is_rust = syn::parse2::<syn::File>(item.clone()).is_ok();
    let output = brts_checker::attribute(TokenStream::new(), item);
    let has_error = output.to_string().contains("compile_error");
    if is_rust && let Err(error) = syn::parse2::<syn::File>(output) {
        assert!(has_error, "the expansion is not Rust: {error}");
    }
    has_error
}
