"""Telegrams from other programs: wmbusmeters, rtl_wmbus, rtl_433, ESPHome and plain hex."""

import json
import re
from collections.abc import Callable, Iterator

from ...protocol.errors import MalformedError, UnsupportedError
from ...protocol.radio_frames import LINK_HEADER, strip_crcs, with_length
from .events import Event, Loss, Reception, Stray
from .parser import LONGEST_FRAME, METER_C_FIELDS, SeparatedParser

# rtl_433 adds its own reading of every record.
LONGEST_LINE = 8192

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_SIGNAL = re.compile(r"RSSI: ?(-\d+)")
_WIRED = re.compile(rb"\x68(.)\1\x68", re.DOTALL)
_FILLER = re.compile(r"0[xX]|[ \t_|:-]")
_HEX = re.compile(r"[0-9a-fA-F]+")
_NOT_TEXT = re.compile(rb"[^\t\n\r -~]")
_UNREADABLE = re.compile(r"[\x00-\x08\x0e-\x1f\ufffd]")
_LINE_END = ord("\n")
_WEAKEST_SIGNAL = -150
_CRC_SIZE = 2
_TWO_BLOCKS = 0x80  # From this L on, a format B frame has two CRCs.


type OnStray = Callable[[Stray], None]


class NoTelegramError(UnsupportedError):
    """The text is something else, which `stray` names."""

    cause = "not_a_telegram"

    def __init__(self, stray: Stray) -> None:
        super().__init__(f"not a telegram in any known form ({stray.name.lower()})")
        self.stray = stray


def parse_message(message: str | bytes) -> Reception:
    """Read one telegram, in any of the forms.

    Raise `MalformedError` if it is damaged, and `UnsupportedError` if it is no telegram.
    """
    if len(message) > LONGEST_LINE:
        raise MalformedError(
            f"longer than {LONGEST_LINE} characters", cause="hex_too_long", limit=LONGEST_LINE
        )
    text = message.decode("ascii", "replace") if isinstance(message, bytes) else message
    text = _COLOUR.sub("", text).strip()
    for mark, pattern, read in _LINES:
        if mark in text and (line := pattern.fullmatch(text)):
            return read(*line.groups())
    if isinstance(message, bytes) and _is_binary(message):
        return Reception(strip_crcs(message))
    if text.startswith("{"):
        return _from_json(text)
    digits = _FILLER.sub("", text)
    if not _HEX.fullmatch(digits) or len(digits) < 2 * LINK_HEADER:
        raise NoTelegramError(Stray.TEXT if _is_mostly_text(text) else Stray.BYTES)
    return _from_hex(digits)


def event_in(message: bytes, on_stray: OnStray = lambda stray: None) -> Event | None:
    """As `parse_message`, for where nobody is there to read an error."""
    try:
        return parse_message(message)
    except MalformedError:
        return Loss.DAMAGED
    except NoTelegramError as error:
        if message.strip():
            on_stray(error.stray)
        return None


class TextParser(SeparatedParser):
    """Reads a stream of lines, and tells `on_stray` of those that are no telegrams."""

    separator = b"\n"
    longest = LONGEST_LINE

    def __init__(self, on_stray: OnStray = lambda stray: None) -> None:
        super().__init__()
        self._on_stray = on_stray

    def _scan(self, *, ended: bool) -> list[Event]:
        # A binary telegram may hold line ends. It comes last, so its end is the stream's.
        data, rest, last = self._buffer, b"", []
        for tail in filter(_may_be_binary, _last_lines(data)):
            if not ended:
                self._buffer, rest = data.removesuffix(tail), tail
                break
            if _is_binary(tail) and isinstance(event := event_in(tail), Reception):
                self._buffer, last = data.removesuffix(tail), [event]
                break
        events = super()._scan(ended=ended)
        self._buffer += rest
        return [*events, *last]

    def _parse(self, piece: bytes) -> Event | None:
        return event_in(piece, self._on_stray)


def _last_lines(data: bytes) -> Iterator[bytes]:
    """All from each start of a line on, where that is no longer than a frame."""
    for start in range(max(len(data) - LONGEST_FRAME, 0), len(data)):
        if not start or data[start - 1] == _LINE_END:
            yield data[start:]


def _may_be_binary(data: bytes) -> bool:
    """Once this is false, no more bytes make it true. So a split makes no difference."""
    if len(data) > 1 and data[1] not in METER_C_FIELDS:
        return False
    end = data.find(_LINE_END, LINK_HEADER)
    return end < 0 or _NOT_TEXT.search(data, 0, end) is not None


def _is_binary(data: bytes) -> bool:
    return (
        LINK_HEADER <= len(data) <= LONGEST_FRAME
        and data[1] in METER_C_FIELDS
        and _NOT_TEXT.search(data) is not None
    )


def _is_mostly_text(text: str) -> bool:
    return len(_UNREADABLE.findall(text)) <= len(text) / 3


