// Closures, `async` blocks, and `&mut`s that pass through branches and chains.

//= library of rust_library

//= accept local_closure
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) -> u8 { if r.remaining() < 2 { return 0 } let mut next = || r.byte(); next() ^ next() }

//= reject local_closure_wrong
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) -> u8 { if r.remaining() < 1 { return 0 } let mut next = || r.byte(); next() ^ next() } //~ `byte` needs

//= accept local_closure_with_parameters
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) { let skip = |r: &mut Reader, n: usize| { assert!(n > 0); r.skip(n) }; if r.remaining() >= 5 { skip(r, 2); skip(r, 3); } }

//= reject local_closure_with_parameters_wrong
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) { let skip = |r: &mut Reader, n: usize| { assert!(n > 0); r.skip(n) }; if r.remaining() >= 5 { skip(r, 2); skip(r, 4); } } //~ `skip` needs

//= accept local_closure_sees_its_own_variables
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4]) -> u8 { let i = 3usize; let at = || v[i]; let i = 0; at() }

//= reject local_closure_sees_its_own_variables_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4]) -> u8 { let i = 4usize; let at = || v[i]; let i = 0; at() } //~ must be in bounds

//= reject closure_has_moved_a_variable
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v = Vec::new(); let first = || { let w: Vec<u8> = v; w[0] }; v = vec![1]; first() } //~ must be in bounds

//= reject closure_may_be_shadowed
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let at = || v[0]; if !v.is_empty() { at(); } #[cfg(any())] let at = || 0; at() } //~ must be in bounds

//= reject closure_is_passed_on
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let at = || v[0]; if !v.is_empty() { at(); } None.unwrap_or_else(at) } //~ must be in bounds

//= accept called_at_once
#[br_typestate(uses(Tree))]
fn f(x: Option<u8>) { let mut t = Tree::new(); t.start(); let _ = (|| { x?; Some(()) })(); t.finish(); }

//= reject called_at_once_wrong
#[br_typestate(uses(Tree))]
fn f(x: Option<u8>) { let mut t = Tree::new(); t.start(); let _ = (|| { x?; t.finish(); Some(()) })(); t.finish(); } //~ `finish` needs

//= accept awaited_at_once
#[br_typestate(uses(Tree))]
async fn f() { let mut t = Tree::new(); async { t.start(); }.await; t.finish(); }

//= reject awaited_at_once_wrong
#[br_typestate(uses(Tree))]
async fn f() { let mut t = Tree::new(); async { t.start(); }; t.finish(); } //~ is handed back here

//= accept closure_that_takes_no_edge
fn each(visit: impl FnMut(&str)) {}
#[br_typestate(uses(Tree))]
fn f() { let mut t = Tree::new(); t.start(); each(|s| t.text(s)); t.finish(); }

//= reject closure_that_takes_no_edge_wrong
fn each(visit: impl FnMut(&str)) {}
#[br_typestate(uses(Tree))]
fn f() { let mut t = Tree::new(); t.start(); each(|s| t.start()); t.finish(); } //~ is handed back here

//= reject closure_that_takes_the_object
#[br_typestate(uses(Tree))]
fn f() { let mut t = Tree::new(); t.start(); std::thread::spawn(move || t.text("")); } //~ is dropped here

//= reject closure_that_also_replaces_the_object
fn each(visit: impl FnMut(&str)) {}
#[br_typestate(uses(Tree))]
fn f() { let mut t = Tree::new(); t.start(); each(|s| { t.text(s); abandon!(t); t = Tree::new(); }); t.finish(); } //~ `finish` needs

//= accept chain_from_either_arm
#[br_typestate(uses(Encoder))]
fn f(o: Option<u32>) -> Result<(), String> { let mut e = Encoder::new(); match o { Some(x) => e.int(x), None => e.array(0) }?; Ok(()) }

//= reject chain_from_either_arm_wrong
#[br_typestate(uses(Encoder))]
fn f(o: Option<u32>) -> Result<(), String> { let mut e = Encoder::new(); match o { Some(x) => e.int(x), None => e.array(1) }?; Ok(()) } //~ is dropped here

//= reject one_of_two_objects
#[br_typestate(uses(Tree))]
fn f(c: bool) { let (mut a, mut b) = (Tree::new(), Tree::new()); let t = if c { &mut a } else { &mut b }; t.start(); a.finish(); } //~ `finish` needs

//= accept chain_in_a_variable
#[br_typestate(uses(Encoder))]
fn f(v: &[u32]) -> Result<(), String> { let mut e = Encoder::new(); let mut c = e.array(v.len() as u64)?; for x in v { c = c.int(*x)?; } Ok(()) }

//= reject chain_in_a_variable_wrong
#[br_typestate(uses(Encoder))]
fn f(v: &[u32]) -> Result<(), String> { let mut e = Encoder::new(); let mut c = e.array(v.len() as u64 + 1)?; for x in v { c = c.int(*x)?; } Ok(()) } //~ is dropped here

