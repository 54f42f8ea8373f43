"""What a channel's or column's name says about it."""

import re

from ..recording import Channel
from .units import UNITS, unit_named

NUMBERED = "Numbered"
"""The kind of a name such as `ch1`, which says that this is a channel and no more."""

_AXIS = "[xyzw]?"
_WORDS = {
    "Time": "time|times|timestamps?|timecode|datetime|date|clock|elapsed|millis|micros|unix|epoch|zeit|temps|tiempo",
    "Counter": "counter|index|idx|seq|sequence|packet|package|pkt|unnamed|frame|subframe|ticks?",
    "Accelerometer": f"(lin)?(acc|accl|accel|acceleration|accelerometer){_AXIS}|[xyz]acc(el)?",
    "Gyroscope": f"(gyr|gyro|gyroscope){_AXIS}|[xyz]gyro?",
    "Magnetometer": f"(mag|magn|magnetometer){_AXIS}",
    "Orientation": f"(quat|quaternion|orientation|ori|euler){_AXIS}|roll|pitch|yaw",
    "IMU": "imu",
    "EMG": "[si]?emg[a-z]?|exg|myoware",
    "EEG": "eeg",
    "EOG": "[hv]?eog",
    "ECG": "ecg|ekg",
    "Pressure": "pressure",
    "Force": "force|torque|moment|load|dynamometer",
    "Joints": "angles?|joint|goniometer",
    "MoCap": f"(pos|position){_AXIS}",
    "Trigger": "triggers?|trig|trg|stim|sync|ttl|markers?|events?|status|button|digital",
    "Misc": "battery|batt|temp|temperature|rssi|subject|participant|session|trial|rep|(re)?repetition|id|aux|other"
    "|target|prediction|rate|fs|ppg|gsr|eda|resp|spo|impedance",
}
_WHOLE = {
    "Time": "t|ts|t (s|ms|us|ns|sec)|x s|(milli|micro|nano)?sec(ond)?s?|ms|us|ns",
    "Counter": "n|i|no|nr|num|number|row|line|count|cnt|samples?( (no|nr|num|number|count|id))?",
    "Accelerometer": r"a ?[xyz]( \d+)?|[xyz]",
    "Gyroscope": r"g ?[xyz]( \d+)?",
    "Magnetometer": r"m ?[xyz]( \d+)?",
    "Orientation": "q ?[wxyz0-3]",
    NUMBERED: r"(c|ch|chan|channel|kanal|canal|sensor|electrode|voltage|volts?|v|a|adc|analog|muscle) \d+",
}
_BY_UNIT = {"m/s^2": "Accelerometer", "rad/s": "Gyroscope", "pascals": "Pressure", "newtons": "Force", "Nm": "Force"}
_BY_UNIT |= {"radians": "Joints", "meters": "MoCap", "teslas": "Magnetometer", "seconds": "Time"}
KINDS = (*_WORDS, "Features", "Probabilities", "Pose", "Text")
"""The kinds that a name can state outright, as in `Pressure:thumb`."""

_WORD_PATTERNS = {kind: re.compile(rf"\b({words})\b") for kind, words in _WORDS.items()}
_WHOLE_PATTERNS = {kind: re.compile(words) for kind, words in _WHOLE.items()}
_STATED = {kind.casefold(): kind for kind in KINDS}


def words_of(name: str) -> str:
    """`accelX_2` as `accel x 2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced)).casefold()


def kind_named(name: str, unit: str = "") -> str:
    """The kind of signal that a name or its unit states, or "" if they state none."""
    words = words_of(name)
    found = [kind for kind, pattern in _WORD_PATTERNS.items() if pattern.search(words)]
    if "Counter" in found and re.search(r"\bindex\b", words) and not _counts(words):
        found.remove("Counter")  # the index finger
    found = found or [kind for kind, pattern in _WHOLE_PATTERNS.items() if pattern.fullmatch(words)]
    by_unit = _BY_UNIT.get(UNITS[unit].si_unit, "") if unit in UNITS else ""
    if found and found[0] not in (NUMBERED, "EMG"):
        return found[0]
    return by_unit or next(iter(found), "")


def channel_named(name: str) -> Channel:
    """Reads a heading such as `ACC X (g)`, `emg1_mV` or `Pressure:thumb [kPa]`."""
    label, unit = name.strip(), ""
    stated, colon, rest = label.partition(":")
    kind = _STATED.get(stated.casefold(), "") if colon and rest[:1].strip() else ""
    label = rest if kind else label
    if bracket := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", label):
        if kind or unit_named(bracket[2]) in UNITS:
            label, unit = bracket[1], unit_named(bracket[2])
    elif suffix := re.fullmatch(r"(.+?)[ _/]+([mµμu]v|(?:milli|micro)?volts|kpa)", label, re.IGNORECASE):
        label, unit = suffix[1], unit_named(suffix[2])
    elif re.fullmatch(r"volt(age|s)?[ _]*\d*", label, re.IGNORECASE):
        unit = "volts"
    return Channel(label, kind or kind_named(label, unit), unit)


def _counts(words: str) -> bool:
    return bool(re.fullmatch(r"((sample|row|packet|package|frame|data|line|emg) )?index", words))
