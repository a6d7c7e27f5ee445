import numpy as np
from matplotlib.figure import Figure

from novelties.plots import Chart, Series
from novelties.plots.drawing import draw


def test_a_level_just_outside_the_data_does_not_hide_on_the_axis():
    ax = Figure().add_subplot()
    line = Series("", np.array([10, 20]), np.array([1.05, 2.05]))
    draw(Chart("", "", "", [line], x_label="", y_label="", y_log=False, level=1.001), ax)
    assert ax.get_ylim()[0] < 0.96
    assert ax.get_xlim()[0] > 9
