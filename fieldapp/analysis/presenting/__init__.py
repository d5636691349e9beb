"""How each method's result is shown to people. Each method has a module here, named after it, with a `PRESENTATION`."""

from importlib import import_module

from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.estimators import find_method

__all__ = ["Layout", "Plot", "Presentation", "Quantity", "Style", "find_presentation"]


def find_presentation(method_name: str) -> Presentation:
    module = find_method(method_name).name.replace("-", "_")
    presentation: Presentation = import_module(f"{__name__}.{module}").PRESENTATION
    return presentation
