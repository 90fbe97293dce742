//! The `mir` that small functions become, and the defects that are found in a damaged one.

use brts_core::atom::LocalId;
use brts_core::build::build;
use brts_core::mir::{Block, Body, Defect, Event, Label, Rvalue};
use brts_core::model::{Library, Ty};
use brts_syntax::read::read;
use brts_syntax::report::Errors;
use brts_syntax::validate::TypeReader;

fn defect(body: &Body) -> Option<Defect> {
    body.validate().err().map(|(defect, _)| defect)
}

/// The body of the function, which must be valid.
#[track_caller]
fn mir(source: &str) -> Body {
    let (mut function, mut errors) = (syn::parse_str(source).unwrap(), Errors::default());
    let types = TypeReader { library: &Library::default(), self_ty: &Ty::UNKNOWN, generics: &[] };
    let (hir, _) = read(&mut function, types, false, &mut errors);
    assert_eq!(errors.count(), 0, "{}", errors.to_tokens());
    let Ok(body) = build(hir) else { panic!("the function is nested too deeply") };
    assert_eq!(defect(&body), None, "in\n{body}");
    body
}

/// The expected text starts on a new line, and is indented by two levels.
#[track_caller]
fn assert_mir(source: &str, expected: &str) {
    let printed: String = mir(source).to_string().lines().map(|line| format!("\n        {line}")).collect();
    assert!(printed == expected, "expected:{expected}\nfound:{printed}");
}

#[test]
fn an_operand_is_moved_before_a_later_one_overtakes_it() {
    assert_mir(
        "fn f(mut x: u8) { g(x, { x = 1; 2 }) }",
        "
        fn(_1)
            bind x_0 = _1 (Value, Match)
            _3 = move x_0
            _4 = join
                assign x_0 = 1
                yield _4 = 2
            _2 = call g(_3, _4)
            return _2 drop(_2, _4, _3, x_0, _1)
            drop _2, _4, _3
            unreachable
            drop x_0, _1",
    );
}

#[test]
fn a_compound_assignment_has_both_orders() {
    assert_mir(
        "fn f() { *left() += right(); }",
        "
        fn()
            if primitive
                _0 = call right()
                _1 = move _0
                _2 = call left()
                update (*_2) Add= _1
                drop _2, _1, _0
            else
                _3 = call left()
                _4 = use (*_3)
                _5 = call right()
                update _4 Add= _5
                drop _5, _4, _3
            return () drop()
            unreachable",
    );
}

#[test]
fn a_question_mark_drops_only_what_exists_by_then() {
    assert_mir(
        "fn f(a: A) -> R { let b = g()?; h(b) }",
        "
        fn(_2)
            bind a_0 = _2 (Default, Match)
            _4 = call g()
            _5 = try _4
            if _5 succeeds
            else
                _6 = residual _5
                return _6 drop(_6, _5, _4, a_0, _2)
                drop _6
            _3 = payload _5
            bind b_1 = _3 (Default, Let(LocalId(3)))
            drop _3, _5, _4
            _7 = call h(b_1)
            return _7 drop(_7, b_1, a_0, _2)
            drop _7
            drop b_1
            unreachable
            drop a_0, _2",
    );
}

#[test]
fn a_guard_previews_the_variables_before_they_are_bound() {
    assert_mir(
        "fn f(o: Option<bool>) -> bool { match o { Some(x) if x => x, _ => false } }",
        "
        fn(_2)
            bind o_0 = _2 (Default, Match)
            _3 = match o_0
            scope '0
                scope '1
                    _4 = part _3 as Some.0
                    if all(_3 is Some, all())
                    else
                        break '1 drop(_4)
                    bind x_1 = _4 (Default, Preview)
                    if x_1
                    else
                        break '1 drop(x_1, _4)
                    bind x_1 = _4 (Default, Match)
                    return x_1 drop(x_1, _4, _3, o_0, _2)
                    drop x_1, _4
                    break '0 drop()
                scope '2
                    if all()
                    else
                        break '2 drop()
                    return false drop(_3, o_0, _2)
                    break '0 drop()
                unreachable
            drop _3
            unreachable
            drop o_0, _2",
    );
}

