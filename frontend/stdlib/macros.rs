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
    ($($text:tt)*) => { ({ let text = $crate::fmt::any_string($crate::__checked_format_args!($($text)*)); text }) };
}

#[macro_export]
macro_rules! print {
    ($($text:tt)*) => {{ $crate::mem::drop($crate::__checked_format_args!($($text)*)); }};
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

#[macro_export]
macro_rules! dbg {
    () => { () };
    ($value:expr $(,)?) => { match $value { value => { $crate::print!("{:?}", &value); value } } };
    ($($value:expr),+ $(,)?) => { ($($crate::dbg!($value)),+,) };
}

#[macro_export]
macro_rules! r#try {
    ($tried:expr $(,)?) => {
        match $tried {
            $crate::result::Result::Ok(value) => value,
            $crate::result::Result::Err(error) => return $crate::result::Result::Err($crate::convert::From::from(error)),
        }
    };
}
