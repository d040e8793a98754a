Feature: Fan controller

  @FAN-1
  Scenario: The switch turns the power off.
    Given first_fan in the previous step
    When switch_pressed and not previous(switch_pressed)
    Then not first_fan and not second_fan and airflow is 0

  @FAN-2
  Scenario: The switch turns the power on, and the first fan then runs above 120 degrees.
    Given chart_state is PowerOff in the previous step
    When switch_pressed and not previous(switch_pressed)
    Then chart_state is PowerOn

  @FAN-3
  Scenario: With the power on, one fan runs above 120 degrees, and a second above 150.
    Given chart_state is PowerOn for at least 2 steps
    Then first_fan is (temperature > 120)
    And second_fan is (temperature > 150)

  @FAN-4
  Scenario: The airflow is the number of fans that run.
    Given chart_state is PowerOn for at least 2 steps
    Then airflow is first_fan + second_fan
