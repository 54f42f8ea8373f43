"""One patient's folder: who they are, their models, their visits and their tests."""

import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, ClassVar, Literal

from pydantic import AwareDatetime, Field

from ...processors.errors import MyogloveError
from ...processors.model import Model
from ...processors.settings import Settings
from ..model_file import load_model, save_model
from .documents import Document, changing, local_now, next_number, numbered
from .sollerman import Result, Sollerman
from .visit import Setup, Visit

DETAILS = "patient.json"
MAX_ID = 40
MAX_NOTES = 10_000

Table = dict[str, Any]


def clean_id(text: str) -> str:
    """An ID as it is stored: without stray spaces, and with one spelling of each accented letter."""
    cleaned = " ".join(unicodedata.normalize("NFC", text).split())
    if not (0 < len(cleaned) <= MAX_ID and cleaned.isprintable()):
        raise MyogloveError(f"A patient's ID is 1 to {MAX_ID} printable characters, such as P-017. Got {text!r:.60}.")
    return cleaned


class ModelVersion(Settings):
    number: int = Field(ge=1)
    made: AwareDatetime
    preset: str
    verdict: str = ""


class Details(Document):
    FORMAT: ClassVar = "myoglove-patient"

    id: str
    side: Literal["left", "right"]
    """The affected side, which wears the glove."""
    notes: str = Field("", max_length=MAX_NOTES)
    glove: Table = {}
    """Personal limits and targets: part of a `[glove]` table."""
    added: AwareDatetime
    models: tuple[ModelVersion, ...] = ()
    """In the order in which they were last put to use."""

    def current_model(self, preset: str | None = None) -> ModelVersion | None:
        """The one last made or gone back to, of all or of one preset."""
        return next((version for version in reversed(self.models) if preset in (None, version.preset)), None)


@dataclass(frozen=True)
class Patient:
    """Holds no data itself, so it always shows what other programs have changed."""

    id: str
    folder: Path

    def details(self) -> Details:
        self._check_kept()
        return Details.read(self.folder / DETAILS)

    def update(self, change: Callable[[Details], Table]) -> Details:
        """Sets the fields that `change` returns. Nobody else writes between its reading and this writing."""
        with self._changing():
            return self._update(change)

    def add_model(self, model: Model, preset: str, verdict: str = "") -> ModelVersion:
        """Keeps `model` beside all earlier ones, and makes it the current one."""
        with self._changing():
            number = next_number(self.folder / "models")
            version = ModelVersion(number=number, made=local_now(), preset=preset, verdict=verdict)
            save_model(model, self.model_path(version))
            self._update(lambda details: {"models": (*details.models, version)})
        return version

    def use_model(self, number: int) -> None:
        """Goes back, or forward again, to a model that was kept."""

        def chosen_last(details: Details) -> Table:
            if number not in (numbers := sorted(version.number for version in details.models)):
                raise MyogloveError(
                    f"{self.id!r} has no model {number}. Their models: {', '.join(map(str, numbers)) or 'none'}."
                )
            load_model(self.model_path(next(version for version in details.models if version.number == number)))
            return {"models": sorted(details.models, key=lambda version: version.number == number)}

        self.update(chosen_last)

    def model_path(self, version: ModelVersion) -> Path:
        return self.folder / "models" / f"{version.number:04}.model"

    def model(self, preset: str | None = None) -> Model:
        """The current model."""
        if (version := self.details().current_model(preset)) is None:
            kind = f"{preset} model" if preset else "model"
            raise MyogloveError(f"{self.id!r} has no {kind} yet. Calibrate in the console, or with: myoglove calibrate")
        return load_model(self.model_path(version))

    def begin_visit(self, setup: Setup) -> Visit:
        """Until the visit is closed, the patient cannot be deleted."""
        with self._changing():
            return Visit.begin(self.folder / "visits", setup)

    def visits(self) -> list[Visit]:
        """Those in which something was recorded, oldest first."""
        visits = (Visit(number, folder) for number, folder in numbered(self.folder / "visits", "*/").items())
        return [visit for visit in visits if visit.recordings()]

    def begin_sollerman(self, with_glove: bool, hand: str) -> int:
        """Returns the new test's number."""
        test = Sollerman.parse({"taken": local_now(), "with_glove": with_glove, "hand": hand}, "The test")
        with self._changing():
            number = next_number(self.folder / "sollerman")
            test.write(self._sollerman_path(number))
        return number

    def score_sollerman(self, number: int, task: int, result: Result) -> None:
        with self._changing():
            if not (path := self._sollerman_path(number)).is_file():
                raise MyogloveError(f"{self.id!r} has no Sollerman test {number}.")
            test = Sollerman.read(path)
            test.with_changes("The test", results={**test.results, task: result}).write(path)

    def sollerman_tests(self) -> dict[int, Sollerman]:
        """By number, oldest first."""
        return {n: Sollerman.read(path) for n, path in numbered(self.folder / "sollerman", "*.json").items()}

    def export(self, file: IO[bytes]) -> None:
        """Writes the whole folder as a zip archive. Unpacking it in a library restores the patient."""
        self._check_kept()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            # First the details: every model that they name is on disk by then, whatever another program is adding.
            archive.write(self.folder / DETAILS, f"{self.folder.name}/{DETAILS}")
            for path in sorted(self.folder.glob("*/**/*")):
                if path.is_file() and not path.name.startswith("."):
                    with suppress(FileNotFoundError):
                        archive.write(path, path.relative_to(self.folder.parent))
        self._check_kept()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with changing(self.folder.parent):
            self._check_kept()
            yield

    def _update(self, change: Callable[[Details], Table]) -> Details:
        details = self.details()
        changed = details.with_changes("The patient", **change(details))
        changed.write(self.folder / DETAILS)
        return changed

    def _check_kept(self) -> None:
        if not self.folder.is_dir():
            raise MyogloveError(f"The patient {self.id!r} has been deleted from the library.")

    def _sollerman_path(self, number: int) -> Path:
        return self.folder / "sollerman" / f"{number:04}.json"
