"""Invented histories whose answers are known, for trying the tests on.

Each function takes a generator, a length and its own settings. `HISTORIES` lists them, and
`make(name, seed)` gives one run. Unless it says otherwise, no novelty leads to another in it.
"""

from __future__ import annotations

from functools import partial

import numpy as np

import novelties as nv

LENGTH, ARTISTS, SONGS = 30_000, 2000, 50


def _ranks(rng, size, among, exponent=1.2):
    weights = np.cumsum(np.arange(1, among + 1) ** -exponent)
    return np.searchsorted(weights, rng.random(size) * weights[-1])


def _spells(rng, length, mean):
    """The number of the spell that each event is in, where lengths are geometric."""
    return np.cumsum(rng.random(length) < 1 / mean)


def _plays(rng, artists, songs=None, labelled=True, **columns):
    songs = _ranks(rng, len(artists), SONGS) if songs is None else songs
    return nv.Events(artists * SONGS + songs, labels=artists if labelled else None, **columns)


def _tasteful(rng, tastes):
    """A drawn artist for each event, in the ranking of that event's taste."""
    rankings = np.array([rng.permutation(ARTISTS) for _ in range(tastes.max() + 1)])
    return rankings[tastes, _ranks(rng, len(tastes), ARTISTS)]


def _roaming(rng, roams):
    drawn = _ranks(rng, len(roams), ARTISTS)
    return _plays(rng, np.where(roams, rng.integers(ARTISTS, size=len(roams)), drawn))


def draws(rng, length):
    """Independent draws of an artist and a song, both by Zipf's law."""
    return _plays(rng, _ranks(rng, length, ARTISTS))


def echoes(rng, length, chance=0.3):
    """Draws without labels, in which an event may repeat the one before."""
    source = np.maximum.accumulate(np.arange(length) * (rng.random(length) >= chance))
    artists, songs = _ranks(rng, length, ARTISTS), _ranks(rng, length, SONGS)
    return _plays(rng, artists[source], songs[source], labelled=False)


def sittings(rng, length, users=30, mean=20):
    """Users with their own tastes, who listen in sittings that overlap."""
    sitting = _spells(rng, length, mean)
    who = _ranks(rng, sitting[-1] + 1, users, 1.0)[sitting]
    step = np.arange(length) - np.searchsorted(sitting, sitting)
    times = rng.uniform(0, length, sitting[-1] + 1)[sitting] + step
    return _plays(rng, _tasteful(rng, who), users=who, times=times)


