Feature: Metro ATP

  @ATP-1
  Scenario: Pressing and releasing the rain button in time raises the rain event.
    Given previous(rain_button) for at least 0.3 s
    And driver.chart_state is Pressed in the previous step
    When not rain_button
    Then driver.outputs.rain_event

  @ATP-2
  Scenario: At a standstill that event activates the rain function, and its icon is lit.
    Given not rain_icon in the previous step
    When driver.outputs.rain_event and speed is 0
    Then rain_icon

  @ATP-3
  Scenario: While the rain function is active, the target speed of an outdoor platform is at most 40 km/h.
    Given rain_icon and points.outputs.outdoors
    Then platform.outputs.target.speed <= 1111

  @ATP-4
  Scenario: The most restrictive braking curve sets the limit.
    Then limit <= to_signal.outputs.limit
    And limit <= to_restriction.outputs.limit
    And limit <= to_platform.outputs.limit

  @ATP-5
  Scenario: The train is braked above the limit.
    When speed > limit
    Then brake is not Released within 1 step

  @ATP-6
  Scenario: A telegram that fails its checks causes emergency braking.
    When telegram_fault
    Then brake is Emergency

  @ATP-7
  Scenario: The emergency brake holds until the train stands.
    Given brake is Emergency in the previous step
    When speed > 0
    Then brake is Emergency
