from dataclasses import replace

import novelties as nv


def test_the_new_items_are_the_forecast_less_those_seen():
    result = nv.forecast(nv.Urn(rho=4, nu=2).simulate(2000, rng=0))
    result = replace(result, seen=1000, distinct=1400.2, low=1300, high=1550, chance_of_new=0.034)
    text = " ".join(str(result).split())
    assert "At 4,000 events, expect 1,400 distinct items (95% interval: 1,300 to 1,550)." in text
    assert "That is 400 more than the 1,000 in the 2,000 events so far." in text
    assert "brings a new item is 3.4%." in text
