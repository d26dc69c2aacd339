"""A radio meter may be added long before it is heard."""

from homeassistant.components.energy.data import ENERGY_SOURCE_SCHEMA

from tests.simulator.radio import Transmitter
from tests.simulator.wired import bcd, date, integer

from .conftest import TITLE, VOLUME

SOURCE = {"type": "water", "stat_energy_from": VOLUME}


async def add_unheard(home, radio, meter_id="20000001"):
    dialog = await home.add_meter(radio.entry, {"meter": meter_id}, {})
    assert dialog.step["step_id"] == "show_in_dashboard"
    return await dialog.answer({})


async def test_a_heard_meter_is_shown_at_once(energy, home, radio):
    await radio.send(Transmitter())
    dialog = await home.add_meter(radio.entry, {"meter": "20000001"}, {})

    assert energy.shown() == [SOURCE]
    assert "**123.456 m³**" in dialog.step["description_placeholders"]["meters"]


async def test_the_wish_outlives_a_restart_and_holds_the_place(energy, home, radio):
    dialog = await add_unheard(home, radio)
    assert "no reading yet" in dialog.step["description_placeholders"]["meters"]
    await add_unheard(home, radio, "20000002")
    await home.restart(radio.entry)
    await home.clock.run(3)
    assert energy.shown() == []

    await radio.send(Transmitter("20000002"), Transmitter())
    assert (energy.shown(), home.issues()) == ([SOURCE], {})


async def test_it_does_not_count_beside_a_source_that_came_meanwhile(energy, home, radio):
    await add_unheard(home, radio)
    theirs = {"type": "water", "stat_energy_from": "sensor.theirs"}
    await energy.manager.async_update({"energy_sources": ENERGY_SOURCE_SCHEMA([theirs])})

    await radio.send(Transmitter())
    assert energy.shown() == [theirs]
    assert home.issues()["not_in_dashboard"].translation_placeholders["title"] == TITLE


async def test_a_meter_that_turns_out_not_to_fit_gives_up_its_place(energy, home, radio):
    await add_unheard(home, radio, "50000001")
    await radio.send(Transmitter("50000001", medium=0x1B, records=[integer("02 65", 2150)]))

    await radio.send(Transmitter())
    await home.add_meter(radio.entry, {"meter": "20000001"}, {})
    assert energy.shown() == [SOURCE]


async def test_the_past_is_imported_from_whichever_telegram_has_it(energy, home, radio):
    await add_unheard(home, radio)
    now = bcd("0C 13", 123_456)
    await radio.send(Transmitter(records=[now]))
    assert await energy.use(VOLUME, "day") == []

    meter = Transmitter(records=[now, date("42 6C", 2026, 11, 30), bcd("4C 13", 123_000)])
    meter.telegram()  # A new access number, as a real meter's next telegram has.
    await radio.send(meter)
    assert await energy.use(VOLUME, "day") == [0.456]
