"""Ways to choose among features, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "dispersion": "dispersion:Dispersion",
    "accuracy": "accuracy:Accuracy",
}
