"""What gestures are called on screen and on paper, and how a person is asked for them."""

from collections.abc import Iterable

_WORDS = {
    "": ("Break", "Take a break"),
    "rest": ("Rest", "Relax"),
    "mvic": ("Maximum effort", "Tense the whole hand as hard as you can"),
    "open": ("Open hand", "Open your hand"),
    "fist": ("Fist", "Make a fist"),
    "sphere": ("Ball grip", "Hold a ball"),
    "cylinder": ("Bottle grip", "Hold a bottle"),
    "volar": ("Handle grip", "Grip a handle"),
    "plate": ("Plate grip", "Hold a plate"),
    "pinch": ("Pinch", "Pinch"),
    "ok": ("OK sign", "Make the OK sign"),
    "eight": ("L shape", "Stretch thumb and index finger"),
    "point": ("Point", "Point"),
    "thumb": ("Thumb", "Bend your thumb"),
    "index": ("Index finger", "Bend your index finger"),
    "middle": ("Middle finger", "Bend your middle finger"),
    "ring": ("Ring finger", "Bend your ring finger"),
    "little": ("Little finger", "Bend your little finger"),
}
TITLES = {name: title for name, (title, _) in _WORDS.items()}
INSTRUCTIONS = {name: instruction for name, (_, instruction) in _WORDS.items()}


def in_order(gestures: Iterable[str]) -> list[str]:
    """The whole hand first, then the fingers from thumb to little finger, and then a user's own gestures."""
    places = {name: place for place, name in enumerate(_WORDS)}
    return sorted(gestures, key=lambda name: places.get(name, len(places)))


def title(gesture: str) -> str:
    """A gesture of the user's own keeps its name."""
    return TITLES.get(gesture, gesture)


def instruction(gesture: str) -> str:
    return INSTRUCTIONS.get(gesture, gesture)
