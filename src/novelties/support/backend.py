"""Matplotlib, imported so that a backend which is not installed does no harm.

A program started from a notebook inherits its MPLBACKEND, and Matplotlib refuses to load at all if
that backend is missing. Writing figures needs none. Import this before Matplotlib itself.
"""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and (_wanted := os.environ.get("MPLBACKEND")):
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _wanted
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _wanted
