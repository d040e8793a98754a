Feature: Signal monitor

  @MON-1
  Scenario Outline: A steady signal is accepted, after one sample and the debouncing time.
    When valent is <valent> for at least 145 ms
    Then valent_debouncer.outputs.level is <level>

    Examples:
      | valent | level |
      | true   | High  |
      | false  | Low   |

  @MON-1
  Scenario: A valid pair gives the valent signal.
    When not filter.is_unknown and valent_debouncer.outputs.level is not antivalent_debouncer.outputs.level
    And filter.output_state is Valid in the previous step
    Then reading is valent_debouncer.outputs.level

  @MON-2
  Scenario: A debouncer drops a change that is shorter than 105 ms.
    When sampler.outputs.valent_sample is not previous(sampler.outputs.valent_sample)
    Then valent_debouncer.outputs.level is previous(valent_debouncer.outputs.level) or valent_debouncer.outputs.level is Invalid for at least 105 ms

  @MON-3
  Scenario: A debouncer goes invalid if its signal still changes after 175 ms of bouncing.
    Given valent_debouncer.chart_state is Bouncing and previous(valent_debouncer.chart_state) is Bouncing for at least 175 ms
    Then sampler.outputs.valent_sample is previous(sampler.outputs.valent_sample)

  @MON-4
  Scenario: The filter masks an equal pair for up to 1,000 ms.
    Given reading is not Invalid and filter.output_state is Valid
    Then reading is not Invalid or filter.is_unknown or previous(reading) is Invalid for at least 1000 ms

  @MON-5
  Scenario: After that it goes invalid.
    When valent_debouncer.outputs.level is antivalent_debouncer.outputs.level for at least 1005 ms
    Then reading is Invalid
