"""Users' text, cut down to what a format can hold."""

import unicodedata


def one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def ascii_text(text: str) -> str:
    """Accents are dropped, and any other letter outside ASCII becomes an underscore."""
    letters = unicodedata.normalize("NFKD", one_line(text).replace("ß", "ss").replace("µ", "u").replace("μ", "u"))
    return "".join(letter if letter.isascii() else "_" for letter in letters if not unicodedata.combining(letter))
