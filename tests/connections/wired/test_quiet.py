"""What a meter adds to the activity log."""

from tests.activity import Activity
from tests.simulator.wired import Z6, CMi1020, rising


async def test_new_meters_add_at_most_two_rows_an_hour(home, install):
    await install(CMi1020(), Z6(volume=rising(7654, 0.6)))
    activity = Activity(home.hass)

    for _ in range(24):
        home.clock.jump(295)
        await home.clock.run(5)
    rows = activity.rows()
    assert rows.keys() == {
        "sensor.electricity_meter_28034063_last_seen",
        "sensor.gas_meter_12345678_last_seen",
    }
    assert max(rows.values()) <= 4
