"""The lift and kinship, straight from their definitions."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy import stats


def visits_by_user(rows, by_label=True, ties_join=True):
    """`rows` are (item, label, user, time), with times in seconds or None."""
    visits, met = defaultdict(list), set()
    for item, label, user, time in rows:
        if user is None:
            continue
        name = ("label", label) if by_label and label is not None else ("item", item)
        own = visits[user]
        tied = ties_join and time is not None and own and own[-1]["ends"] == time
        if not own or not (own[-1]["last"] == name or tied):
            paused = bool(own) and time is not None and time - own[-1]["ends"] > 3600
            own.append({"first": name, "new": False, "paused": paused})
        own[-1].update(last=name, ends=time, new=own[-1]["new"] or (user, item) not in met)
        met.add((user, item))
    return visits.values()


def terms(users, lags=(1,), across_breaks=False):
    """O and E for each discovery that has controls."""
    found = []
    for own in users:
        for t in (t for t, visit in enumerate(own) if visit["new"]):
            controls = [
                s
                for m in range(50, 101)
                if t >= 3 * m and t + m + 20 < len(own)
                for s in (t - m, t + m)
                if own[t + 1]["first"] != own[s]["last"] and own[s + 1]["first"] != own[t]["last"]
                if not across_breaks or (own[t + 1]["paused"] and own[s + 1]["paused"])
            ]
            if controls:
                observed = sum(own[t + j]["new"] for j in lags) * len(controls)
                found.append((observed, sum(own[s + j]["new"] for s in controls for j in lags)))
    return found


def lift(found):
    """The ratio, its interval and p, or None without a verdict."""
    if len(found) < 30 or sum(e for _, e in found) / 102 < 10:
        return None
    observed, expected = np.array(found).T
    ratio = observed.sum() / expected.sum()
    residuals = np.bincount(np.arange(len(found)) * 30 // len(found), observed - ratio * expected)
    error = np.sqrt((residuals**2).sum() * 30 / 29) / observed.sum()
    margin = np.exp(stats.t.ppf(0.975, 29) * error)
    return ratio, (ratio / margin, ratio * margin), stats.t.sf(np.log(ratio) / error, 29)


def related_steps(rows, mothers):
    """Of one user's (item, label) rows."""
    return sum(
        (a is not None and (a == b or mothers.get(a) == second))
        or (b is not None and mothers.get(b) == first)
        for (first, a), (second, b) in pairwise(rows)
    )
