Feature: Vigilance device

  Background:
    Given time_ms is 100

  @VIG-1
  Scenario: It starts in Initial, where the timers and the sound are off.
    Given control_state is Initial
    Then timer_ms is 0 and travelled_dm is 0 and not sound and not emergency

  @VIG-2
  Scenario: Standstill, or braking by another function, returns any state but Braking to Initial.
    Given not emergency in the previous step
    When standstill or other_braking
    Then control_state is Initial

  @VIG-3
  Scenario: Moving with no such braking leads to Emergency, which starts the timer and the sound.
    Given control_state is Initial and is_chart_active in the previous step
    When not standstill and not other_braking
    Then sound and timer_ms is 0

  @VIG-4
  Scenario: With no answer in 2.5 s the train is braked, and the sound ends.
    When previous(sound) and not previous(button) and not button and not previous(previous(button)) and not standstill and not other_braking for at least 2.5 s
    Then emergency and recovery and not sound

  @VIG-4
  Scenario: The sound never lasts longer than that timer and an answer in its last step.
    When sound
    Then not sound within 2.6 s

  @VIG-4
  Scenario: The driver has the whole 2.5 s.
    When sound and not previous(sound)
    Then not emergency for at least 2.5 s

  @VIG-5
  Scenario: A press that is released in time leads to Acknowledged, with the sound off.
    Given sound and emergency_state is Pressed in the previous step
    When not button and press_ms <= 1000 and not emergency and not standstill and not other_braking
    Then not sound and not emergency in the next step

  @VIG-6
  Scenario: The brake holds until it is reset at a standstill.
    Given emergency in the previous step
    When not (standstill and reset_button)
    Then emergency and recovery

  @VIG-6
  Scenario: The recovery procedure lets the brake be reset once the train has stopped.
    Given recovery in the previous step
    When standstill and reset_button and not previous(reset_button)
    Then not emergency

  @VIG-7
  Scenario: Above 100 km/h the driver is checked by time, at most every 30 s.
    When speed_kmh > 100 and not standstill and not other_braking and not button and not previous(button) and not emergency for at least 30.1 s
    Then sound or previous(sound)

  @VIG-7
  Scenario: Otherwise the driver is checked by distance, at most every 830 m.
    Given control_state is Moving and moving_state is Acknowledged
    When speed_kmh <= 100
    Then travelled_dm < 8300

  @VIG-8
  Scenario: A press counts only after the minimum, of 2.5 s or 70 m.
    Given control_state is Moving and moving_state is Acknowledged and acknowledged_state is Held
    When previous(acknowledged_state) is Quiet
    Then speed_kmh > 100 and timer_ms >= 2500 or speed_kmh <= 100 and travelled_dm >= 700
