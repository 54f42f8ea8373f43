"""Stream descriptions as the XML that LSL and XDF share."""

import re
import xml.etree.ElementTree as ET
from typing import Any, cast, get_args

from ..processors.errors import MyogloveError
from .recording import MAX_CHANNELS, MAX_RATE_HZ, Channel, SampleFormat, StreamSpec

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(value: object) -> str:
    """`value` as text, with the characters that XML cannot hold replaced."""
    return _NOT_IN_XML.sub("\ufffd", str(value))


def well_formed(xml: str) -> str:
    """liblsl writes control characters as references, which XML forbids and pyxdf would fail on."""
    return re.sub(r"&#(\d{1,2});", lambda found: "\ufffd" if _NOT_IN_XML.match(chr(int(found[1]))) else found[0], xml)


def to_xml(tree: dict[str, Any]) -> str:
    """An `<info>` document. A dict nests, a list repeats its element, and anything else is text."""
    return '<?xml version="1.0"?>' + ET.tostring(_element("info", tree), encoding="unicode")


def from_xml(xml: str | bytes) -> dict[str, Any]:
    """The inverse of `to_xml`, except that a list of one comes back as its only item."""
    try:
        tree = _tree(ET.fromstring(xml))
    except (ET.ParseError, RecursionError, LookupError, ValueError) as error:
        raise MyogloveError(f"a stream's description is not valid XML ({error})") from None
    return tree if isinstance(tree, dict) else {}


def as_list(value: Any) -> list[Any]:
    """The items of an element that may be absent, single or repeated."""
    return value if isinstance(value, list) else [value] if value else []


def desc_of(spec: StreamSpec) -> dict[str, Any]:
    """The whole `desc` element, channels included."""
    channels = [{key: text for key, text in vars(channel).items() if text} for channel in spec.channels]
    return {"channels": {"channel": channels}, **spec.desc}


def header_of(spec: StreamSpec) -> str:
    """The XDF stream header for a stream that was never live."""
    return to_xml(
        {
            "name": spec.name,
            "type": spec.type,
            "channel_count": len(spec.channels),
            "nominal_srate": repr(float(spec.rate_hz)),
            "channel_format": spec.format,
            "desc": desc_of(spec),
        }
    )


def spec_from(header: str | bytes) -> StreamSpec:
    """Reads an XDF stream header or an LSL stream's XML. Channels without a label are called ch1, ch2 and so on."""
    info = from_xml(header)
    name = _text(info, "name")
    try:
        count, rate_hz = int(_text(info, "channel_count")), float(_text(info, "nominal_srate"))
    except ValueError:
        raise MyogloveError(f"stream {name!r} does not state its channel count and rate") from None
    if not (0 < count <= MAX_CHANNELS and 0 <= rate_hz <= MAX_RATE_HZ):
        raise MyogloveError(
            f"stream {name!r} claims {count} channels at {rate_hz:g} Hz; "
            f"the limits are {MAX_CHANNELS} channels and {MAX_RATE_HZ:g} Hz"
        )
    sample_format = _text(info, "channel_format")
    if sample_format not in get_args(SampleFormat):
        raise MyogloveError(f"stream {name!r} has the unknown sample format {sample_format!r}")
    desc = _table(info.get("desc"))
    listed = [_table(entry) for entry in as_list(_table(desc.pop("channels", None)).get("channel"))]
    listed += [{}] * (count - len(listed))
    channels = tuple(
        Channel(_text(entry, "label") or f"ch{number}", _text(entry, "type"), _text(entry, "unit"))
        for number, entry in enumerate(listed[:count], 1)
    )
    return StreamSpec(name, _text(info, "type"), channels, rate_hz, cast(SampleFormat, sample_format), desc)


def _table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _text(table: dict[str, Any], key: str) -> str:
    value = table.get(key)
    return value.strip() if isinstance(value, str) else ""


def _element(tag: str, value: Any) -> ET.Element:
    element = ET.Element(tag)
    if isinstance(value, dict):
        for key, items in value.items():
            element.extend(_element(key, item) for item in (items if isinstance(items, list) else [items]))
    else:
        element.text = xml_text(value)
    return element


def _tree(element: ET.Element) -> Any:
    if len(element) == 0:
        return element.text or ""
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(child.tag, []).append(_tree(child))
    return {tag: items[0] if len(items) == 1 else items for tag, items in children.items()}
