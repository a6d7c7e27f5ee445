"""Figures as plain data, drawn with Matplotlib, which is imported only when one is drawn."""

from novelties.plots.charts import Bars, Chart, Figure, Series, Strips, log_spaced

__all__ = ["Bars", "Chart", "Figure", "Series", "Strips", "log_spaced"]
