//! What stands for the functions of a package that analysis cannot follow. `summaries.rs` in the front
//! end has the versions.

pub mod libm {
    macro_rules! both_widths {
        ($($double:ident $single:ident $method:ident($($parameter:ident),*);)*) => {$(
            pub fn $double(value: f64, $($parameter: f64),*) -> f64 { value.$method($($parameter),*) }
            pub fn $single(value: f32, $($parameter: f32),*) -> f32 { value.$method($($parameter),*) }
        )*};
    }
    both_widths! {
        sin sinf sin(); cos cosf cos(); tan tanf tan();
        asin asinf asin(); acos acosf acos(); atan atanf atan(); atan2 atan2f atan2(other);
        sinh sinhf sinh(); cosh coshf cosh(); tanh tanhf tanh();
        exp expf exp(); exp2 exp2f exp2(); log logf ln(); log2 log2f log2(); log10 log10f log10(); pow powf powf(exponent);
        sqrt sqrtf sqrt(); cbrt cbrtf cbrt(); hypot hypotf hypot(other);
        floor floorf floor(); ceil ceilf ceil(); trunc truncf trunc(); round roundf round(); fabs fabsf abs();
        copysign copysignf copysign(sign);
    }
    pub fn sincos(angle: f64) -> (f64, f64) { angle.sin_cos() }
    pub fn sincosf(angle: f32) -> (f32, f32) { angle.sin_cos() }
    pub fn fmod(value: f64, by: f64) -> f64 { value % by }
    pub fn fmodf(value: f32, by: f32) -> f32 { value % by }
}
