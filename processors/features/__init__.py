"""Features of a window, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "log_amplitude": "log_amplitude:LogAmplitude",
}
