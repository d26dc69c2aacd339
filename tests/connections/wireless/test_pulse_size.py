"""A pulse counter by radio."""

from tests.simulator.radio import Transmitter
from tests.simulator.wired.records import bcd

from .conftest import TITLE

COUNT = "sensor.water_meter_20000001_number"


async def test_the_size_applies_from_the_next_telegram(home, radio):
    meter = Transmitter()
    await radio.send(meter.wrap(bcd("0E FD3A", 1200)))
    await home.add_meter(radio.entry, {"meter": meter.id})
    size = {"medium": "gas", "number": 100, "unit": "per_cubic_metre"}
    await home.reconfigure_meter(radio.entry, TITLE, "pulses", size)
    await home.until(COUNT, "1200")

    await home.restart(radio.entry)
    await radio.send(meter.wrap(bcd("0E FD3A", 1201)), after=60)
    await home.until(COUNT, "12.01")
    assert home.attributes(COUNT)["device_class"] == "gas"
