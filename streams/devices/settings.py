"""The `[source]` table."""

from typing import Literal

from pydantic import Field

from ...processors.settings import Settings
from ...recordings.recording import MAX_RATE_HZ


class SyntheticSettings(Settings):
    """The simulated person. The same `seed` is the same person, with the same muscles."""

    rate_hz: float = Field(default=200.0, ge=10, le=20_000)
    channels: int = Field(default=8, ge=1, le=256)
    seed: int = Field(default=0, ge=0)
    strength: float = Field(default=1.0, gt=0, le=10)
    """1 is a healthy arm; 0.1 is a weak one."""
    mains_hz: float = Field(default=50.0, gt=0)
    envelope: bool = False
    """Whether the sensors send an envelope in volts, as a MyoWare does, and not raw microvolts."""
    gestures: tuple[str, ...] | None = None
    """What the person does in turn until someone else gives cues. By default, the model's gestures."""
    rest_between: bool = True
    """Whether a rest comes before each of them."""
    hold_s: float = Field(default=3.0, ge=0.5, le=600)
    eeg: tuple[bool, ...] = ()
    """If given, simulated EEG is a second stream. Gesture after gesture, this says whether its mu rhythm drops."""


class ReplaySettings(Settings):
    """How a file is played. `start_s` and `stop_s` count from its first sample."""

    speed: float = Field(default=1.0, ge=0.01, le=100)
    start_s: float = Field(default=0.0, ge=0)
    stop_s: float | None = Field(default=None, gt=0)
    loop: bool = False
    streams: tuple[str, ...] = ()
    """Signals to play beside the EMG, by name or type, if the file has them. Joined streams are played anyway."""


class CytonSettings(Settings):
    gain: Literal[1, 2, 4, 6, 8, 12, 24] = 24
    """The amplifier spans ±4.5 V over this. Lower it if a channel saturates."""
    bipolar: bool = True
    """Whether each channel has two electrodes of its own. If not, all are measured against the SRB pin."""


class MyoWareSettings(Settings):
    output: Literal["envelope", "raw"] = "envelope"
    """Which of the sensor's pins is wired to the board."""
    baud: int | None = Field(default=None, ge=300, le=4_000_000)
    """The speed of a sketch that prints text, if it is not a common one."""


class BrainFlowSettings(Settings):
    params: dict[str, str | int] = Field(default_factory=dict)
    """Fields of BrainFlowInputParams, such as `ip_port` or `serial_number`."""
    commands: tuple[str, ...] = ()
    """Sent to the board before it starts."""
    timeout_s: float = Field(default=3.5, ge=1, le=120)
    """How long the board may take to connect."""


class SourceSettings(Settings):
    rate_hz: float | None = Field(default=None, gt=0, le=MAX_RATE_HZ)
    """The rate, for a source that cannot say or can be set."""
    channels: tuple[str | int, ...] | None = Field(default=None, min_length=1)
    """The EMG channels to use, by name or by number from 1."""
    names: tuple[str, ...] | None = None
    """New names for the channels that are used."""
    unit: str | None = None
    synthetic: SyntheticSettings = SyntheticSettings()
    replay: ReplaySettings = ReplaySettings()
    cyton: CytonSettings = CytonSettings()
    myoware: MyoWareSettings = MyoWareSettings()
    brainflow: BrainFlowSettings = BrainFlowSettings()
