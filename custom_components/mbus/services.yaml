decode:
  fields:
    data:
      required: true
      example: "68 15 15 68 08 01 72 78 56 34 12 43 04 01 07 00 00 00 00 0C 13 56 34 12 00 99 16"
      selector:
        text:
          multiline: true
    device_id:
      selector:
        device:
          filter:
            - { integration: mbus, model_id: M-Bus }
            - { integration: mbus, model_id: wM-Bus }
            - { integration: mbus, model_id: LoRaWAN }
    link:
      selector:
        select:
          translation_key: link
          options: [wired, wireless, lorawan]
    key:
      selector:
        text:
          type: password

import_history:
  fields:
    device_id:
      required: true
      selector:
        device:
          entity:
            - integration: mbus
              domain: sensor
              device_class: [energy, gas, water, volume]

match_display:
  fields:
    device_id:
      required: true
      selector:
        device:
          entity:
            - integration: mbus
              domain: sensor
              device_class: [energy, gas, water, volume]

set_primary_address:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: M-Bus
    address:
      required: true
      example: 5
      selector:
        number:
          min: 0
          max: 250
          mode: box

set_secondary_address:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: M-Bus
    id:
      required: true
      example: '12345678'
      selector:
        text: {}

set_baud_rate:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: M-Bus
    baud_rate:
      required: true
      example: 2400
      selector:
        select:
          options:
            - '300'
            - '600'
            - '1200'
            - '2400'
            - '4800'
            - '9600'
            - '19200'
            - '38400'

application_reset:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: M-Bus
    subcode:
      selector:
        number:
          min: 0
          max: 127
          mode: box
    confirm:
      selector:
        boolean: {}

request_alarm:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: M-Bus

send_user_data:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: M-Bus
    data:
      example: 0F 04
      selector:
        text: {}
    ci:
      default: 81
      selector:
        number:
          min: 0
          max: 255
          mode: box
    confirm:
      required: true
      default: false
      selector:
        boolean: {}

factory_reset:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    confirm:
      required: true
      default: false
      selector:
        boolean: {}

service_mode:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: Z6
    confirm:
      required: true
      default: false
      selector:
        boolean: {}

set_rate_mapping:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    none:
      required: true
      selector:
        number:
          min: 1
          max: 6
          mode: box
    a:
      required: true
      selector:
        number:
          min: 1
          max: 6
          mode: box
    b:
      required: true
      selector:
        number:
          min: 1
          max: 6
          mode: box
    both:
      required: true
      selector:
        number:
          min: 1
          max: 6
          mode: box

set_obis_selection:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    readings:
      required: true
      selector:
        select:
          multiple: true
          translation_key: obis_reading
          options:
            - all
            - energy_import
            - energy_import_tariff_1
            - energy_import_tariff_2
            - energy_import_tariff_3
            - energy_import_tariff_4
            - energy_import_tariff_5
            - energy_import_tariff_6
            - energy_export
            - energy_export_tariff_1
            - energy_export_tariff_2
            - energy_export_tariff_3
            - energy_export_tariff_4
            - energy_export_tariff_5
            - energy_export_tariff_6
            - reactive_energy_import
            - reactive_energy_import_tariff_1
            - reactive_energy_import_tariff_2
            - reactive_energy_import_tariff_3
            - reactive_energy_import_tariff_4
            - reactive_energy_import_tariff_5
            - reactive_energy_import_tariff_6
            - reactive_energy_export
            - reactive_energy_export_tariff_1
            - reactive_energy_export_tariff_2
            - reactive_energy_export_tariff_3
            - reactive_energy_export_tariff_4
            - reactive_energy_export_tariff_5
            - reactive_energy_export_tariff_6
            - energy_absolute
            - power
            - power_l1
            - power_l2
            - power_l3
            - reactive_power
            - reactive_power_l1
            - reactive_power_l2
            - reactive_power_l3
            - power_factor
            - power_factor_l1
            - power_factor_l2
            - power_factor_l3
            - voltage_l1
            - voltage_l2
            - voltage_l3
            - current_l1
            - current_l2
            - current_l3
            - power_failures
            - power_failures_l1
            - power_failures_l2
            - power_failures_l3
            - frequency
            - status_flags
            - error_flags
            - cover_removals
            - magnet_detections
            - manufacturing_id
            - firmware_version
            - parameter_set
            - energy_phase_sum
            - reactive_energy_absolute
            - reactive_energy_net
            - reactive_energy_quadrants_1_4_import
            - reactive_energy_quadrants_2_3_export
            - energy_net
            - apparent_energy

set_sign_on_method:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    use_p2:
      required: true
      selector:
        select:
          multiple: true
          translation_key: signed_on_command
          options:
            - none
            - tariff_rate
            - disconnector
            - display_value
            - display_unit
            - display_obis
            - display_rate
            - display_electricity_status
            - display_generic_status
            - display_text
            - display_value_obis_unit
    allow_switching:
      default: false
      selector:
        boolean: {}

display_text:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    timeout:
      required: true
      example: 10
      selector:
        number:
          min: 0
          max: 255
          mode: box
    text:
      required: true
      example: HELLO
      selector:
        text: {}

display_value:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    mantissa:
      required: true
      example: 12345
      selector:
        number:
          min: -2147483648
          max: 4294967295
          mode: box
    format:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box

display_unit:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    unit:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box

display_obis:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    obis:
      required: true
      example: 1-0:1.8.0
      selector:
        text: {}

display_rate:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    rate:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box

display_electricity_status:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    status:
      required: true
      selector:
        number:
          min: 0
          max: 65535
          mode: box

display_generic_status:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    status:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box

display_value_obis_unit:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model: CMi1020
    index:
      required: true
      example: 0
      selector:
        number:
          min: 0
          max: 12
          mode: box
    mantissa:
      required: true
      example: 12345
      selector:
        number:
          min: -2147483648
          max: 4294967295
          mode: box
    format:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box
    unit:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box
    obis:
      required: true
      example: 1-0:1.8.0
      selector:
        text: {}

shift_module_clock:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: LoRaWAN
    seconds:
      required: true
      example: 120
      selector:
        duration:
          allow_negative: true
    confirm:
      selector:
        boolean:

set_module_time:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: LoRaWAN
            model: CMi4110
    time:
      required: true
      selector:
        time:
    confirm:
      required: true
      default: false
      selector:
        boolean:

set_module_date:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter:
            integration: mbus
            model_id: LoRaWAN
            model: CMi4110
    date:
      required: true
      selector:
        date:
    confirm:
      required: true
      default: false
      selector:
        boolean:

receive:
  fields:
    telegram:
      required: true
      example: "144443040100002001077A010000200C1356341200"
      selector:
        text:
          multiline: true
    config_entry_id:
      selector:
        config_entry:
          integration: mbus
