"""Decoders, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "lda": "lda:Lda",
}
