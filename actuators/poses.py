"""The one vocabulary of poses that every glove draws on."""

FINGERS = ("thumb", "index", "middle", "ring", "little")

FLEXION_PERCENT: dict[str, tuple[float, ...]] = {
    "rest": (0, 0, 0, 0, 0),
    "open": (0, 0, 0, 0, 0),
    "fist": (80, 90, 90, 90, 90),
    "sphere": (45, 45, 45, 45, 45),
    "cylinder": (55, 65, 65, 65, 65),
    "volar": (60, 70, 70, 70, 70),
    "plate": (45, 35, 35, 35, 35),
    "pinch": (55, 60, 60, 0, 0),
    "ok": (60, 65, 0, 0, 0),
    "eight": (0, 0, 90, 90, 90),
    "point": (80, 0, 90, 90, 90),
    "thumb": (80, 0, 0, 0, 0),
    "index": (0, 80, 0, 0, 0),
    "middle": (0, 0, 80, 0, 0),
    "ring": (0, 0, 0, 80, 0),
    "little": (0, 0, 0, 0, 80),
}
"""How far each finger is bent, from straight (0) to the end of its travel (100)."""

POSES = tuple(FLEXION_PERCENT)

RELEASES = ("rest", "open")
"""The poses that let go. Every other one is a grip: effort scales it, and it may be held only so long."""
