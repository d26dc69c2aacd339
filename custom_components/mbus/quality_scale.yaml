rules:
  # Bronze
  action-setup: done
  appropriate-polling: done
  brands:
    status: done
    comment: A custom integration ships its own, in brand/.
  common-modules:
    status: done
    comment: The base entity is in entity.py, and the coordinators' base in coordinator.py.
  config-flow-test-coverage:
    status: todo
    comment: >-
      A few lines of the dialogs are not covered. Those for Home Assistant's own LoRaWAN servers
      run only in tests/newest, which is not measured.
  config-flow: done
  dependency-transparency: done
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: It has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup: done
  unique-config-entry:
    status: done
    comment: >-
      A port, a listening port, a topic or a broker's login makes one entry, also through a symlink
      or another URL scheme. A host's name and its address are not recognised as the same.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The manifest names no code owner until the repository has a public address.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: done
    comment: For a broker's login. A single meter's key is asked for in a repair.
  test-coverage:
    status: todo
    comment: >-
      CI requires 95 % of all lines, but not of each module, and a few modules are below that.

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: Only USB sticks are discovered, and they have no network address.
  discovery:
    status: done
    comment: Radio sticks with a specific USB product string. Wired converters have none.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: done
    comment: >-
      LoRaWAN modules appear by themselves. A radio also hears the neighbours, and a bus cannot
      announce a meter, so on those links a person adds them, without a reload.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: done
    comment: Meters that release 0.1.0 added keep the entities that it had enabled.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A silent meter may come back, so a person deletes it, as a subentry with its device.

  # Platinum
  async-dependency: done
  inject-websession:
    status: exempt
    comment: It makes no HTTP requests.
  strict-typing: done
