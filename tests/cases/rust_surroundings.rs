// What the checker guesses from the unchecked items of the file.

//= library of rust_library

//= accept field_of_an_unchecked_struct
struct Parser<'a> { input: Reader<'a> }
#[br_typestate(uses(Reader))]
fn f(p: &mut Parser) { if p.input.remaining() > 1 { p.input.short(); } }

//= reject field_of_an_unchecked_struct_wrong
struct Parser<'a> { input: Reader<'a> }
#[br_typestate(uses(Reader))]
fn f(p: &mut Parser) { if p.input.remaining() > 0 { p.input.short(); } } //~ `short` needs

//= accept payload_of_a_variant
enum Op { Skip(usize), Nothing }
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, op: &Op) { match op { Op::Skip(n) if *n <= r.remaining() => r.skip(*n), _ => {} } }

//= reject payload_of_a_variant_wrong
enum Op { Skip(usize), Nothing }
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, op: &Op) { match op { Op::Skip(n) if *n <= r.remaining() + 1 => r.skip(*n), _ => {} } } //~ `skip` needs

//= accept result_of_a_function
fn header() -> [u8; 4] { [0; 4] }
#[br_typestate(check_bounds)]
fn f() -> u8 { let h = header(); h[3] }

//= reject result_of_a_function_wrong
fn header() -> [u8; 4] { [0; 4] }
#[br_typestate(check_bounds)]
fn f() -> u8 { let h = header(); h[4] } //~ must be in bounds

//= reject result_of_another_function
mod near { pub fn header() -> [u8; 4] { [0; 4] } }
macro_rules! define { ($name:ident) => { fn $name() -> [u8; 1] { [0] } } }
define!(header);
#[br_typestate(check_bounds)]
fn f() -> u8 { let h = header(); h[3] } //~ a proof takes this for

//= accept slice_parameter
fn fill(out: &mut [u8]) {} #[br_typestate(check_bounds)] fn f() -> u8 { let mut v = vec![0; 4]; fill(&mut v); v[3] }

//= reject slice_parameter_wrong
fn fill(out: &mut Vec<u8>) {} #[br_typestate(check_bounds)] fn f() -> u8 { let mut v = vec![0; 4]; fill(&mut v); v[3] } //~ must be in bounds

//= accept read_into_a_vector
use std::io::Read;
#[br_typestate(check_bounds)]
fn f(mut file: impl Read) -> u8 { let mut v = vec![0; 4]; let _ = file.read_exact(&mut v); v[3] }

//= reject read_into_a_vector_wrong
use std::io::Read;
#[br_typestate(check_bounds)]
fn f(mut file: impl Read) -> u8 { let mut v = vec![0; 4]; let _ = file.read_to_end(&mut v); v[3] } //~ must be in bounds

//= reject read_that_takes_the_vector
macro_rules! define { ($name:ident) => { struct File; impl File { fn $name(&self, v: &mut Vec<u8>) { v.clear() } } } }
define!(read);
#[br_typestate(check_bounds)]
fn f(file: File) -> u8 { let mut v = vec![0; 4]; file.read(&mut v); v[3] } //~ claim::AMutableSlice`, but it is `&mut Vec<u8>`

//= accept method_that_only_reads
struct Log; impl Log { fn note(&mut self, r: &Reader) {} } #[br_typestate(uses(Reader))] fn f(log: &mut Log, r: &mut Reader) { if r.remaining() > 0 { log.note(r); r.byte(); } }

//= reject method_that_only_reads_wrong
struct Log; impl Log { fn note(&mut self, r: &mut Reader) {} } #[br_typestate(uses(Reader))] fn f(log: &mut Log, r: &mut Reader) { if r.remaining() > 0 { log.note(r); r.byte(); } } //~ `byte` needs

//= accept alias
type Block = [u8; 16];
#[br_typestate(check_bounds)]
fn f(b: &Block) -> u8 { b[15] }

//= reject alias_wrong
type Block = [u8; 16];
#[br_typestate(check_bounds)]
fn f(b: &Block) -> u8 { b[16] } //~ must be in bounds

//= accept aliases_that_name_each_other
mod a { pub struct Id; }
type Id = a::Id;
type Pair = (Id, Id);
#[br_typestate]
fn f(pair: Pair) {}

//= accept constant_table
static DIGITS: &[u8] = b"0123456789";
const WIDTHS: [u8; 3] = [1, 2, 4];
#[br_typestate(check_bounds)]
fn f(n: usize) -> u8 { WIDTHS[n % 3] }

//= reject constant_table_wrong
static DIGITS: &[u8] = b"0123456789";
const WIDTHS: [u8; 3] = [1, 2, 4];
#[br_typestate(check_bounds)]
fn f(n: usize) -> u8 { WIDTHS[n % 4] } //~ must be in bounds

//= accept constant_text
const MAGIC: &[u8] = b"RIFF";
#[br_typestate(check_bounds)]
fn f() -> u8 { MAGIC[3] }

//= reject constant_text_wrong
const MAGIC: &[u8] = b"RIFF";
#[br_typestate(check_bounds)]
fn f() -> u8 { MAGIC[4] } //~ must be in bounds

//= accept constant_in_a_module
mod sizes { pub const HEADER: usize = 2; } #[br_typestate(uses(Reader))] fn f(r: &mut Reader) { if r.remaining() >= sizes::HEADER { r.short(); } }

//= reject constant_in_a_module_wrong
mod sizes { pub const HEADER: usize = 1; } #[br_typestate(uses(Reader))] fn f(r: &mut Reader) { if r.remaining() >= sizes::HEADER { r.short(); } } //~ `short` needs

//= accept renamed_states
#[br_typestate(states(Open, Shut), runtime)] pub struct Door {}
#[br_typestate] impl Door { #[transition(new >> Open)] pub fn new() -> Self { Door {} } #[transition(Open >> Shut)] pub fn shut(&mut self) {} }
use DoorState as Position;
#[br_typestate(uses(Door))]
fn f(d: &mut Door) { if d.state() == Position::Open { d.shut() } }

//= reject renamed_states_wrong
#[br_typestate(states(Open, Shut), runtime)] pub struct Door {}
#[br_typestate] impl Door { #[transition(new >> Open)] pub fn new() -> Self { Door {} } #[transition(Open >> Shut)] pub fn shut(&mut self) {} }
use DoorState as Position;
#[br_typestate(uses(Door))]
fn f(d: &mut Door) { if d.state() == Position::Shut { d.shut() } } //~ `shut` needs

//= accept guard_on_a_payload
enum Op { Skip(usize), Nothing }
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, ops: &[Op]) { for op in ops { match *op { Op::Skip(n) if n <= r.remaining() => r.skip(n), _ => {} } } }

//= reject guard_on_a_payload_wrong
enum Op { Skip(usize), Nothing }
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, ops: &[Op]) { for op in ops { match *op { Op::Skip(n) if n >= r.remaining() => r.skip(n), _ => {} } } } //~ `skip` needs

//= accept method_of_an_extension_trait
trait Show { fn show(&self); } impl Show for Reader<'_> { fn show(&self) {} } #[br_typestate(uses(Reader))] fn f(r: &mut Reader) { if r.remaining() > 0 { r.show(); r.byte(); } }

//= reject method_of_an_extension_trait_wrong
trait Show { fn show(&mut self); } impl Show for Reader<'_> { fn show(&mut self) {} } #[br_typestate(uses(Reader))] fn f(r: &mut Reader) { if r.remaining() > 0 { r.show(); r.byte(); } } //~ `byte` needs
