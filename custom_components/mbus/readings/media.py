"""What the medium byte and the maker's letters stand for."""

ELECTRICITY = 0x02

# By a word under `common` in the translations.
_MEDIA = {
    "oil": (0x01,),
    "electricity": (ELECTRICITY,),
    "gas": (0x03,),
    "heat": (0x04, 0x0C),
    "steam": (0x05,),
    "hot_water": (0x06, 0x15),
    "water": (0x07, 0x16, 0x17),
    "allocator": (0x08,),
    "air": (0x09,),
    "cooling": (0x0A, 0x0B),
    "heat_cooling": (0x0D,),
    "smoke_alarm": (0x1A,),
    "room_sensor": (0x1B,),
    "waste_water": (0x28,),
}
_BY_CODE = {code: name for name, codes in _MEDIA.items() for code in codes}
MEDIUM_CODES = {name: codes[0] for name, codes in _MEDIA.items()}
THERMAL = frozenset({"heat", "cooling", "heat_cooling", "steam"})

_MAKERS = {
    "ABB": "ABB",
    "ACW": "Itron",
    "AMT": "Aquametro",
    "APA": "Apator",
    "AXI": "Axioma",
    "BMT": "BMeters",
    "DME": "Diehl",
    "EFE": "Engelmann",
    "ELS": "Elster",
    "ELV": "Elvaco",
    "EMH": "EMH",
    "EMU": "EMU",
    "ESY": "EasyMeter",
    "FIN": "Finder",
    "GAV": "Carlo Gavazzi",
    "GWF": "GWF",
    "HYD": "Diehl",
    "IST": "ista",
    "ITW": "Itron",
    "KAM": "Kamstrup",
    "KRO": "Kromschröder",
    "LAS": "Lansen",
    "LUG": "Landis+Gyr",
    "MAD": "Maddalena",
    "MEI": "Sensus",
    "QDS": "Qundis",
    "REL": "Relay",
    "SAP": "Diehl",
    "SBC": "Saia-Burgess",
    "SEC": "Schneider Electric",
    "SEN": "Sensus",
    "SON": "Sontex",
    "SPX": "Sensus",
    "TCH": "Techem",
    "ZRI": "Zenner",
}


def medium_name(code: int | None) -> str:
    """The kind of meter, or "other"."""
    return _BY_CODE.get(code or 0, "other")


def maker_name(letters: str) -> str:
    """The name on the meter, where we know it."""
    return _MAKERS.get(letters, letters)
