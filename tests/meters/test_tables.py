"""What the products' tables make of records. Each row is a header, a count, a key and a value."""

import struct

import pytest

from custom_components.mbus.meters import PRODUCTS
from tests.protocol.replies import decode
from tests.simulator.radio import header_address, link_address
from tests.simulator.wired.records import bcd, integer

# By maker, version and medium.
TABLES = {
    "ABB 20 02": """
        0E 8400            100000  energy                      1000 kWh
        8E40 8400          25000   energy_export               250 kWh
        8E50 8400          20000   energy_export_tariff_1      200 kWh
        8E8040 8400        7000    reactive_energy             70 kvarh
        8EC040 8400        800     reactive_energy_export      8 kvarh
        8E808040 8400      900     apparent_energy             9 kVAh
        8EC08040 8400      100     apparent_energy_export      1 kVAh
        8780C040 8400      -1      energy_net                  -0.01 kWh
        87C0C040 8400      -855    reactive_energy_net         -8.55 kvarh
        8780808040 8400    5       apparent_energy_net         0.05 kVAh
        8E40 84FFF200      300     energy_resettable_export    3 kWh
        0E 84FF8200        400     energy_l2                   4 kWh
        04 A9FF8100        12000   power_l1                    120 W
        04 A9FF8315        0       power_l3                    - W
        848040 A900        -333    reactive_power              -3.33 var
        84808040 A900      3810    apparent_power              38.1 VA
        04 FDC8FF8600      4001    voltage_l2_l3               400.1 V
        0A FFD900          4998    frequency                   49.98 Hz
        02 FFE000          -980    power_factor                -0.98 -
        02 FFD2FF8100      -101    power_angle_l1              -10.1 °
        01 FF9300          2       present_rate                2 -
    """,
    "ABB 02 02": """
        8E8040 8400        100     energy_subunit_2            1 kWh
        01 FF13            1       present_rate                1 -
    """,
    "SEC 18 02": """
        07 83FF09          250000  energy_export               250 kWh
        8740 03            70000   reactive_energy             70 kvarh
        8740 83FF09        1000    reactive_energy_export      1 kvarh
        07 83FF0D          2000    energy_resettable           2 kWh
        07 83FF03          3000    energy_l3                   3 kWh
        8540 2E            1.5     reactive_power              1500 var
        858040 2E          2.5     apparent_power              2500 VA
        05 FDC9FF04        230.5   voltage_phase_mean          230.5 V
        05 FDC9FF07        400.5   voltage_l3_l1               400.5 V
        05 FF0A            1.25    power_factor                0.75 -
        05 FF0B            50.0    frequency                   50 Hz
    """,
    "XYZ 01 02": """
        8C10 04            172868  energy_tariff_1             1728.68 kWh
        8C11 04            868     energy_resettable_tariff_1  8.68 kWh
        02 FDC9FF01        230     voltage_l1                  230 V
        02 ACFF00          150     power                       1500 W
        8240 ACFF02        -3      reactive_power_l2           -30 var
    """,
    "PAD 01 02": """
        0A FD3A            1       number                      1 -
        0A FD3A            2       number_no_2                 2 -
        0A FD3A            3       number_no_3                 3 -
        0A FD3A            4       number_no_4                 4 -
        0A FD3A            4998    frequency                   49.98 Hz
    """,
    "INM 01 02": """
        2C 04              500     energy_export               5 kWh
        EC01 04            100     energy_export_l3            1 kWh
        4C 2A              1200    power_l1                    120 W
    """,
    "EMU 19 02": """
        849040 03          7854    reactive_energy_tariff_1    7.854 kvarh
        848040 ABFF01      14      reactive_power_l1           14 var
        01 FFE1FF02        -13     power_factor_l2             -0.13 -
        02 FF52            500     frequency                   50 Hz
        02 FD60            56      power_failures              56 -
    """,
    "GAV 2F 02": """
        8440 05            10      energy_l1                   1 kWh
        84808040 05        20      energy_subunit_4            2 kWh
        84808040 FD48      4000    voltage_line_mean           400 V
        04 FF01            -414    reactive_power              -41.4 var
        04 FF07            633     apparent_power              63.3 VA
    """,
    "JAN 09 02": """
        06 04              -5      energy_net                  -0.05 kWh
        8610 04            10      energy_import               0.1 kWh
        8620 04            15      energy_export               0.15 kWh
        8640 04            40      reactive_energy             0.4 kvarh
        868040 04          60      apparent_energy             0.6 kVAh
        84C040 2B          7       power_l3                    7 W
        84C08040 2B        21      power                       21 W
        84C0C040 2B        25      apparent_power              25 VA
    """,
    "IME 66 02": """
        849010 FF80843B    797238  energy_import               7972.38 kWh
        8420 FF80843C      100     energy_export_tariff_2      1 kWh
        84A010 FF81843B    200     reactive_energy_resettable_import  2 kvarh
        84B010 FF842B      -6      power                       -6 W
        848020 FF8748      2294    voltage_l1                  229.4 V
        849020 FF8848      3990    voltage_l2_l3               399 V
        849010 FF80853B    5       maker_ff80853b_tariff_5     5 -
    """,
    "IME 1D 02": """
        8E50 04            100     energy_import               1 kWh
        8E60 04            50      energy_resettable           0.5 kWh
        8E9040 04          20      reactive_energy_import      0.2 kvarh
        8560 2B            3.0     power_export                3 W
        05 FDD9FF04        1500.0  current_n                   1.5 A
        05 FF5A            500.0   frequency                   50 Hz
    """,
    "ALG 04 02": "04 FDC6FF05  400000  voltage_l1_l2  400 V",
    "GMC E6 02": "828040 FD48  959  voltage_l2  95.9 V",
    "TIP 02 02": """
        8440 2B            585     reactive_power              585 var
        848040 ABFC01      213     apparent_power_l1           213 VA
        01 FF61            -17     power_factor                -0.17 -
    """,
    "NZR 02 02": "01 FFF1FC01  -31  power_factor_l1  -0.31 -",
    "NZR 00 02": "8402 2B  300  power_l2  300 W",
    "EMH 00 02": "C400 2A  15  power  1.5 W",
    "EMH 01 02": "C400 2A  15  power_storage_1  1.5 W",
    "KAM 18 02": """
        02 FFF74A          228     voltage_l2                  228 V
        02 FFF74C          424     current_l1                  4.24 A
        02 FFF751          2955    power_l3                    2955 W
    """,
    "ESY 11 02": "04 A9FF03  38456  power_l3  384.56 W",
    "EBZ 01 02": "04 A9FF01  9471  power_l1  94.71 W",
    "GSS 01 02": "84C040 FD48  2300  voltage_l3  230 V",
    "EFE 01 0D": "8410 06  450  cooling_energy  450 kWh",
    "EFE 01 04": "8410 06  450  energy_tariff_1  450 kWh",
    "DME 41 04": """
        CC10 06            450     cooling_energy_storage_1    450 kWh
        8C20 13            4449    cooling_volume              4.449 m³
    """,
    "HYD 20 0D": "8C10 06  450  cooling_energy  450 kWh",
    "HYD 20 04": "8C10 06  450  energy_tariff_1  450 kWh",
    "ZRI 88 0D": "8410 06  450  cooling_energy  450 kWh",
    "KAM 35 0D": """
        04 86FF02          450     cooling_energy              450 kWh
        04 FB8DFF02        5000    cooling_energy_no_2         5 Gcal
    """,
    "BMT 0B 0D": """
        0C 06              3000    energy                      3000 kWh
        0C 13              1000    volume                      1 m³
        0C 06              450     cooling_energy              450 kWh
        0C 13              2000    cooling_volume              2 m³
        0C 13              3000    volume_subunit_1            3 m³
        0C 13              4000    volume_subunit_2            4 m³
    """,
    "BMT 1A 0D": "8C10 13  59  cooling_volume  0.059 m³",
    "APA 42 0D": """
        8C40 06            1       cooling_energy              1 kWh
        8C20 13            2       volume_subunit_2            0.002 m³
    """,
    "SVM 08 04": """
        8440 14            100     volume_second_count         1 m³
        848040 6E          7       number_subunit_2            7 -
    """,
    "TEC 10 01": "0C 14  4560  tank_content  45.6 m³",
    "AMT F1 07": "8C10 13  5  volume_export  0.005 m³",
    "IMT 01 07": "8410 13  5  volume_export  0.005 m³",
    "DWZ 02 06": "02 FD46  3030  battery_voltage  3.03 V",
    "SON 16 08": "02 59  2733  radiator_temperature  27.33 °C",
    "LAS 07 1B": "42 65  2150  temperature_hour_mean  21.5 °C",
    "ELV 50 1B": "02 7C03324F43  800  carbon_dioxide  800 ppm",
    "EIE 0C 1A": "8250 FD61  3  alarm_count  3 -",
    "ABC 01 04": """
        01 5B              -127    flow_temperature            - °C
        02 61              -12700  temperature_difference      -127 K
    """,
}


