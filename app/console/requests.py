"""The methods that the page may call, and the checking of their arguments."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from pydantic import create_model

from ...processors.errors import MyogloveError
from ...processors.settings import Settings

Method = TypeVar("Method", bound=Callable[..., Any])


def request(method: Method) -> Method:
    """Lets the page call a method by its name. The arguments must fit its annotations."""
    method.__dict__["is_request"] = True
    return method


def answer(owners: tuple[object, ...], name: str, arguments: dict[str, Any]) -> Any:
    """Calls the first of `owners` that takes this request."""
    for owner in owners:
        if getattr(method := getattr(type(owner), name, None), "is_request", False):
            assert method is not None
            return method(owner, **dict(_arguments_of(method).parse(arguments, "The request")))
    raise MyogloveError(f"This console cannot do {name!r:.40}.")


@cache
def _arguments_of(method: Callable[..., Any]) -> type[Settings]:
    _, *parameters = inspect.signature(method).parameters.values()
    fields: dict[str, Any] = {p.name: (p.annotation, ... if p.default is p.empty else p.default) for p in parameters}
    return create_model(method.__name__, __base__=Settings, **fields)
