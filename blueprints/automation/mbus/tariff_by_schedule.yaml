blueprint:
  name: "M-Bus: tariff by schedule"
  description: >-
    Chooses one tariff rate while a schedule is on, and another while it is off. A change that
    falls into a restart or an outage is made up for when the meter is back.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    tariff:
      name: Tariff rate
      description: The meter's "Tariff rate" entity.
      selector:
        entity:
          filter: { integration: mbus, domain: select }
    schedule:
      name: Schedule
      description: Make one under Settings > Devices & services > Helpers.
      selector:
        entity:
          filter: { domain: [schedule, input_boolean, binary_sensor] }
    rate_on:
      name: Rate while the schedule is on
      default: rate_1
      selector: &rates
        select:
          options:
            - { value: rate_1, label: Rate 1 }
            - { value: rate_2, label: Rate 2 }
            - { value: rate_3, label: Rate 3 }
            - { value: rate_4, label: Rate 4 }
            - { value: rate_5, label: Rate 5 }
            - { value: rate_6, label: Rate 6 }
    rate_off:
      name: Rate while the schedule is off
      default: rate_2
      selector: *rates

mode: queued
triggers:
  - trigger: state
    entity_id: !input schedule
    to: ["on", "off"]
  - trigger: state
    entity_id: !input tariff
    from: unavailable
  - trigger: homeassistant
    event: start
variables:
  tariff: !input tariff
  schedule: !input schedule
  rate_on: !input rate_on
  rate_off: !input rate_off
  wanted: "{{ rate_on if is_state(schedule, 'on') else rate_off }}"
conditions:
  - "{{ has_value(schedule) and states(tariff) not in (wanted, 'unavailable') }}"
actions:
  - action: select.select_option
    target:
      entity_id: !input tariff
    data:
      option: "{{ wanted }}"
