"""The memory urn's rules, followed to the letter."""

import math
from collections import defaultdict
from itertools import count, pairwise


def band_of(lag):
    if lag < 3:
        return lag - 1
    return next(band for band in count(2) if lag < 3**band)


def width_of(band):
    return 1 if band < 2 else 3**band - 3 ** (band - 1)


def continued(values, place, default):
    return values[min(place, len(values) - 1)] if values else default


def since(history, item):
    """How many events ago the item was last seen."""
    return history[::-1].index(item) + 1


def kind_of(history, position):
    if history[position] not in history[:position]:
        return "first"
    gap = since(history[:position], history[position])
    return "quick" if gap < 9 else "usual" if gap < 243 else "slow"


def lead_of(history):
    """The position of the latest other item that came straight after the last item."""
    leads = [
        position
        for position, (one, then) in enumerate(pairwise(history), 1)
        if one == history[-1] and then != one
    ]
    return leads[-1] if leads else None


def in_streak(history):
    lead = lead_of(history[:-1])
    return lead is not None and history[lead] == history[-1]


def logistic(odds):
    return 1 / (1 + math.exp(-odds))


def trend_at(model, t):
    return model.c - model.b * math.log(t + model.t0)


def chance_of_novelty(model, history):
    t = len(history)
    usual = logistic(trend_at(model, t))
    odds = model.shift + model.tilt * trend_at(model, t) + model.absorption * in_streak(history)
    for power, weight in enumerate(model.spells):
        span, excess = 4**power, 0.0
        for s in range(1, t):
            new = history[s] not in history[:s]
            excess += (new - logistic(trend_at(model, s)) - excess) / span
        middle, margin = min(max(usual + excess / 2, 0), 1), 0.02 + 1 / (2 * span)
        odds += weight * excess / ((middle + margin) * (1 - middle + margin))
    return logistic(odds)


def chances(model, history):
    """Of each known item and, under the next free number, of a novelty."""
    t = len(history)
    youth = (1 - logistic(trend_at(model, t))) ** model.gamma
    echoes = {"first": model.echo_first, "quick": model.echo_quick, "slow": model.echo_slow}
    kept = [model.kappa, *model.pause, 1, 1]
    weights = defaultdict(float)
    for position, item in enumerate(history):
        kind, band = kind_of(history, position), band_of(t - position)
        seen_in = band_of(since(history, item))
        keep = kept[seen_in] if seen_in < 3 else 1
        young = youth if kind == "first" else 1
        second, next_two, *_ = *model.early, 1, 1
        adds = {0: 1 - model.sigma, 1: second, 2: next_two, 3: next_two}
        weights[item] += keep * young * adds.get(history[:position].count(item), 1) / t
        if band < len(model.recency):
            weight = model.recency[band] * continued(echoes.get(kind), band, 1) / width_of(band)
            weights[item] += young * weight * (keep if band > seen_in else 1)
    if (lead := lead_of(history)) is not None:
        echo = dict(zip(echoes, model.replay_echo, strict=False)).get(kind_of(history, lead), 1)
        weight = continued(model.replay, band_of(since(history, history[lead])), 0) * echo
        weights[history[lead]] += weight * (model.streak if in_streak(history) else 1)

    new, total = chance_of_novelty(model, history), sum(weights.values())
    return {item: (1 - new) * w / total for item, w in weights.items()} | {len(weights): new}


def log_chances(model, history):
    return [0.0] + [
        math.log(chances(model, history[:t])[history[t]]) for t in range(1, len(history))
    ]


def patterns(length):
    """Every history of this length, with items numbered as they first occur."""
    if length == 1:
        return [[0]]
    return [[*start, item] for start in patterns(length - 1) for item in range(max(start) + 2)]


EVERYTHING = {
    "c": 0.8,
    "b": 0.4,
    "t0": 2,
    "spells": (0.6, 0.3, -0.1),
    "shift": -0.2,
    "tilt": 1.1,
    "absorption": -0.7,
    "sigma": 0.4,
    "early": (0.5, 1.6),
    "gamma": 1.5,
    "recency": (0.1, 0.3, 0.2, 0.4, 0.1, 0.3, 0.2),
    "echo_first": (2, 0.5, 3),
    "echo_quick": (0.5, 2, 1.5, 0.3),
    "echo_slow": (3,),
    "replay": (9, 0.2, 0.5, 1, 0.3),
    "replay_echo": (2, 0.5, 3),
    "streak": 3,
    "kappa": 0.2,
    "pause": (0.4, 0.6),
}