def albums(rng, length, size=10):
    """A drawn artist, and then one whole album of theirs."""
    album, track = np.divmod(np.arange(length), size)
    songs = rng.integers(SONGS // size, size=album[-1] + 1)[album] * size + track
    return _plays(rng, _ranks(rng, album[-1] + 1, ARTISTS)[album], songs)


def stays(rng, length, mean=8):
    """Draws that keep to one artist for a while."""
    stay = _spells(rng, length, mean)
    return _plays(rng, _ranks(rng, stay[-1] + 1, ARTISTS)[stay])


def posts(rng, length, users=10, more=3):
    """A post is a few songs of one artist, sorted and at one time. There are no labels."""
    sizes = np.minimum(1 + rng.poisson(more, 2 * length // (1 + more) + 10), SONGS)
    keys = rng.exponential(size=(len(sizes), SONGS)) * np.arange(1, SONGS + 1) ** 1.2
    chosen = keys <= np.sort(keys)[np.arange(len(sizes)), sizes - 1, None]
    post, songs = (column[:length] for column in np.nonzero(chosen))
    artists, who = _ranks(rng, len(sizes), ARTISTS), _ranks(rng, len(sizes), users, 1.0)
    return _plays(rng, artists[post], songs, labelled=False, users=who[post], times=post)


def drift(rng, length, span=5000):
    """Each taste fades into the next."""
    return _plays(rng, _tasteful(rng, (np.arange(length) / span + rng.random(length)).astype(int)))


def seasons(rng, length, period=3000):
    """The chance of picking any artist at all rises and falls."""
    chance = (1 + np.sin(2 * np.pi * np.arange(length) / period)) / 4
    return _roaming(rng, rng.random(length) < chance)


def eras(rng, length, span=3000):
    """The taste changes abruptly."""
    return _plays(rng, _tasteful(rng, np.arange(length) // span))


def crowd(rng, length, each=250):
    """Many users with short histories, one after another."""
    return _plays(rng, _ranks(rng, length, ARTISTS), users=np.arange(length) // each)


def moods(rng, length, mean=20, share=0.2):
    """In some spells any artist is picked. That looks just like one novelty leading to another."""
    spell = _spells(rng, length, mean)
    return _roaming(rng, (rng.random(spell[-1] + 1) < share)[spell])


def _from_novelties(rng, new, labels):
    """A history with these novelties, whose repeats and labels are uniform."""
    new = np.append(True, new[1:])
    known = np.cumsum(new)
    items = np.where(new, known - 1, (rng.random(len(new)) * known).astype(int))
    return nv.Events(items, labels=rng.integers(labels, size=known[-1])[items])


def planted(rng, length, lift=1.8, labels=2000):
    """A novelty makes the next event `lift` times as likely to be one."""
    usual = 0.3 * (1 + np.arange(length) / 1000) ** -0.3
    luck = rng.random(length)
    after_old, after_new = luck < usual * (1 - lift * usual) / (1 - usual), luck < lift * usual
    new = [True]
    for either in zip(after_old[1:].tolist(), after_new[1:].tolist(), strict=True):
        new.append(either[new[-1]])
    return _from_novelties(rng, np.array(new), labels)


def cascades(rng, length, labels=2000):
    """Each novelty raises the chance of others over the next 16 events, for a lift of 1.53."""
    new, recent = [False] * 16, 0
    for luck in rng.random(length).tolist():
        new.append(luck < 0.05 + recent / 32)
        recent += new[-1] - new[-17]
    return _from_novelties(rng, np.array(new[16:]), labels)


def favourites(rng, length, mean=12):
    """Draws, broken by playlists of songs that were heard before."""
    artists, songs = _ranks(rng, length, ARTISTS), _ranks(rng, length, SONGS)
    spell = _spells(rng, length, mean)
    replayed = (rng.random(spell[-1] + 1) < 0.2)[spell] & (spell > spell[0])
    drawn = np.flatnonzero(~replayed)
    earlier = drawn[(rng.random(length) * np.cumsum(~replayed)).astype(int)]
    source = np.where(replayed, earlier, np.arange(length))
    return _plays(rng, artists[source], songs[source])


def imports(rng, length, size=1000):
    """Draws, with one bulk import of unknown artists."""
    artists = _ranks(rng, length, ARTISTS)
    artists[rng.integers(length // 4, length - size) :][:size] = ARTISTS + np.arange(size)
    return _plays(rng, artists)


def news(rng, length, life=300):
    """Items come out at a steady pace and soon fade, so all that is popular is recent."""
    age = rng.exponential(life, length)
    items = np.floor((np.arange(length) - age) / 5).astype(int)
    items -= items.min()
    return nv.Events(items, labels=rng.integers(ARTISTS, size=items.max() + 1)[items])


def _run(model):
    return lambda rng, length: model.simulate(length, rng=rng)


HISTORIES = {
    **{one.__name__: one for one in (draws, echoes, sittings, albums, stays, posts, drift)},
    **{one.__name__: one for one in (seasons, eras, crowd)},
    "seasons of 500": partial(seasons, period=500),
    "urn, ν < ρ": _run(nv.Urn(rho=8, nu=5)),
    "urn, ν = ρ": _run(nv.Urn(rho=5, nu=5)),
    "urn, ν > ρ": _run(nv.Urn(rho=4, nu=8)),
    **{f"planted {lift}": partial(planted, lift=lift) for lift in (1.2, 1.8, 3)},
    **{one.__name__: one for one in (cascades, moods)},
    **{f"semantic, η = {eta}": _run(nv.SemanticUrn(rho=8, nu=5, eta=eta)) for eta in (1, 0.3)},
    **{one.__name__: one for one in (news, imports, favourites)},
}


def make(name, seed, length=LENGTH, **settings):
    return HISTORIES[name](np.random.default_rng(seed), length, **settings)
