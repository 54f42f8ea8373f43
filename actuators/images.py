"""The built firmware that ships in the package, as Intel HEX files."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "firmware" / "images"


def image_path(board: str, kind: str) -> Path:
    return FOLDER / f"{board}-{kind}.hex"


def read_image(path: Path) -> bytes:
    """The image's bytes, from its lowest address. Raises ValueError if the file is damaged."""
    pieces, base, ended = {}, 0, False
    for line in path.read_text(encoding="ascii").split():
        record = bytes.fromhex(line.removeprefix(":"))
        if len(record) < 5 or len(record) != record[0] + 5 or sum(record) % 256:
            raise ValueError(f"a damaged record: {line:.50}")
        kind, data = record[3], record[4:-1]
        if kind == 0:
            pieces[base + int.from_bytes(record[1:3])] = data
        elif kind == 4:
            base = int.from_bytes(data) << 16
        ended = kind == 1
    if not (ended and pieces):
        raise ValueError("it is cut short")
    image, start = b"", min(pieces)
    for address in sorted(pieces):
        image = image.ljust(address - start, b"\xff") + pieces[address]
    return image
