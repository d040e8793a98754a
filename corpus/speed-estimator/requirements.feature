Feature: Speed estimator

  @SE-1
  Scenario: The train is braked above the permitted speed.
    When speed > permitted
    Then brake

  @SE-2
  Scenario: No movement is permitted at the end of the authority.
    When distance_m is 0
    Then permitted is 0

  @SE-3
  Scenario: The line speed is permitted far from the end of the authority.
    When distance_m >= 2000
    Then permitted is 54

  @SE-4
  Scenario: The estimate does not jump when the wheel begins to spin.
    When slipping and not previous(slipping)
    Then speed is previous(speed)
