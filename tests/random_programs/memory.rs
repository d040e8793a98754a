//! The parts of a random program that use raw memory or tasks. None has undefined behaviour.

use crate::generator::{Generator, Line};

impl Generator {
    /// What the blocks below call.
    pub fn memory_items(&mut self) {
        let [a, b] = self.types;
        self.frame("use core::{future::Future, mem::{self, MaybeUninit}, pin::Pin, ptr, task::*};");
        self.frame(format!("#[repr(C)] union Word {{ a: {a}, b: {b}, bytes: [u8; 8] }}"));
        self.frame(format!("#[repr(C)] struct Pair {{ first: {a}, second: {a}, last: {b} }}"));
        self.frame(
            "struct Pause(bool); impl Future for Pause { type Output = (); fn poll(mut self: \
             Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> { if mem::replace(&mut self.0, \
             true) { Poll::Ready(()) } else { Poll::Pending } } }",
        );
        self.frame(format!(
            "async fn later(v: {a}, seen: &core::cell::Cell<{a}>) -> {a} \
             {{ seen.set(v & 7); Pause(v > 2).await; seen.get() }}"
        ));
        self.frame(
            "fn drive<F: Future>(task: F, polls: u8, mut between: impl FnMut()) -> \
             Option<F::Output> { let mut task = core::pin::pin!(task); for _ in 0..polls { if let \
             Poll::Ready(v) = task.as_mut().poll(&mut Context::from_waker(Waker::noop())) \
             { return Some(v); } between(); } None }",
        );
    }

    pub fn memory_block(&mut self, depth: usize) {
        let outer_places = self.places.clone();
        match self.rng.u8(..5) {
            0 | 1 => self.pointers(depth),
            2 => self.union(depth),
            3 => self.uninitialised(depth),
            _ => self.task(depth),
        }
        self.places = outer_places;
        self.probe();
    }

    /// Special statements with ordinary code between them, which can use the new places.
    fn mix(&mut self, depth: usize, statement: fn(&mut Self) -> String) {
        for _ in 0..self.rng.usize(1..5) {
            let text = statement(self);
            self.lines.push(Line::Step(text));
            match self.rng.u8(..4) {
                0 => self.block(depth.max(2)),
                _ => self.probe(),
            }
        }
    }

    fn add_places(&mut self, kind: usize, places: &[&str]) {
        self.places[kind].extend(places.iter().map(|&place| place.to_owned()));
    }

    fn pointer(&mut self) -> String {
        let index = format!("({} as usize & 3)", self.place(1));
        match self.rng.u8(..8) {
            0 => "&raw mut x0".to_owned(),
            1 => "ptr::addr_of_mut!(x1)".to_owned(),
            2 => "&raw mut pair.second".to_owned(),
            3 => "(&raw mut pair).cast()".to_owned(),
            4 => format!("base.add({})", self.rng.u8(..4)),
            5 => format!("base.add(4).sub(1 + {index})"),
            _ => format!("base.add({index})"),
        }
    }

    fn pointers(&mut self, depth: usize) {
        let [a, _] = self.types;
        self.frame(
            "unsafe { let mut cells = [x0, 5, x1, 7]; let base = cells.as_mut_ptr(); \
             let mut pair = Pair { first: 2, second: x0, last: y0 };",
        );
        let [first, second, third] = [(); 3].map(|()| self.pointer());
        let condition = self.condition();
        self.frame(format!(
            "let mut p: *mut {a} = if {condition} {{ {first} }} else {{ {second} }}; \
             let mut q: *mut {a} = {third};"
        ));
        self.add_places(0, &["(*p)", "(*q)", "(*p)", "cells[1]", "pair.first", "pair.second"]);
        self.add_places(1, &["pair.last"]);
        self.mix(depth, Self::pointer_statement);
        self.frame("}");
    }

