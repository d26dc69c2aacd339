"""What a meter adds to the activity log."""

from homeassistant.helpers import entity_registry as er

from tests.activity import Activity
from tests.simulator.lorawan import CMi4110

from .site import CELLAR


async def test_a_new_meter_adds_at_most_two_rows_an_hour(home, install):
    site = await install(CMi4110())
    await site.transmit()
    activity = Activity(home.hass)

    for _ in range(12):
        await site.transmit(after=10)
    assert activity.rows() == {f"sensor.{CELLAR}_last_seen": 4}
    signals = [each for each in home.entities(site.entry) if each.unit_of_measurement == "dBm"]
    assert [each.disabled_by for each in signals] == [er.RegistryEntryDisabler.INTEGRATION]
