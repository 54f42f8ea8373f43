"""What a channel's or column's name says about it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ..recording import Channel
from .units import UNITS, unit_named

NUMBERED = "Numbered"
"""The kind of a name such as `ch1`, which says that this is a channel and no more."""
NEVER_EMG = ("Counter", "Time", "Accelerometer")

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
    "Joints": "angles?|joints?|goniometer",
    "MoCap": f"mocap|(pos|position){_AXIS}",
    "Trigger": "triggers?|trig|trg|stim|sync|ttl|markers?|events?|status|button|digital",
    "Misc": "battery|batt|temp|temperature|rssi|subject|participant|session|trial|rep|(re)?repetition|id|aux|other"
    "|min|max|threshold|target|prediction|rate|fs|ppg|gsr|eda|resp|spo|impedance",
}
_WHOLE = {
    "Time": "t|ts|t (s|ms|us|ns|sec)|x s|(milli|micro|nano)?sec(ond)?s?|ms|us|ns",
    "Counter": "n|i|no|nr|num|number|row|line|count|cnt|samples?( (no|nr|num|number|count|id))?",
    "Accelerometer": r"a ?[xyz]( \d+)?|[xyz]",
    "Gyroscope": r"g ?[xyz]( \d+)?",
    "Magnetometer": r"m ?[xyz]( \d+)?",
    "Orientation": "q ?[wxyz0-3]",
    "Misc": r".+ [xyz]( \d+)?|[xyz] \D+",  # EMG has no axes
    "Text": "pose|remarks?|comments?|notes?",
    NUMBERED: r"(c|ch|chan|channel|kanal|canal|sensor|electrode|voltage|volts?|v|a|adc|analog|muscle) \d+",
}
_BY_UNIT = {"m/s^2": "Accelerometer", "rad/s": "Gyroscope", "pascals": "Pressure", "newtons": "Force", "Nm": "Force"}
_BY_UNIT |= {"radians": "Joints", "meters": "MoCap", "teslas": "Magnetometer", "seconds": "Time"}
KINDS = (*_WORDS, "Features", "Probabilities", "Pose", "Text")
"""The kinds that a name can state outright, as in `Pressure:thumb`."""

_WORD_PATTERNS = {kind: re.compile(rf"\b({words})\b") for kind, words in _WORDS.items()}
_WHOLE_PATTERNS = {kind: re.compile(words) for kind, words in _WHOLE.items()}
_SCALP = re.compile(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o|i)(z|\d\d?)\b", re.IGNORECASE)
_STATED = {kind.casefold(): kind for kind in KINDS}


def words_of(name: str) -> str:
    """`accelX_2` as `accel x 2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced)).casefold()


@lru_cache(maxsize=4096)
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


def kind_of(stream_type: str, channel: Channel) -> str:
    """One of `KINDS`, for a channel of a stream that any program may have described."""
    named = kind_named(channel.label)
    if named == "Trigger" and stream_type.casefold() == "eeg":
        return named
    kinds = (_STATED.get(text.casefold()) or kind_named(text) for text in (channel.type, stream_type))
    kind = next((kind for kind in kinds if kind in KINDS), "Misc")
    return named if kind == "EMG" and not channel.type and named in NEVER_EMG else kind


def with_stated_kinds(channels: Sequence[Channel]) -> list[Channel]:
    """Types the channels of a file that holds signals only. Just a whole word counts here: `X` may be an electrode."""
    kinds = [channel.type or _stated_kind(channel) for channel in channels]
    left = [channel.label for channel, kind in zip(channels, kinds, strict=True) if not kind]
    rest = "EEG" if 2 * sum(bool(_SCALP.match(label)) for label in left) > len(left) else "Misc"
    return [replace(channel, type=kind or rest) for channel, kind in zip(channels, kinds, strict=True)]


def _stated_kind(channel: Channel) -> str:
    words = words_of(channel.label)
    if re.search(r"\b[si]?emg[a-z]?\b", words) and not _WORD_PATTERNS["Accelerometer"].search(words):
        return kind_named("EMG", channel.unit)
    kind = kind_named(channel.label, channel.unit)
    by_word = kind in _WORD_PATTERNS and kind not in ("EMG", "Misc") and _WORD_PATTERNS[kind].search(words)
    return kind if by_word else kind_named("", channel.unit)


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
