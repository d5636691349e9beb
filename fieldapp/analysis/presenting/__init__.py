"""How each method's result is shown to people. Each method has a module here, named after it, with a `PRESENTATION`."""

from dataclasses import replace
from importlib import import_module

from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import find_method

__all__ = ["Layout", "Plot", "Presentation", "Quantity", "Style", "find_presentation", "presentation_of"]


def find_presentation(method_name: str) -> Presentation:
    module = find_method(method_name).name.replace("-", "_")
    presentation: Presentation = import_module(f"{__name__}.{module}").PRESENTATION
    return presentation


def presentation_of(run: Run) -> Presentation:
    """Its method's, with the study's words for the codes in its figures."""
    shown = find_presentation(run.method.name)
    return replace(shown, labels={**shown.labels, **run.labels})
