Feature: Doors, without the last requirement

  @DOOR-5
  Scenario: The train leaves, whatever the passenger does.
    Given always door_delay is 4 and train_delay is 0 and not ignores_when_leaving
    When left_door is IsOpen or right_door is IsOpen
    Then eventually running
