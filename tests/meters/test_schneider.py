"""The iEM3000's energies that are coded as reals."""

from tests.protocol.replies import decode, values

HEADER = "78563412 A34C 01 02 00 00 0000"
RECORDS = "05 03 0000C03F  07 03 DC05000000000000  05 2B 0000C03F"


def test_a_real_is_in_kwh_and_leaves_the_plain_key_to_the_exact_total():
    assert values(decode(RECORDS + "05 83FF09 0000003F", HEADER)) == {
        "energy_rounded": 1.5,
        "energy": 1.5,
        "power": 1.5,
        "energy_rounded_export": 0.5,
    }


def test_other_meters_of_that_maker_keep_to_the_standard():
    assert decode(RECORDS, HEADER).value("energy") == 0.0015