def header_of(meter, status=0):
    """Of a wired reply from a meter such as "ABB 20 02"."""
    maker, version, medium = meter.split()
    address = link_address(maker, "12345678", int(version, 16), int(medium, 16))
    return f"{header_address(address).hex()} 00 {status:02X} 0000"


def record(header, count):
    if "." in count:
        return bytes.fromhex(header) + struct.pack("<f", float(count))
    return (bcd if header[1] in "9ABCE" else integer)(header, int(count))


def rows_of(meter):
    return [line.strip().rsplit(None, 4) for line in TABLES[meter].strip().splitlines()]


def sent_by(meter, header=None):
    records = b"".join(record(head, count) for head, count, *_ in rows_of(meter))
    return decode(records.hex(), header or header_of(meter))


@pytest.mark.parametrize("meter", TABLES)
def test_records_have_the_products_meanings(meter):
    assert [(each.key, each.value, each.unit or "-") for each in sent_by(meter).records] == [
        (key, None if value == "-" else float(value), unit)
        for *_, key, value, unit in rows_of(meter)
    ]


@pytest.mark.parametrize("meter", TABLES)
def test_the_headers_fields_stay_as_sent(meter):
    def fields(telegram):
        names = ("header", "function", "storage", "tariff", "subunit")
        return [[each[name] for name in names] for each in telegram.as_dict()["records"]]

    unknown = sent_by(meter, header_of("ABC 01 00"))
    assert unknown.product == "standard"
    assert fields(sent_by(meter)) == fields(unknown)


def test_a_meter_that_sends_a_wrong_medium_gets_the_right_one():
    assert PRODUCTS[decode("04 03 01000000", header_of("EMU 05 20")).product].medium == 2
