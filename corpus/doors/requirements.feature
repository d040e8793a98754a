Feature: Doors

  @DOOR-1
  Scenario Outline: A locked door never opens.
    Given <side>_door is IsLocked in the previous step
    When <side>_link.outputs.delivered is not Unlock
    Then <side>_door is IsLocked

    Examples:
      | side  |
      | left  |
      | right |

  @DOOR-2
  Scenario: No door is open while the train runs.
    When running
    Then left_door is IsLocked and right_door is IsLocked

  @DOOR-3
  Scenario Outline: The door away from the platform stays locked.
    Given always platform_is_left is <left>
    Then <other>_door is IsLocked

    Examples:
      | left  | other |
      | true  | right |
      | false | left  |

  @DOOR-4
  Scenario: A door locks only if it is closed.
    Given left_door is IsOpen in the previous step
    Then left_door is not IsLocked

  @DOOR-5
  Scenario: The train leaves, if a closed door ignores the passenger.
    Given always ignores_when_leaving
    When left_door is IsOpen or right_door is IsOpen
    Then eventually running