def _from_hex(digits: str, rssi: float | None = None) -> Reception:
    frame = _unhex(_FILLER.sub("", digits))
    if _WIRED.match(frame):
        raise NoTelegramError(Stray.WIRED)
    return Reception(_finished(frame), rssi)


def _from_esphome_log(before: str, digits: str, count: str | None) -> Reception:
    digits = digits.replace(".", "")
    # The logger cuts long lines off, and the count goes first.
    if count is None or len(digits) != 2 * int(count):
        raise MalformedError("the log line ends before its telegram does", cause="line_cut_off")
    signal = _SIGNAL.search(before)
    return _from_hex(digits, _dbm(signal and signal[1]))


def _from_rtl_433_csv(row: str) -> Reception:
    """The telegram's column moves between versions, but no other hex is as long."""
    digits = max(filter(_HEX.fullmatch, row.split(",")), key=len, default="")
    if len(digits) < 2 * LINK_HEADER:
        raise MalformedError("the rtl_433 row ends before its telegram", cause="line_cut_off")
    return Reception(_from_rtl_433(_unhex(digits)))


def _from_rtl_wmbus(crc_ok: str, coding_ok: str, rest: str) -> Reception:
    if "0" in (crc_ok, coding_ok):
        raise MalformedError("the receiver reports this telegram as damaged", cause="heard_damaged")
    fields = rest.split(";")
    if len(fields) < 5:
        raise MalformedError("the rtl_wmbus line ends before its telegram", cause="line_cut_off")
    frame = _unhex(fields[-1].rpartition("0x")[2])
    if _surplus(frame) == -2 * _CRC_SIZE and frame[0] >= _TWO_BLOCKS:
        frame = with_length(frame[1:])
    return Reception(_finished(frame), _dbm(fields[1]))


def _from_json(text: str) -> Reception:
    try:
        fields = json.loads(text)
    except ValueError, RecursionError:
        raise MalformedError("the JSON is not valid", cause="json_invalid") from None
    match fields:
        case {"model": "Wireless-MBus", "data": str(digits)}:
            return Reception(_from_rtl_433(_unhex(digits)))
        case {"frame": str(digits)}:
            return Reception(_finished(_unhex(digits)), _dbm(fields.get("rssi")))
        case {"meter": str(), "id": str(), "timestamp": str()}:
            raise NoTelegramError(Stray.READINGS)
    raise NoTelegramError(Stray.JSON)


def _from_rtl_433(frame: bytes) -> bytes:
    """Undo what the versions of rtl_433 do to L and the last CRC."""
    surplus = _surplus(frame)
    if surplus == 2 * _CRC_SIZE:  # Up to 23.11, L is too small and a CRC is left on.
        return with_length(frame[1:-_CRC_SIZE])
    if surplus == 0 or (surplus == -_CRC_SIZE and frame[0] < _TWO_BLOCKS):
        return with_length(frame[1:])
    raise MalformedError("rtl_433 has lost bytes of this telegram", cause="rtl_433_lost_bytes")


def _finished(frame: bytes) -> bytes:
    if _surplus(frame) == -_CRC_SIZE:  # Format B, with the CRC gone and still counted.
        return with_length(frame[1:])
    return strip_crcs(frame)


def _surplus(frame: bytes) -> int:
    """How many more bytes there are than L says."""
    return len(frame) - 1 - frame[0]


def _unhex(digits: str) -> bytes:
    if not _HEX.fullmatch(digits):
        raise MalformedError("the telegram is not in hex")
    if len(digits) % 2:
        raise MalformedError(
            f"the telegram has an odd number of hex digits: {len(digits)}",
            cause="hex_odd",
            count=len(digits),
        )
    return bytes.fromhex(digits)


def _dbm(value: object) -> float | None:
    """ESPHome gives dBm. rtl_wmbus gives a positive number on no scale."""
    try:
        rssi = float(str(value))
    except ValueError:
        return None
    return rssi if _WEAKEST_SIGNAL <= rssi < 0 else None


# A word that is quick to look for, the whole line, and what reads its groups. Where a line end
# was lost, the last telegram counts: two lines are never joined.
_LINES: tuple[tuple[str, re.Pattern[str], Callable[..., Reception]], ...] = (
    ("1;", re.compile(r".*[TCS]1;([01]);([01]);(.*)"), _from_rtl_wmbus),
    ("telegram=|", re.compile(r'.*telegram=\|(.*?)(?:\|(?:\+\d+)?"?)?'), _from_hex),
    ("T: ", re.compile(r"(.*)\bT: ([0-9A-Fa-f.]{20,})(?: \((\d{1,3})\))?.*"), _from_esphome_log),
    ("Wireless-MBus,", re.compile(r"((?:.*,)?Wireless-MBus,.*)"), _from_rtl_433_csv),
    # What rtl_433 sends by UDP: a syslog header, and its JSON.
    (" - - - {", re.compile(r"<\d+>1 [^{]* - - - (\{.*)"), _from_json),
)
