"""Causal filters, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "bandpass": "bandpass:Bandpass",
}
