"""Pose policies, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "dwell": "dwell:Dwell",
}