    fn pointer_statement(&mut self) -> String {
        let [a, b] = self.types;
        let value = self.value(0);
        let offset = self.rng.u8(..4);
        match self.rng.u8(..17) {
            0 => format!("p = {};", self.pointer()),
            1 => format!("if {} {{ q = p; }}", self.condition()),
            2 => "ptr::swap(p, q);".to_owned(),
            3 => format!("ptr::copy(base, base.add(1), y0 as usize & {offset});"),
            4 => "ptr::copy(p, q, 1);".to_owned(),
            5 => format!("ptr::write_bytes(base, y1 as u8 & 1, {offset});"),
            6 => format!("x1 = q.replace({value});"),
            7 => format!("p.write_volatile({value});"),
            8 => format!("*p.cast::<u8>() = {value} as u8;"),
            9 => format!("y1 = *q.cast::<u8>().add(size_of::<{a}>() - 1) as {b};"),
            10 => format!("y1 = base.cast::<u8>().add(1).cast::<u16>().read_unaligned() as {b};"),
            11 => "x1 = core::slice::from_raw_parts(base.add(1), 3)[y0 as usize & 3];".to_owned(),
            12 => "flag = p == q;".to_owned(),
            13 => format!("*((p as usize) as *mut {a}) = {value};"),
            14 => "{ let mut at = base; while at < base.add(4) { *at = x0 & 3; at = at.add(1); } }"
                .to_owned(),
            15 => format!("*base.add({offset}) = {value};"),
            _ => format!("*p = {value};"),
        }
    }

    fn union(&mut self, depth: usize) {
        self.frame("unsafe { let mut word = Word { bytes: [1, 0, 0, 0, 0, 0, 0, y0 as u8] };");
        self.add_places(0, &["word.a", "word.a"]);
        self.add_places(1, &["word.b", "word.b"]);
        self.mix(depth, |it| {
            let [a, b] = it.types;
            let [first, second] = [0, 1].map(|kind| it.value(kind));
            match it.rng.u8(..8) {
                0 => format!("word.bytes[{}] = {second} as u8;", it.rng.u8(..3)),
                1 => format!("x1 = word.bytes[y0 as usize & 7] as {a};"),
                2 => format!("real = f32::from_bits({first} as u32);"),
                3 => format!("y1 = (real.to_bits() >> 23) as {b};"),
                4 => format!("x1 = mem::transmute::<[u8; 2], i16>([{second} as u8, 1]) as {a};"),
                5 => format!("y1 = mem::transmute::<i16, [u8; 2]>({first} as i16)[1] as {b};"),
                6 => format!("word.b = {second};"),
                _ => format!("word.a = {first};"),
            }
        });
        self.frame("}");
    }

    /// A stack of fixed capacity, and one slot.
    fn uninitialised(&mut self, depth: usize) {
        let [a, _] = self.types;
        self.frame(format!(
            "unsafe {{ let mut slots = [MaybeUninit::<{a}>::uninit(); 3]; let mut used = 0; \
             let mut slot = MaybeUninit::<{a}>::uninit(); slot.write(x1);"
        ));
        self.add_places(0, &["(*slot.as_mut_ptr())"]);
        self.mix(depth, |it| {
            let [a, _] = it.types;
            let value = it.value(0);
            match it.rng.u8(..7) {
                0 => "if used > 0 { used -= 1; x1 = slots[used].assume_init(); }".to_owned(),
                1 => format!(
                    "maybe = core::slice::from_raw_parts(slots.as_ptr().cast::<{a}>(), used)\
                     .last().copied();"
                ),
                2 => "x1 = slot.assume_init_read();".to_owned(),
                3 => "slot = MaybeUninit::zeroed();".to_owned(),
                _ => {
                    format!("if used < 3 {{ slots[used] = MaybeUninit::new({value}); used += 1; }}")
                }
            }
        });
        self.frame("}");
    }

    /// Its driver changes what they share at each pause, and may drop it unfinished.
    fn task(&mut self, depth: usize) {
        // No `break` leaves an `async` block.
        let outer_loops = std::mem::take(&mut self.loops);
        self.frame("{ let shared = core::cell::Cell::new(x0 & 1); let task = async {");
        self.mix(depth, |it| {
            let value = it.value(0);
            match it.rng.u8(..6) {
                0 => format!("shared.set({value}); Pause(flag).await; x1 = shared.get();"),
                1 => format!("x0 = later({value}, &shared).await;"),
                2 => {
                    "unsafe { SHARED = 2 }; Pause(false).await; x1 = unsafe { SHARED };".to_owned()
                }
                3 => format!("x1 = {value}; Pause(false).await; x1 = 0;"),
                _ => "Pause(flag).await;".to_owned(),
            }
        });
        let polls = self.rng.u8(..5);
        self.frame(format!(
            "x0 }}; let done = drive(task, {polls}, || {{ shared.set(shared.get() / 2 + 9); \
             unsafe {{ SHARED = 6 }} }}); maybe = done; }}"
        ));
        self.loops = outer_loops;
    }
}
