"""The demonstration: the whole path from two tablets to an estimate, on published and simulated data."""

from fieldapp.demo.layout import Demonstration
from fieldapp.demo.running import default_folder, latest_demonstration, run_demonstration

__all__ = ["Demonstration", "default_folder", "latest_demonstration", "run_demonstration"]
