"""The `[source]` table."""

from pydantic import Field

from ...processors.settings import Settings
from ...recordings.recording import MAX_RATE_HZ


class SyntheticSettings(Settings):
    """The simulated person. The same `seed` is the same person, with the same muscles."""

    rate_hz: float = Field(200.0, ge=10, le=20_000)
    channels: int = Field(8, ge=1, le=256)
    seed: int = Field(0, ge=0)
    strength: float = Field(1.0, gt=0, le=10)
    """1 is a healthy arm; 0.1 is a weak one."""
    mains_hz: float = Field(50.0, gt=0)
    envelope: bool = False
    """Whether the sensors send an envelope in volts, as a MyoWare does, and not raw microvolts."""
    gestures: tuple[str, ...] | None = None
    """What the person does in turn until someone else gives cues. By default, the model's gestures."""
    rest_between: bool = True
    """Whether a rest comes before each of them."""
    hold_s: float = Field(3.0, ge=0.5, le=600)


class ReplaySettings(Settings):
    """How a file is played. `start_s` and `stop_s` count from its first sample."""

    speed: float = Field(1.0, ge=0.01, le=100)
    start_s: float = Field(0.0, ge=0)
    stop_s: float | None = Field(None, gt=0)
    loop: bool = False


class SourceSettings(Settings):
    rate_hz: float | None = Field(None, gt=0, le=MAX_RATE_HZ)
    """The rate, for a source that cannot say or can be set."""
    channels: tuple[str | int, ...] | None = Field(None, min_length=1)
    """The EMG channels to use, by name or by number from 1."""
    names: tuple[str, ...] | None = None
    """New names for the channels that are used."""
    unit: str | None = None
    synthetic: SyntheticSettings = SyntheticSettings()
    replay: ReplaySettings = ReplaySettings()
