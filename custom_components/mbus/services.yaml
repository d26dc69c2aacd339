decode:
  fields:
    data:
      required: true
      example: "68 15 15 68 08 01 72 78 56 34 12 43 04 01 07 00 00 00 00 0C 13 56 34 12 00 99 16"
      selector:
        text:
          multiline: true
    link:
      default: wired
      selector:
        select:
          translation_key: link
          options: [wired, wireless, lorawan]
    key:
      selector:
        text:
          type: password
