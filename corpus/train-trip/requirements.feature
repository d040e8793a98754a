Feature: Train trip

  @TT-1
  Scenario: An information point with an authorised speed of zero raises the trip event.
    When point_received and authorised_speed is 0
    Then trip

  @TT-2
  Scenario: The event activates the trip procedure.
    When trip
    Then procedure_active

  @TT-3
  Scenario: The procedure stays active until the train stands.
    Given procedure_active in the previous step
    When not standstill
    Then procedure_active

  @TT-4
  Scenario: While it is active, the brake is applied.
    Given procedure_active
    Then brake

  @TT-5
  Scenario: If it is active and the icon is invisible, the icon blinks in the next step.
    Given procedure_active and icon is Invisible
    Then icon is Blinking in the next step

  @TT-6
  Scenario: Once the train stands, a blinking icon becomes steady.
    Given icon is Blinking in the previous step
    When standstill and not trip
    Then icon is Steady

  @TT-7
  Scenario: A press of one second on a steady icon, at a standstill, ends the procedure.
    When previous(icon) is Steady and standstill and icon_pressed and not trip for at least 1 s
    Then icon is Invisible and not procedure_active and not brake

  @TT-7
  Scenario: No shorter press ends it.
    Given procedure_active and not icon_pressed
    Then brake for at least 84 steps
