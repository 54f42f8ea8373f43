"""The one exception that users are meant to see."""


class MyogloveError(Exception):
    """Something the user can mend. The message names the cause and the remedy in one or two lines."""


def missing_extra(extra: str, purpose: str) -> MyogloveError:
    """The error for an optional dependency that is not installed."""
    return MyogloveError(
        f"{purpose} needs the '{extra}' extra. In the myoglove folder, run: pip install \".[{extra}]\""
    )
