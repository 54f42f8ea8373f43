"""The patient library: plain files in one folder. docs/console.md shows its layout."""

from .library import Library
from .patient import Details, ModelVersion, Patient
from .visit import Setup, Visit

__all__ = ["Details", "Library", "ModelVersion", "Patient", "Setup", "Visit"]
