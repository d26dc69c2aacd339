"""A meter that answers, but gives no reading."""

import pytest

from tests.simulator.wired import CMi1020, Meter, bcd

SERIAL, VOLUME = bcd("0C 78", 12345678), bcd("0C 13", 1000)
HOUR = 3600


@pytest.mark.parametrize("records", [[SERIAL], [b"\x0f\x01\x02\x03"]])
async def test_the_owner_is_told_until_a_reading_comes(home, install, records):
    meter = Meter(records=records)
    await install(meter)
    assert home.issues() == {}
    await home.clock.run(HOUR + 60)
    assert list(home.issues()) == ["wired_no_reading"]

    meter.records = [SERIAL, VOLUME]
    await home.clock.run(HOUR)
    assert home.issues() == {}


async def test_a_meter_that_has_given_readings_gets_a_day(home, install):
    meter = Meter(records=[VOLUME])
    await install(meter)
    meter.records = [SERIAL]
    await home.clock.run(23 * HOUR)
    assert home.issues() == {}
    await home.clock.run(3 * HOUR)
    assert list(home.issues()) == ["wired_no_reading"]


async def test_a_module_without_its_meter_is_no_unknown_meter(home, install):
    module = CMi1020()
    module.meter_reachable = False
    await install(module)
    await home.clock.run(400)
    assert home.issues() == {}
