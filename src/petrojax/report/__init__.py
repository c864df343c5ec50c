"""Plots, as matplotlib figures, and reports, as the text of one self-contained HTML page."""

from ._tuning import tuning_report

__all__ = ["tuning_report"]
