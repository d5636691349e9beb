"""Saved column mappings, which turn someone else's layout into a form's own."""

from forms.mappings.applying import MappedRow, apply_mapping
from forms.mappings.model import Mapping, read_mapping, simple_mapping
from forms.mappings.suggesting import suggest

__all__ = ["MappedRow", "Mapping", "apply_mapping", "read_mapping", "simple_mapping", "suggest"]
