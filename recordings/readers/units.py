"""Units as files spell them, and their size in SI units."""

import math
from typing import NamedTuple


class Unit(NamedTuple):
    symbol: str
    si_unit: str
    si_factor: float
    spellings: str = ""


_DEGREE = math.pi / 180
UNITS = {
    "volts": Unit("V", "volts", 1.0),
    "millivolts": Unit("mV", "volts", 1e-3, "milliv"),
    "microvolts": Unit("uV", "volts", 1e-6, "μv microv muv μvolt uvolt μvolts uvolts"),
    "nanovolts": Unit("nV", "volts", 1e-9),
    "counts": Unit("counts", "counts", 1.0, "adc lsb"),
    "meters": Unit("m", "meters", 1.0, "metre metres"),
    "centimeters": Unit("cm", "meters", 1e-2, "centimetre centimetres"),
    "millimeters": Unit("mm", "meters", 1e-3, "millimetre millimetres"),
    "radians": Unit("rad", "radians", 1.0),
    "degrees": Unit("deg", "radians", _DEGREE, "°"),
    "rad/s": Unit("rad/s", "rad/s", 1.0, "radians/s"),
    "deg/s": Unit("deg/s", "rad/s", _DEGREE, "°/s dps degrees/s deg/sec degrees/second"),
    "m/s^2": Unit("m/s^2", "m/s^2", 1.0, "m/s2 m/s² m/s/s"),
    "g": Unit("g", "m/s^2", 9.80665),
    "pascals": Unit("Pa", "pascals", 1.0),
    "kilopascals": Unit("kPa", "pascals", 1e3),
    "mmHg": Unit("mmHg", "pascals", 133.322387415),
    "newtons": Unit("N", "newtons", 1.0),
    "Nm": Unit("Nm", "Nm", 1.0, "n.m n*m n-m"),
    "Nmm": Unit("Nmm", "Nm", 1e-3, "n.mm n*mm n-mm"),
    "teslas": Unit("T", "teslas", 1.0),
    "microteslas": Unit("uT", "teslas", 1e-6, "μt"),
    "amperes": Unit("A", "amperes", 1.0),
    "milliamperes": Unit("mA", "amperes", 1e-3),
    "seconds": Unit("s", "seconds", 1.0, "sec secs"),
    "milliseconds": Unit("ms", "seconds", 1e-3, "msec millis"),
    "microseconds": Unit("us", "seconds", 1e-6, "μs usec micros"),
    "nanoseconds": Unit("ns", "seconds", 1e-9, "nsec nanos"),
}
EMG_UNITS = ("volts", "millivolts", "microvolts", "nanovolts", "counts")

_NAMES = {
    spelling.casefold(): name
    for name, unit in UNITS.items()
    for spelling in (name, name if "/" in name else name.removesuffix("s"), unit.symbol, *unit.spellings.split())
}
_NAMES |= dict.fromkeys(("n/a", "na", "none", "unknown", "-", "?"), "")


def unit_named(text: str) -> str:
    """The name in `UNITS` for any spelling of a unit. Other text comes back as it is."""
    return _NAMES.get(text.strip().casefold(), text.strip())


def unit_stated(text: str) -> str:
    """As `unit_named`, for formats that programs fill in, where letter case tells siemens from seconds."""
    return text.strip() if text.strip() in ("S", "mS", "uS", "µS", "μS", "nm") else unit_named(text)


def symbol_of(unit: str) -> str:
    return UNITS[name].symbol if (name := unit_stated(unit)) in UNITS else name


def in_si(unit: str) -> tuple[str, float]:
    """The SI unit of the same quantity and the factor that leads there. An unknown unit stays as it is."""
    name = unit_stated(unit)
    return (UNITS[name].si_unit, UNITS[name].si_factor) if name in UNITS else (name, 1.0)
