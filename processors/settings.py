"""Typed, validated settings whose errors name the key and what is allowed."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .errors import MyogloveError


class Settings(BaseModel):
    """An immutable table of a configuration file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; allowed: {', '.join(cls.model_fields)}")
        return table

    @classmethod
    def parse(cls, table: Any, origin: str) -> Self:
        """Validates `table`. `origin` says where it came from, for the error."""
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise MyogloveError(f"{origin}: {_describe(error)}") from None


def _describe(error: ValidationError) -> str:
    first = error.errors()[0]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in first["loc"]).lstrip(".")
    if first["type"] == "value_error":
        return f"{key}: " * bool(key) + first["msg"].removeprefix("Value error, ")
    if first["type"] == "missing":
        return f"{key} is missing"
    if first["type"] in ("model_type", "dict_type"):
        return f"{key} should be a table, got {first['input']!r:.60}"
    return f"{key} {first['msg'].removeprefix('Input ')}, got {first['input']!r:.60}"
