import numpy as np
import polars as pl

from novelties.analysis.individuals_result import Individuals
from novelties.results.result import figures_of


def result_of(betas, pooled=0.65, **columns):
    nothing = "beta_low beta_high alpha lift lift_low lift_high"
    table = pl.DataFrame({"beta": pl.Series(betas, dtype=pl.Float64)}).with_columns(
        **dict.fromkeys(nothing.split(), pl.lit(None, pl.Float64)),
        user=pl.format("u{}", pl.int_range(pl.len())),
        events=10_000 - pl.int_range(pl.len()),
        distinct=500,
        bot=False,
        lift_significant=pl.lit(None, pl.Boolean),
    )
    table = table.with_columns(**{name: pl.Series(values) for name, values in columns.items()})
    described = {"kind": "wiki", "format": "wiki"}
    pool = {"beta": pooled, "alpha": None, "lift": 1.5}
    return Individuals(60_000, 900, table, pool, described, [], {"version": "1", "inputs": []})


def said(*arguments, **options):
    return " ".join(str(result_of(*arguments, **options)).split())


def test_the_spread_stands_against_the_pooled_value():
    text = said([*np.arange(11) / 10, None], pooled=0.7)
    assert "60,000 events of 12 editors, with 900 distinct pages. Heaps" in text
    assert (
        "β has a median of 0.50 over 11 editors, with the middle 80% from 0.10 to 0.90. "
        "The pooled value is 0.70, above that of 7 of them."
    ) in text
    assert "α cannot be estimated for any one editor. The pooled history has none." in text
    assert "It is detected" not in text
    assert "above that of none of them" in said([0.5] * 5, pooled=0.5)
    assert "above that of all of them" in said([0.5] * 5, pooled=0.51)


def test_a_few_values_are_listed_and_not_drawn():
    few, enough = [0.4, 0.1, 0.2, 0.3], [0.4, 0.1, 0.2, 0.3, 0.5]
    assert "only 4 editors: 0.10, 0.20, 0.30, 0.40. The pooled value is 0.65. " in said(few)
    assert "to 0.46. The pooled history has none. " in said(enough, pooled=None)
    assert figures_of(result_of(few)) == []
    bars, points = figures_of(result_of(enough))
    assert (bars.heights.sum(), bars.mark, points.level) == (5, ("pooled: 0.65", 0.65), 0.65)
    assert bars.edges[0] < 0.1 < 0.65 < bars.edges[-1]
    assert "drift with length" in said([0.1, 0.2])
    assert "drift with length" not in said([0.1])


def test_bots_are_marked_and_left_out_of_the_spread():
    text = said([0.9, 0.5], bot=[True, False], lift_significant=[True, False])
    assert "The spread leaves out 1 bot, whose events stay in the pool." in text
    assert "for only 1 editor: 0.50." in text
    assert "detected for 0 of the 1 editor with" in text
    assert "u0 (bot) 10,000 500 0.90 – – u1 9,999" in text


def test_the_verdicts_are_counted_among_those_who_have_one():
    text = said(
        [0.5] * 4,
        lift_significant=[True, None, False, True],
        beta_low=[0.4] * 4,
        beta_high=[0.7] * 4,
    )
    assert "detected for 2 of the 3 editors with enough data" in text
    assert "chance alone would give up to about 5% of them" in text
    assert "u3 9,997 500 0.50 (0.40–0.70)" in text


def test_a_crowd_is_thinned_in_the_figure_and_says_so():
    every, thinned = (figures_of(result_of([0.5] * size))[1] for size in (2000, 2001))
    assert (len(every.series[0].x), len(thinned.series[0].x)) == (2000, 1001)
    assert every.caption == "Each point is one editor. The grey line is the pooled β."
    assert "for one in 2 of them" in thinned.caption
