#[macro_export]
macro_rules! matches {
    ($value:expr, $pattern:pat $(if $guard:expr)? $(,)?) => {
        match $value {
            $pattern $(if $guard)? => true,
            _ => false,
        }
    };
}

#[macro_export]
macro_rules! vec {
    () => { $crate::vec::Vec::new() };
    ($element:expr; $count:expr) => { $crate::vec::from_elem($element, $count) };
    ($($element:expr),+ $(,)?) => { $crate::vec::from_array([$($element),+]) };
}

#[macro_export]
macro_rules! write {
    ($target:expr, $($text:tt)*) => { $target.write_fmt($crate::format_args!($($text)*)) };
}

#[macro_export]
macro_rules! writeln {
    ($target:expr $(,)?) => { $target.write_fmt($crate::format_args!("")) };
    ($target:expr, $($text:tt)*) => { $target.write_fmt($crate::format_args!($($text)*)) };
}

#[macro_export]
macro_rules! format {
    ($($text:tt)*) => { ({ let text = $crate::fmt::format($crate::format_args!($($text)*)); text }) };
}

#[macro_export]
macro_rules! print {
    ($($text:tt)*) => {{ $crate::mem::drop($crate::format_args!($($text)*)); }};
}

#[macro_export]
macro_rules! println {
    ($($text:tt)*) => { $crate::print!($($text)*) };
}

#[macro_export]
macro_rules! eprint {
    ($($text:tt)*) => { $crate::print!($($text)*) };
}

#[macro_export]
macro_rules! eprintln {
    ($($text:tt)*) => { $crate::print!($($text)*) };
}
