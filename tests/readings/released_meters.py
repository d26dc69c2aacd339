"""The meters in `version_1_meters.json`, which release 0.1.0 wrote after hearing them."""

from tests.simulator.radio import Transmitter, framed, link_address
from tests.simulator.wired.records import bcd, date, integer


def telegrams(use=0):
    """By id. `use` is what each total has counted since."""
    electricity = {"medium": 2}
    meters = [
        Transmitter(
            "20000001",
            "ABB",
            version=0x20,
            records=[
                bcd("0E 8600", 1000 + use),
                bcd("8E10 8600", 600 + use),
                bcd("8E40 8600", 250 + use),
                bcd("8E8040 8600", 70 + use),
                integer("04 ABFF8100", 120),
            ],
            **electricity,
        ),
        Transmitter(
            "20000002",
            records=[integer("8410 06", 30 + use), integer("8420 06", 12 + use)],
            **electricity,
        ),
        Transmitter("20000003", medium=4, records=[integer("04 FB0D", 5000 + use)]),
        Transmitter(
            "20000004",
            "KAM",
            medium=0x16,
            status=0x04,
            records=[integer("02 FF20", 0x04), integer("04 16", 6 + use)],
        ),
        Transmitter(
            "20000005",
            medium=4,
            records=[
                *(integer("44 06", 5000), date("42 6C", 2025, 12, 31)),
                *(integer("8401 06", 6200 + use), date("8201 6C", 2026, 11, 30)),
            ],
        ),
        Transmitter("20000006", records=[integer("44 16", 16 + use), date("42 6C", 2025, 12, 31)]),
        Transmitter("20000007", "TEC", medium=1, records=[integer("04 16", 45 - use)]),
    ]
    techem = bytes.fromhex("A2 06 9F33 102700 60") + (500 + use).to_bytes(3, "little")
    return {each.id: each.telegram() for each in meters} | {
        "20000008": framed(link_address("TCH", "20000008", 0x27, 0x43), techem)
    }
