"""From a click to the new state: the whole integration, and a simulated CMi1020 at 2400 baud."""

import asyncio
import logging
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.clock import moved_clock
from tests.kit import Home
from tests.simulator.wired import Bus, CMi1020

from .bus import BAUD, LINES, timed
from .instance import home_assistant
from .report import Row

NAME = "electricity_meter_28034063"
# What is switched, its entity, the action and its fields, the new state, and the target in seconds.
COMMANDS = (
    ("Disconnector", f"switch.{NAME}_disconnector", "turn_off", {}, "off", 3.5),
    ("Tariff", f"select.{NAME}_tariff_rate", "select_option", {"option": "rate_2"}, "rate_2", 2.5),
)


async def click(home, entity_id, action, fields, state):
    """The seconds until the state shows, and until the action returns."""
    domain = entity_id.partition(".")[0]
    call = asyncio.create_task(
        timed(home.call(f"{domain}.{action}", entity_id=entity_id, **fields))
    )
    _, shown = await timed(home.clock.until(lambda: home.state(entity_id) == state, step=0.005))
    _, returned = await home.clock.finish(call)
    return shown, returned


async def measure_line(home, name, line):
    """The meter is read by its id, as after a search. Each click comes between two polls."""
    meter, rows = CMi1020(), []
    with Bus(line, [meter], BAUD):
        dialog = await home.add_integration("wired", {"device": line.url}, {})
        await home.clock.run(10)
        for work, *command, limit in COMMANDS:
            await home.call("button.press", entity_id=f"button.{NAME}_read_now")
            shown, returned = await click(home, *command)
            figure = f"{shown:.2f} s; the action returns after {returned:.1f} s"
            rows.append(Row(f"{work}, {name}", figure, f"{limit} s", shown <= limit))
        assert (meter.relay_on, meter.meter_rate) == (False, 2)
        await home.unload(dialog.step["result"])
    return rows


async def measure(options):
    logging.getLogger().setLevel(logging.ERROR)  # The tests' kit makes it talkative.
    rows = []
    for name, make_line in LINES.items():
        with TemporaryDirectory() as folder:
            async with home_assistant(Path(folder)) as hass, make_line(folder) as line:
                with moved_clock() as clock:
                    rows += await measure_line(Home(hass, clock), name, line)
    return rows