//= accept many_optional_fields
struct Record { f0: Option<u32>, f1: Option<u32>, f2: Option<u32>, f3: Option<u32>, f4: Option<u32>, f5: Option<u32>, f6: Option<u32>, f7: Option<u32>, f8: Option<u32>, f9: Option<u32>, f10: Option<u32>, f11: Option<u32>, f12: Option<u32>, f13: Option<u32>, f14: Option<u32>, f15: Option<u32> }
#[br_typestate(uses(Encoder))]
fn f(r: &Record) -> Result<(), String> {
    let (mut e, mut n) = (Encoder::new(), 0);
    if r.f0.is_some() { n += 1 } if r.f1.is_some() { n += 1 } if r.f2.is_some() { n += 1 } if r.f3.is_some() { n += 1 }
    if r.f4.is_some() { n += 1 } if r.f5.is_some() { n += 1 } if r.f6.is_some() { n += 1 } if r.f7.is_some() { n += 1 }
    if r.f8.is_some() { n += 1 } if r.f9.is_some() { n += 1 } if r.f10.is_some() { n += 1 } if r.f11.is_some() { n += 1 }
    if r.f12.is_some() { n += 1 } if r.f13.is_some() { n += 1 } if r.f14.is_some() { n += 1 } if r.f15.is_some() { n += 1 }
    e.array(n)?;
    if let Some(x) = r.f0 { e.int(x)?; } if let Some(x) = r.f1 { e.int(x)?; } if let Some(x) = r.f2 { e.int(x)?; }
    if let Some(x) = r.f3 { e.int(x)?; } if let Some(x) = r.f4 { e.int(x)?; } if let Some(x) = r.f5 { e.int(x)?; }
    if let Some(x) = r.f6 { e.int(x)?; } if let Some(x) = r.f7 { e.int(x)?; } if let Some(x) = r.f8 { e.int(x)?; }
    if let Some(x) = r.f9 { e.int(x)?; } if let Some(x) = r.f10 { e.int(x)?; } if let Some(x) = r.f11 { e.int(x)?; }
    if let Some(x) = r.f12 { e.int(x)?; } if let Some(x) = r.f13 { e.int(x)?; } if let Some(x) = r.f14 { e.int(x)?; }
    if let Some(x) = r.f15 { e.int(x)?; } Ok(())
}

//= reject many_optional_fields_wrong
struct Record { f0: Option<u32>, f1: Option<u32>, f2: Option<u32>, f3: Option<u32>, f4: Option<u32>, f5: Option<u32>, f6: Option<u32>, f7: Option<u32>, f8: Option<u32>, f9: Option<u32>, f10: Option<u32>, f11: Option<u32>, f12: Option<u32>, f13: Option<u32>, f14: Option<u32>, f15: Option<u32> }
#[br_typestate(uses(Encoder))]
fn f(r: &Record) -> Result<(), String> {
    let (mut e, mut n) = (Encoder::new(), 0);
    if r.f0.is_some() { n += 1 } if r.f1.is_some() { n += 1 } if r.f2.is_some() { n += 1 } if r.f3.is_some() { n += 1 }
    if r.f4.is_some() { n += 1 } if r.f5.is_some() { n += 1 } if r.f6.is_some() { n += 1 } if r.f7.is_some() { n += 1 }
    if r.f8.is_some() { n += 1 } if r.f9.is_some() { n += 1 } if r.f10.is_some() { n += 1 } if r.f11.is_some() { n += 1 }
    if r.f12.is_some() { n += 1 } if r.f13.is_some() { n += 1 } if r.f14.is_some() { n += 1 } if r.f15.is_some() { n += 1 }
    e.array(n)?;
    if let Some(x) = r.f0 { e.int(x)?; } if let Some(x) = r.f1 { e.int(x)?; } if let Some(x) = r.f2 { e.int(x)?; }
    if let Some(x) = r.f3 { e.int(x)?; } if let Some(x) = r.f4 { e.int(x)?; } if let Some(x) = r.f5 { e.int(x)?; }
    if let Some(x) = r.f6 { e.int(x)?; } if let Some(x) = r.f7 { e.int(x)?; } if let Some(x) = r.f8 { e.int(x)?; }
    if let Some(x) = r.f9 { e.int(x)?; } if let Some(x) = r.f10 { e.int(x)?; } if let Some(x) = r.f11 { e.int(x)?; }
    if let Some(x) = r.f12 { e.int(x)?; } if let Some(x) = r.f13 { e.int(x)?; } if let Some(x) = r.f14 { e.int(x)?; }
    if let Some(x) = r.f14 { e.int(x)?; } Ok(()) //~ `int` needs
}

//= accept self_through_map
pub struct Writer(Vec<u8>);
#[br_typestate(counters(depth))]
impl Writer {
    #[transition(_ >> _[depth += 1] -> Ok(_))]
    pub fn open(&mut self) -> std::io::Result<&mut Self> { std::io::Write::write_all(&mut self.0, b"(").map(|()| self) }
}
#[br_typestate(uses(Writer))]
fn f(w: &mut Writer) -> std::io::Result<()> { assume!(w.depth == 0); w.open()?.open()?; prove!(w.depth == 2); Ok(()) }

//= reject self_through_map_wrong
pub struct Writer(Vec<u8>);
#[br_typestate(counters(depth))]
impl Writer {
    #[transition(_ >> _[depth += 1] -> Ok(_))]
    pub fn open(&mut self) -> std::io::Result<&mut Self> { std::io::Write::write_all(&mut self.0, b"(").map(|()| self) }
}
#[br_typestate(uses(Writer))]
fn f(w: &mut Writer) -> std::io::Result<()> { assume!(w.depth == 0); w.open()?.open()?; prove!(w.depth == 1); Ok(()) } //~ must hold here
