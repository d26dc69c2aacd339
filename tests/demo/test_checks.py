import pytest

from .checks import check_log
from .client import DemoError

START = "2026-12-21 03:53:38.421+00:00"
HARMLESS = f"""\
{START} WARNING (SyncWorker_0) [homeassistant.loader] We found a custom integration mbus
{START} ERROR (MainThread) [haffmpeg.core] FFmpeg fails
{START} WARNING (MainThread) [homeassistant.components.modbus] This is deprecated
"""


@pytest.mark.parametrize(
    "fault",
    [
        "ERROR (MainThread) [custom_components.mbus.sensor] Failed",
        'ERROR (MainThread) [homeassistant] Failed\n  File "custom_components/mbus/sensor.py"',
        "WARNING (MainThread) [homeassistant.const] The deprecated constant X was used from mbus",
        "WARNING (MainThread) [homeassistant.helpers.frame] Detected that integration 'mbus' does",
    ],
)
def test_only_our_faults_fail_the_log(tmp_path, fault):
    log = tmp_path / "log"
    log.write_text(HARMLESS)
    check_log(log)

    log.write_text(f"{HARMLESS}{START} {fault}\n{HARMLESS}")
    with pytest.raises(DemoError) as error:
        check_log(log)
    assert str(error.value).endswith(f"ours:\n{START} {fault}\n")
