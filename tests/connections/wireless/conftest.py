import os
from pathlib import Path

import pytest

from tests.simulator.lines import PtyLine
from tests.simulator.sticks import Im871a

# What `Transmitter()` becomes.
TITLE = "Water meter 20000001"
VOLUME = "sensor.water_meter_20000001_volume"
LAST_SEEN = "sensor.water_meter_20000001_last_seen"
SIGNAL = "sensor.water_meter_20000001_signal_strength"
GOOD = "sensor.wireless_m_bus_im871a_good_telegrams"
HOUR = 3600


def is_open(line):
    """Whether anything but the simulator holds its pseudo-terminal."""
    held = [os.path.realpath(each) for each in Path("/dev/fd").iterdir()]
    return held.count(os.path.realpath(line.url)) > 1


class Radio:
    """A stick that has been set up, and the air around it."""

    def __init__(self, home, stick, entry):
        self.home, self.stick, self.entry = home, stick, entry

    async def send(self, *senders, rssi=-70, after=0):
        """Meters, or their telegrams, are heard `after` so many seconds."""
        await self.wait(after)
        for start in range(0, len(senders), 20):
            for sender in senders[start : start + 20]:
                telegram = sender if isinstance(sender, bytes) else sender.telegram()
                assert self.stick.hear(telegram, rssi)
            await self.home.clock.run(0.2)
        await self.home.settle()

    async def keep_sending(self, *senders, times=4, every=120):
        for _ in range(times):
            await self.send(*senders, after=every)

    async def wait(self, seconds):
        if seconds:
            self.home.clock.jump(seconds)
            await self.home.clock.run(1)

    async def add(self, meter, key=None, id=None):
        """Hear a meter, and add it."""
        await self.send(meter)
        answers = [{"meter": id or meter.id}, *([{"key": key.hex()}] if key else [])]
        dialog = await self.home.add_meter(self.entry, *answers)
        assert dialog.step["type"] == "create_entry", dialog.step
        return meter

    async def listed(self):
        dialog = await self.home.add_meter(self.entry)
        dialog.close()
        return dialog.labels("meter")


@pytest.fixture
async def line(tmp_path):
    async with PtyLine(tmp_path / "ttyUSB0") as line:
        yield line


@pytest.fixture
async def radio(line, home):
    stick = Im871a(line)
    answers = {"device": line.url, "advanced": {"kind": "im871a"}}
    dialog = await home.add_integration("wireless", answers)
    await home.clock.run(3)
    yield Radio(home, stick, dialog.step["result"])
    assert not stick.harm


@pytest.fixture
def own_folder(hass, tmp_path):
    """Home Assistant's folder is otherwise one that all tests share."""
    hass.config.config_dir = str(tmp_path)
