alarm:
  target:
    entity:
      - integration: mbus
        domain: binary_sensor
    primary_entities_only: false

fell_silent:
  # Every meter has "Last seen", and a receiver has no such sensor.
  target: &meters
    entity:
      - integration: mbus
        domain: sensor
        device_class: timestamp
    primary_entities_only: false
  fields:
    for:
      selector:
        duration:
          enable_day: true

returned:
  target: *meters
