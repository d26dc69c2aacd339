"""Entering a network gateway."""

import pytest

from tests.simulator.wired import WaterMeter


def shown(dialog):
    """What the port's field and the gateway's fields are filled with."""

    def values(schema):
        return {str(key): key.description["suggested_value"] for key in schema if key.description}

    schema = dialog.step["data_schema"].schema
    return values(schema).get("device"), values(schema["gateway"].schema.schema)


@pytest.mark.parametrize(("kind", "protocol"), [("tcp", "socket"), ("rfc2217", "rfc2217")])
async def test_host_and_port_come_back_as_they_were_typed(home, plug, kind, protocol):
    bus = await plug(WaterMeter(), kind=kind)
    gateway = {"host": "127.0.0.1", "port": bus.line.port, "protocol": protocol}
    entry = (await home.add_integration("wired", {"gateway": gateway}, {})).step["result"]
    assert entry.data["device"] == bus.line.url
    assert home.state("sensor.water_meter_20000001_volume") == "123.456"

    dialog = await home.reconfigure(entry)
    assert shown(dialog) == (None, gateway)
    await dialog.answer({"gateway": gateway})
    assert dialog.step["reason"] == "reconfigure_successful"


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "gateway.invalid"])
async def test_a_bare_address_in_the_port_s_field_is_asked_for_its_tcp_port(home, host):
    dialog = await home.add_integration("wired", {"device": host})
    assert (dialog.error, shown(dialog)) == ("gateway_port_needed", (None, {"host": host}))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({}, "port_or_gateway"),
        ({"device": "tty", "gateway": {"host": "127.0.0.1", "port": 1}}, "port_or_gateway"),
        ({"gateway": {"host": "the cellar", "port": 1}}, "gateway_host_invalid"),
    ],
)
async def test_what_is_no_gateway(home, answer, cause):
    assert (await home.add_integration("wired", answer)).error == cause


@pytest.mark.parametrize("stored", ["socket", "tcp"])
async def test_one_gateway_makes_one_entry_however_it_is_spelt(home, install, stored):
    entry, bus = await install(WaterMeter(), kind="tcp")
    place = f"127.0.0.1:{bus.line.port}"
    data = {**entry.data, "device": f"{stored}://{place}"}
    home.hass.config_entries.async_update_entry(entry, data=data)
    for answer in ({"device": f"tcp://{place}/"}, {"device": place}, {"gateway": {"host": place}}):
        dialog = await home.add_integration("wired", answer)
        assert dialog.step["reason"] == "already_configured"
