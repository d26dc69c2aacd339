"""What somebody who comes from wmbusmeters brings along."""

from base64 import encodebytes
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from tests.simulator.radio import encrypt_cbc


def file_meters(home, *files):
    """Write the add-on's meter files, from text or bytes."""
    folder = Path(home.hass.config.path("wmbusmeters/etc/wmbusmeters.d"))
    folder.mkdir(parents=True, exist_ok=True)
    for number, content in enumerate(files, 1):
        data = content if isinstance(content, bytes) else content.encode()
        (folder / f"meter-{number:04}").write_bytes(data)
    return folder


def kem(inner, password):
    plain, secret = inner.encode(), password.encode().ljust(16, b"\0")[:16]
    padding = 16 - len(plain) % 16
    locked = encodebytes(encrypt_cbc(secret, secret, plain + bytes([padding]) * padding)).decode()
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#">'
        f"<CipherData><CipherValue>{locked}</CipherValue></CipherData></EncryptedData>"
    ).encode()


def order(*meters):
    """The first kind of a KEM's content, from serial number, meter number and key."""
    rows = "".join(
        f"<Meter><MeterNo>{number}</MeterNo><SerialNo>{serial}</SerialNo>"
        f"<EncKeys><DEK>{key.hex().upper()}</DEK></EncKeys></Meter>"
        for serial, number, key in meters
    )
    return f'<MetersInOrder orderid="1">{rows}</MetersInOrder>'


def zipped(method=ZIP_DEFLATED, /, **members):
    buffer = BytesIO()
    with ZipFile(buffer, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(ZipInfo(name), data, method)  # Undated, as test ids must not change.
    return buffer.getvalue()
