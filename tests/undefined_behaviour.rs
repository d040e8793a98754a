//! No run can settle what these programs do, so each is held to the Reference's list of undefined
//! behaviour, beside a twin that is valid.

mod support;

const PRELUDE: &str = "use core::{mem::*, ptr::*};
#[repr(C, packed)] pub struct Frame { tag: u8, value: u32 }
#[derive(Default)] pub struct Halves { low: [u8; 2], high: [u8; 2] }
pub struct Inline(u8);
impl Inline { const fn new() -> Self { Inline(0) } fn first(&self) -> Option<u8> { Some(self.0) } }
";

/// A body with `FAULT` in it, what makes it invalid, and what makes it valid.
const CASES: [(&str, &str, &str); 34] = [
    ("[1u8; 4].align_to_mut::<FAULT>();", "MaybeUninit<u8>", "u16"),
    (
        "let mut r = &1u8; *(&raw mut r).cast::<FAULT>() = zeroed(); let _x = *r;",
        "MaybeUninit<&u8>",
        "[u8; 0]",
    ),
    (
        "let mut a = [0u8; 2]; let r: &mut [FAULT; 2] = transmute(&mut a); r[0] = zeroed(); let _x = a[0];",
        "MaybeUninit<u8>",
        "i8",
    ),
    (
        "let mut a = MaybeUninit::<u8>::uninit(); copy_nonoverlapping(&FAULT, a.as_mut_ptr().cast(), 1); a.assume_init();",
        "MaybeUninit::<u8>::uninit()",
        "1u8",
    ),
    (
        "let mut a = 1u8; (*(&raw mut a).cast::<core::cell::Cell<_>>()).set(FAULT); let _x = a;",
        "MaybeUninit::<u8>::uninit()",
        "2u8",
    ),
    (
        "union Byte { whole: u8, other: FAULT } let _x = Byte { other: zeroed() }.whole;",
        "MaybeUninit<u8>",
        "i8",
    ),
    (
        "let a = [0u32; 2]; core::slice::from_raw_parts(a.as_ptr().wrapping_byte_add(FAULT), 0);",
        "1",
        "4",
    ),
    ("core::slice::from_raw_parts(FAULT, 0);", "bytes.as_ptr().cast::<u32>()", "dangling::<u32>()"),
    (
        "core::ptr::copy(FAULT, dangling_mut(), 0);",
        "dangling::<u8>().cast::<u32>()",
        "dangling::<u32>()",
    ),
    ("let mut a = [0u32; 2]; a.as_mut_ptr().wrapping_byte_add(FAULT).write_bytes(0, 0);", "2", "4"),
    ("let p = bytes.as_ptr(); p.add(1).offset_from_unsigned(p.add(FAULT));", "2", "1"),
    (
        "use core::cell::Cell; let mut a = [0u8; 4]; let p = a.as_mut_ptr() as *const Cell<[u8; 2]>; Cell::swap(FAULT);",
        "&*p, &*p.byte_add(1)",
        "&Cell::new([0u8; 2]), &Cell::new([1; 2])",
    ),
    ("let _x: (u8, FAULT) = zeroed();", "core::num::NonZeroU8", "core::num::Wrapping<u8>"),
    ("let _x: [FAULT; 2] = zeroed();", "NonNull<u8>", "*mut u8"),
    ("let _x: FAULT = transmute(bytes[0]);", "core::num::NonZeroU8", "core::num::Wrapping<u8>"),
    (
        "let mut a = 1u8; let p = &raw mut a; FAULT; let _x = *p;",
        "drop(Box::from_raw(p))",
        "p.read()",
    ),
    (
        "static mut V: FAULT = <FAULT>::new(); let r = V.first(); V = <FAULT>::new(); let _x = r.map(|first| first.clone());",
        "Vec<u8>",
        "Inline",
    ),
    ("let p = &raw const frame.value; FAULT;", "let _x = *p", "p.read_unaligned()"),
    ("let _x = *&raw const frame.FAULT;", "value", "tag"),
    ("(0x4000_000FAULT as *const u32).read_volatile();", "2", "4"),
    ("FAULT.read_volatile();", "dangling::<u8>()", "(0x4000_0000 as *const u8)"),
    (
        "let mut a = [1u8; 4]; let p = a.as_mut_ptr(); copy_nonoverlapping(p, p.add(FAULT), 2);",
        "1",
        "2",
    ),
    (
        "let mut a = [1u8; 4]; let p = a.as_mut_ptr(); p.add(1).FAULT(p, 2);",
        "copy_from_nonoverlapping",
        "copy_from",
    ),
    (
        "let mut h = Halves::default(); swap_nonoverlapping(h.low.as_mut_ptr(), h.FAULT.as_mut_ptr(), 2);",
        "low",
        "high",
    ),
    (
        "let mut a = [0u8; 2]; let p = a.as_mut_ptr(); FAULT.copy_to_nonoverlapping(p, 2);",
        "p",
        "bytes.as_ptr()",
    ),
    ("let v = FAULT; drop(read(&v)); let _x = v[0];", "vec![1u8]", "[1u8]"),
    ("let mut v = FAULT; drop_in_place(&mut v); let _x = v[0];", "Box::new([1u8])", "[1u8]"),
    (
        "let mut v = ManuallyDrop::new(FAULT); ManuallyDrop::drop(&mut v); let _x = v[0];",
        "vec![1u8]",
        "[1u8]",
    ),
    (
        "let mut v = MaybeUninit::new(FAULT); v.assume_init_drop(); let _x = v.assume_init_ref()[0];",
        "vec![1u8]",
        "[1u8]",
    ),
    (
        "let v = FAULT; drop(read(&v)); let _x = v.len();",
        "std::collections::VecDeque::from([1u8])",
        "[1u8]",
    ),
    (
        "let v = FAULT; drop(read(&v)); let _x = v();",
        "Box::new(|| 1u8) as Box<dyn Fn() -> u8>",
        "|| 1",
    ),
    (
        "let v = FAULT; let r: &'static u8 = transmute(&v[0]); drop(v); let _x = *r;",
        "vec![1u8]",
        "&[1u8]",
    ),
    (
        "let r: Option<&'static u8> = { let v = vec![1u8]; FAULT }; let _x = r.copied();",
        "transmute(v.first())",
        "None",
    ),
    (
        "let mut o: Result<u8, u8> = Ok(1); let q = &raw mut o; if let Ok(r) = &*q { if bytes[0] > 0 { FAULT; } let _x = *r; }",
        "*q = Err(8)",
        "let _ = q",
    ),
];

#[test]
fn each_invalid_program_has_an_alarm_and_its_valid_twin_has_none() {
    let variants = CASES.iter().flat_map(|&(body, invalid, valid)| {
        [(body.replace("FAULT", invalid), true), (body.replace("FAULT", valid), false)]
    });
    let variants: Vec<(String, bool)> = variants.collect();
    let functions = variants.iter().enumerate().map(|(index, (body, _))| {
        format!("pub unsafe fn case{index}(frame: &Frame, bytes: &[u8; 2]) {{ {body} }}\n")
    });
    let source = PRELUDE.to_owned() + &functions.collect::<String>();
    support::compile_and_run(&format!("{source}fn main() {{}}"));
    let run = support::analyze(support::project(&[("lib.rs", &source)]).path());
    let has_alarm = |line: usize| {
        run.checks().iter().any(|check| check["line"] == line && support::is_alarm(check))
    };
    let first_line = PRELUDE.lines().count() + 1;
    let wrong: Vec<&(String, bool)> = (first_line..)
        .zip(&variants)
        .filter(|&(line, &(_, is_invalid))| has_alarm(line) != is_invalid)
        .map(|(_, variant)| variant)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
