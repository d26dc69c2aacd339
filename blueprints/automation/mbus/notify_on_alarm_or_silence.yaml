blueprint:
  name: "M-Bus: notify on a meter's alarm or silence"
  description: Tells you when a meter reports a leak or another problem, or is no longer heard.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    last_seen:
      name: Meter
      description: Choose the "Last seen" sensor of the meter to watch.
      selector:
        entity:
          filter: { integration: mbus, domain: sensor, device_class: timestamp }
    alarms:
      name: Only these alarms
      description: Leave this empty to hear of every alarm of that meter.
      default: []
      selector:
        entity:
          multiple: true
          filter: { integration: mbus, domain: binary_sensor }
    hours:
      name: Longest silence
      description: Some radio meters are silent at night and on weekends.
      default: 72
      selector:
        number: { min: 1, max: 720, unit_of_measurement: h, mode: box }
    notify:
      name: Notification
      description: The variable `message` says what has happened.
      default:
        - action: persistent_notification.create
          data:
            title: M-Bus
            message: "{{ message }}"
      selector:
        action:

mode: queued
trigger_variables:
  last_seen: !input last_seen
  hours: !input hours
triggers:
  - id: alarm
    trigger: state
    entity_id: !input alarms
    to: "on"
  # This one refuses an empty target, so the automation cannot be saved without a meter.
  - id: any_alarm
    trigger: mbus.alarm
    target:
      entity_id: !input last_seen
  - id: silence
    trigger: template
    value_template: >-
      {{ has_value(last_seen) and now() - as_datetime(states(last_seen)) > timedelta(hours=hours) }}
variables:
  alarms: !input alarms
  message: >-
    {% if trigger.id == "alarm" %}{{ trigger.to_state.name }}
    {%- elif trigger.id == "any_alarm" %}{{ trigger.meter }} {{ trigger.alarm }}
    {%- else %}{{ device_name(last_seen) }} has been silent for {{ hours }} h{% endif %}
conditions: "{{ trigger.id != 'any_alarm' or not alarms }}"
actions: !input notify
