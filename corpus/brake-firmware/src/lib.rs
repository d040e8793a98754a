//! A brake valve's controller, as firmware is written: without `std`, and on other people's crates.

#![no_std]

use bit_field::BitField;
use core::ops::Range;
use embedded_hal::pwm::SetDutyCycle;
use rust_fsm::state_machine;

/// The pressure for each notch of the driver's handle, in percent.
const PRESSURE: [u8; 8] = [0, 15, 30, 45, 60, 75, 90, 100];
/// The steps after which a silent handle counts as lost.
const MOST_SILENT_STEPS: u8 = 5;

// The layout of a frame from the driver's desk.
const NOTCH: Range<usize> = 0..3;
const STANDSTILL: usize = 3;
const RESET: usize = 4;
const EMERGENCY: usize = 5;

state_machine! {
    mode(Service)

    Service => { Alarm => Emergency },
    Emergency => { Stopped => Holding },
    Holding => { Reset => Service, Alarm => Emergency },
}

pub struct Brake {
    mode: mode::StateMachine,
    notch: usize,
    silent_steps: u8,
}

impl Default for Brake {
    fn default() -> Self {
        Brake { mode: mode::StateMachine::new(), notch: 0, silent_steps: 0 }
    }
}

impl Brake {
    /// Gives the pressure that is wanted, in percent.
    pub fn step(&mut self, received: nb::Result<u8, ()>) -> u8 {
        let frame = received.unwrap_or(0);
        if received.is_ok() {
            self.notch = usize::from(frame.get_bits(NOTCH));
            self.silent_steps = 0;
        } else if self.silent_steps < MOST_SILENT_STEPS {
            self.silent_steps += 1;
        }
        let event = if frame.get_bit(EMERGENCY) || self.silent_steps == MOST_SILENT_STEPS {
            mode::Input::Alarm
        } else if frame.get_bit(STANDSTILL) && frame.get_bit(RESET) {
            mode::Input::Reset
        } else if frame.get_bit(STANDSTILL) {
            mode::Input::Stopped
        } else {
            return self.pressure();
        };
        // An event that the mode does not expect changes nothing.
        let _ = self.mode.consume(&event);
        self.pressure()
    }

    fn pressure(&self) -> u8 {
        match self.mode.state() {
            mode::State::Service => PRESSURE[self.notch],
            mode::State::Emergency | mode::State::Holding => 100,
        }
    }
}

/// The duty cycle of a valve that is fully open at `supply` percent.
pub fn drive(valve: &mut impl SetDutyCycle, pressure: u8, supply: u8) -> bool {
    valve.set_duty_cycle_fraction(u16::from(pressure.min(supply)), u16::from(supply)).is_ok()
}
