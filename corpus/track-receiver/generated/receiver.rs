

#[cfg_attr(feature = "default-boxed", derive(default_boxed::DefaultBoxed))]
pub struct Receiver {
	IOTA0: i32,
	fVec0: [F32;256],
	fHslider0: F32,
	fRec1: [F32;2],
	iRec0: [i32;2],
	fSampleRate: i32,
}

impl FaustDsp for Receiver {
	type T = F32;
		
	fn new() -> Receiver { 
		Receiver {
			IOTA0: 0,
			fVec0: [0.0;256],
			fHslider0: 0.0,
			fRec1: [0.0;2],
			iRec0: [0;2],
			fSampleRate: 0,
		}
	}
	fn metadata(&self, m: &mut dyn Meta) { 
		m.declare("filename", "receiver.dsp");
		m.declare("name", "receiver");
	}

	fn get_sample_rate(&self) -> i32 {
		return self.fSampleRate;
	}
	fn get_num_inputs(&self) -> i32 {
		return 1;
	}
	fn get_num_outputs(&self) -> i32 {
		return 1;
	}
	
	fn class_init(sample_rate: i32) {
	}
	fn instance_reset_params(&mut self) {
		self.fHslider0 = 4e+01;
	}
	fn instance_clear(&mut self) {
		self.IOTA0 = 0;
		for l0 in 0..256 {
			self.fVec0[(l0) as usize] = 0.0;
		}
		for l1 in 0..2 {
			self.fRec1[(l1) as usize] = 0.0;
		}
		for l2 in 0..2 {
			self.iRec0[(l2) as usize] = 0;
		}
	}
	fn instance_constants(&mut self, sample_rate: i32) {
		self.fSampleRate = sample_rate;
	}
	fn instance_init(&mut self, sample_rate: i32) {
		self.instance_constants(sample_rate);
		self.instance_reset_params();
		self.instance_clear();
	}
	fn init(&mut self, sample_rate: i32) {
		Receiver::class_init(sample_rate);
		self.instance_init(sample_rate);
	}
	
	fn build_user_interface(&self, ui_interface: &mut dyn UI<Self::T>) {
		Self::build_user_interface_static(ui_interface);
	}
	
	fn build_user_interface_static(ui_interface: &mut dyn UI<Self::T>) {
		ui_interface.open_vertical_box("receiver");
		ui_interface.add_horizontal_slider("period", ParamIndex(0), 4e+01, 2.0, 255.0, 1.0);
		ui_interface.close_box();
	}
	
	fn get_param(&self, param: ParamIndex) -> Option<Self::T> {
		match param.0 {
			0 => Some(self.fHslider0),
			_ => None,
		}
	}
	
	fn set_param(&mut self, param: ParamIndex, value: Self::T) {
		match param.0 {
			0 => { self.fHslider0 = value }
			_ => {}
		}
	}
	
	fn compute(&mut self, count: i32, inputs: &[&[Self::T]], outputs: &mut[&mut[Self::T]]) {
		let (inputs0) = if let [inputs0, ..] = inputs {
			let inputs0 = inputs0[..count as usize].iter();
			(inputs0)
		} else {
			panic!("wrong number of inputs");
		};
		let (outputs0) = if let [outputs0, ..] = outputs {
			let outputs0 = outputs0[..count as usize].iter_mut();
			(outputs0)
		} else {
			panic!("wrong number of outputs");
		};
		let mut iSlow0: i32 = std::cmp::min(255, std::cmp::max(2, ((self.fHslider0) as i32)));
		let zipped_iterators = inputs0.zip(outputs0);
		for (input0, output0) in zipped_iterators {
			let mut fTemp0: F32 = *input0;
			self.fVec0[(self.IOTA0 & 255) as usize] = fTemp0;
			self.fRec1[0] = 0.99 * self.fRec1[1] + 0.01 * F32::abs(0.5 * (fTemp0 + self.fVec0[((i32::wrapping_sub(self.IOTA0, iSlow0)) & 255) as usize]));
			self.iRec0[0] = (((self.fRec1[0] > 0.2) as i32)) * std::cmp::min(400, i32::wrapping_add(self.iRec0[1], 1));
			*output0 = ((((self.iRec0[0] >= 400) as i32)) as F32);
			self.IOTA0 = i32::wrapping_add(self.IOTA0, 1);
			self.fRec1[1] = self.fRec1[0];
			self.iRec0[1] = self.iRec0[0];
		}
	}

}

