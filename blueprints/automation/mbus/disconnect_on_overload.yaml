blueprint:
  name: "M-Bus: disconnect on sustained overload"
  description: >-
    Turns the disconnector off when the power stays above a limit. It never turns it on again,
    and it is no substitute for a fuse.


    **The M-Bus converter needs power that the disconnector does not cut.** The push-button on the
    meter belongs to the module, which gets its power from the converter alone. If the converter
    goes dark with the house, neither the button nor Home Assistant can turn the power on again.


    Nothing is switched while the push-button is not allowed to turn the power on.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    power:
      name: Power
      description: The meter's "Power" sensor.
      selector:
        entity:
          filter: { integration: mbus, domain: sensor, device_class: power }
    limit:
      name: Limit
      description: In the unit that the sensor shows, which is W unless you have changed it.
      selector:
        number: { min: 1, max: 1000000, mode: box }
    minutes:
      name: Duration
      description: Make it at least twice the meter's read interval, or nothing is switched.
      default: 5
      selector:
        number: { min: 2, max: 120, unit_of_measurement: min }
    disconnector:
      name: Disconnector
      description: The meter's "Disconnector" switch.
      selector:
        entity:
          filter: { integration: mbus, domain: switch }
    before:
      name: Before disconnecting
      description: Such as a notification, while there is still power to send it.
      default: []
      selector:
        action:

mode: single
triggers:
  - trigger: numeric_state
    entity_id: !input power
    above: !input limit
    for:
      minutes: !input minutes
variables:
  power: !input power
  minutes: !input minutes
  disconnector: !input disconnector
conditions:
  - condition: state
    entity_id: !input disconnector
    state: "on"
  - &button_may_turn_on
    alias: A person could turn the power on again
    condition: template
    value_template: "{{ state_attr(disconnector, 'button_turn_on') is not false }}"
  - alias: The overload is more than one old reading
    condition: template
    value_template: "{{ now() - states[power].last_reported < timedelta(minutes=minutes / 2) }}"
actions:
  - sequence: !input before
    continue_on_error: true
  - condition: numeric_state
    entity_id: !input power
    above: !input limit
  - *button_may_turn_on
  - action: switch.turn_off
    target:
      entity_id: !input disconnector
