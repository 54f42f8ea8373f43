"""Pose policies, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "accumulator": "accumulator:Accumulator",
    "dwell": "dwell:Dwell",
    "exclusion": "exclusion:Exclusion",
    "onset_gate": "onset_gate:OnsetGate",
    "vote": "vote:Vote",
    "trigger": "cycle:Trigger",
    "passive": "cycle:Passive",
}
