"""What is kept across releases."""

from pathlib import Path

from tests.released import open_released
from tests.simulator.radio import KEY, Transmitter, compact

from .conftest import HOUR, SIGNAL, VOLUME


async def test_version_1_opens_whole(home, hass_storage):
    """The file stays as it is in later releases, and this test with it."""
    home.clock.jump(HOUR)
    await open_released(home, hass_storage, Path(__file__).with_name("version_1.json"))

    # It takes the stored key, counter and layout to refuse the first and read the second.
    payload = compact([(bytes.fromhex("0C13"), bytes.fromhex("00361200"))])
    for counter, volume in ((100, "123.5"), (102, "123.6")):
        meter = Transmitter(key=KEY, mode=7, counter=counter - 1)
        await home.call("mbus.receive", telegram=meter.wrap(payload, is_compact=True).hex())
        assert home.state(VOLUME) == volume


async def test_a_meter_of_version_1_keeps_its_signal_sensor(home, hass_storage):
    await open_released(home, hass_storage, Path(__file__).with_name("version_1.json"))
    await home.call("mbus.receive", telegram={"frame": Transmitter().telegram().hex(), "rssi": -60})
    await home.settle()
    assert home.state(SIGNAL) == "-60"
