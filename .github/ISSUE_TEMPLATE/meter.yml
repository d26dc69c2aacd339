name: Meter report
description: Tell us how your meter is read, whether it is right or wrong.
title: "Meter report: "
body:
  - type: markdown
    attributes:
      value: >-
        Your diagnostics show us what the meter sends, and its display tells us what that must mean.
        From the two we make a test that every later release has to pass.
        **This report is public. Never paste a key or a password.**
  - type: input
    id: meter
    attributes:
      label: Maker and model
      description: Copy them from the meter's front.
      placeholder: Kamstrup Multical 603
    validations:
      required: true
  - type: dropdown
    id: link
    attributes:
      label: How is it connected?
      options:
        - Wired, with a USB converter
        - Wired, with a network gateway
        - With an optical head
        - By radio
        - By LoRaWAN
    validations:
      required: true
  - type: textarea
    id: display
    attributes:
      label: What does the meter's display show?
      description: Give each number with its unit, and the time at which you read it. A photo is fine.
      placeholder: 12.345 MWh at 14:05
    validations:
      required: true
  - type: textarea
    id: shown
    attributes:
      label: What does Home Assistant show?
      description: Say what is wrong or missing, or that all is right.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Right after you have read the display, open the meter's device page, choose **Download
        diagnostics**, and drop the file here. It holds the meter's number, its readings and its last
        telegrams, and no key or password. If the meter could not be added, tell us what the dialog said.
    validations:
      required: true
