//! What Faust's output needs around it, and the interface that the rest of a product would use.

#[allow(warnings)]
mod dsp {
    pub type F32 = f32;

    #[derive(Clone, Copy)]
    pub struct ParamIndex(pub i32);

    pub trait Meta {
        fn declare(&mut self, key: &str, value: &str);
    }

    pub trait UI<T> {
        fn open_vertical_box(&mut self, label: &str);
        fn add_horizontal_slider(&mut self, label: &str, index: ParamIndex, start: T, min: T, max: T, step: T);
        fn close_box(&mut self);
    }

    pub trait FaustDsp: Sized {
        type T;
        fn new() -> Self;
        fn metadata(&self, meta: &mut dyn Meta);
        fn get_sample_rate(&self) -> i32;
        fn get_num_inputs(&self) -> i32;
        fn get_num_outputs(&self) -> i32;
        fn class_init(sample_rate: i32);
        fn instance_reset_params(&mut self);
        fn instance_clear(&mut self);
        fn instance_constants(&mut self, sample_rate: i32);
        fn instance_init(&mut self, sample_rate: i32);
        fn init(&mut self, sample_rate: i32);
        fn build_user_interface(&self, ui: &mut dyn UI<Self::T>);
        fn build_user_interface_static(ui: &mut dyn UI<Self::T>);
        fn get_param(&self, index: ParamIndex) -> Option<Self::T>;
        fn set_param(&mut self, index: ParamIndex, value: Self::T);
        fn compute(&mut self, count: i32, inputs: &[&[Self::T]], outputs: &mut [&mut [Self::T]]);
    }

    include!("generated/receiver.rs");
}

use dsp::FaustDsp;

pub const BLOCK: usize = 32;

pub struct TrackReceiver(dsp::Receiver);

impl TrackReceiver {
    pub fn new(sample_rate: i32) -> Self {
        let mut receiver = dsp::Receiver::new();
        receiver.init(sample_rate);
        TrackReceiver(receiver)
    }

    pub fn tune(&mut self, period: f32) {
        self.0.set_param(dsp::ParamIndex(0), period);
    }

    /// Whether the track is clear after this block of samples.
    pub fn step(&mut self, samples: &[f32; BLOCK]) -> bool {
        let mut clear = [0.0; BLOCK];
        self.0.compute(BLOCK as i32, &[samples], &mut [&mut clear]);
        clear[BLOCK - 1] > 0.5
    }
}