#[test]
fn a_labelled_break_yields_and_drops_the_variables_of_its_block() {
    assert_mir(
        "fn f(c: bool) -> u8 { let r = 'a: { let x = g(); if c { break 'a 1; } 2 }; r }",
        "
        fn(_3)
            bind c_0 = _3 (Default, Match)
            _4 = join
                scope '0
                    _5 = call g()
                    bind x_1 = _5 (Default, Let(LocalId(5)))
                    drop _5
                    if c_0
                        yield _4 = 1
                        break '0 drop(x_1)
                    yield _4 = 2
                    drop x_1
            bind r_2 = _4 (Default, Let(LocalId(4)))
            drop _4
            return r_2 drop(r_2, c_0, _3)
            drop r_2
            unreachable
            drop c_0, _3",
    );
}

#[test]
fn an_opaque_macro_shadows_only_the_variables_that_it_names() {
    assert_mir(
        "fn f(x: u8, y: u8) { m!(x); g(x, y) }",
        "
        fn(_3, _4)
            bind x_0 = _3 (Default, Match)
            bind y_1 = _4 (Default, Match)
            _5 = m!(x_0)
            discard _5
            drop _5
            shadow x_2 = x_0
            _6 = call g(x_2, y_1)
            return _6 drop(_6, x_2, y_1, _4, x_0, _3)
            drop _6
            drop x_2
            unreachable
            drop y_1, _4, x_0, _3",
    );
}

/// The first event that is wanted, in the block or in its joins, scopes and branches.
fn find(block: &mut Block, is_wanted: fn(&Event) -> bool) -> Option<&mut Event> {
    block.iter_mut().find_map(|statement| {
        if is_wanted(&statement.event) {
            return Some(&mut statement.event);
        }
        match &mut statement.event {
            Event::Let(_, Rvalue::Join(block)) | Event::Scope(_, block) => find(block, is_wanted),
            Event::If(_, then, otherwise) => find(then, is_wanted).or_else(|| find(otherwise, is_wanted)),
            _ => None,
        }
    })
}

/// What is found in a valid body once the first event of this form has been changed.
macro_rules! damaged {
    ($source:expr, $event:pat => $damage:expr) => {{
        let mut body = mir($source);
        #[allow(unused_variables)]
        let is_wanted = |event: &Event| matches!(event, $event);
        let Some($event) = find(&mut body.function.block, is_wanted) else { panic!("no such event") };
        $damage;
        defect(&body)
    }};
}

/// The variable `x`, which each of the functions below declares first.
const X: LocalId = LocalId(0);
const CALLS: &str = "fn f(x: T) { g(); h(x); }";
const BREAKS: &str = "fn f() { let r = 'a: { let x = g(); if h() { break 'a 1; } 2 }; }";

#[test]
fn a_local_is_dead_before_it_is_defined() {
    assert_eq!(
        damaged!(CALLS, event @ Event::Bind { .. } => *event = Event::Abandon(None)),
        Some(Defect::Dead(X))
    );
}

#[test]
fn a_local_is_dead_once_it_is_dropped() {
    assert_eq!(damaged!(CALLS, Event::Drop(locals) => locals.push(X)), Some(Defect::Dead(X)));
}

#[test]
fn a_return_that_keeps_a_variable_leaks_it() {
    assert_eq!(
        damaged!(CALLS, Event::Return(_, dropped) => dropped.retain(|it| *it != X)),
        Some(Defect::Leaked(X))
    );
}

#[test]
fn a_break_that_keeps_a_variable_leaks_it() {
    assert_eq!(
        damaged!(BREAKS, Event::Break(_, dropped) => dropped.retain(|it| *it != X)),
        Some(Defect::Leaked(X))
    );
}

#[test]
fn a_variable_that_outlives_the_function_is_leaked() {
    let mut body = mir(CALLS);
    let last = body.function.block.pop().unwrap();
    assert!(matches!(last.event, Event::Drop(locals) if locals.contains(&X)));
    assert_eq!(defect(&body), Some(Defect::Leaked(X)));
}

#[test]
fn a_break_outside_its_scope_is_stray() {
    let found = damaged!(BREAKS, Event::Scope(label, _) => *label = Label(1));
    assert_eq!(found, Some(Defect::Stray(Label(0))));
}

#[test]
fn a_yield_outside_its_join_is_unjoined() {
    assert_eq!(damaged!(BREAKS, Event::Yield(join, _) => *join = X), Some(Defect::Unjoined(X)));
}
