blueprint:
  name: "M-Bus: notify on a meter's alarm or silence"
  description: Tells you when a meter reports a leak or another problem, or is no longer heard.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    alarms:
      name: Alarms
      description: The meter's problem sensors that you want to hear of.
      default: []
      selector:
        entity:
          multiple: true
          filter: { integration: mbus, domain: binary_sensor, device_class: problem }
    last_seen:
      name: Last seen
      description: The meter's "Last seen" sensor.
      selector:
        entity:
          filter: { integration: mbus, domain: sensor, device_class: timestamp }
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
  - id: silence
    trigger: template
    value_template: >-
      {{ has_value(last_seen) and now() - as_datetime(states(last_seen)) > timedelta(hours=hours) }}
variables:
  message: >-
    {% if trigger.id == "alarm" %}{{ trigger.to_state.name }}
    {%- else %}{{ device_name(last_seen) }} has been silent for {{ hours }} h{% endif %}
actions: !input notify
