"""The later models as their rules are written, with every ball and link stored."""

import random
from collections import Counter, defaultdict
from itertools import count


def pick(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def triggering_walk(steps, seed, rho, nu1, nu2, from_start=False):
    """`from_start` breaks the model: new links leave the node left, not the one reached."""
    rng, names = random.Random(seed), count(1)
    weights, opened, walked = defaultdict(Counter), [], set()

    def add(one, other, weight):
        weights[one][other] += weight
        weights[other][one] += weight

    def open_node(node):
        if node not in opened:
            opened.append(node)
            for _ in range(nu1 + 1):
                add(node, next(names), 1)

    open_node(0)
    for child in list(weights[0]):
        open_node(child)
    path = [0]
    while len(path) < steps:
        x = path[-1]
        y = pick(rng, weights[x])
        open_node(y)
        if frozenset((x, y)) not in walked:
            walked.add(frozenset((x, y)))
            end = x if from_start else y
            free = [z for z in opened if z != end and frozenset((end, z)) not in walked]
            for z in rng.choices(free, k=nu2) if free else ():
                add(end, z, 1)
        add(x, y, rho)
        path.append(y)
    return path


def social_urn(steps, seed, rho, nu, strategy, by_weight=True):
    """The pairs of caller and called. Without `by_weight`, "wsw" is broken."""
    rng, names = random.Random(seed), count(2)
    urns, windows, met, calls = {}, {}, set(), []

    def fill(agent):
        windows[agent] = [next(names) for _ in range(nu + 1)]
        urns[agent] = Counter(windows[agent])

    def to_give(giver, partner):
        if strategy != "wsw":
            return list(windows[giver])
        left = {n: w if by_weight else 1 for n, w in urns[giver].items() if w and n != partner}
        chosen = []
        for _ in range(nu + 1):
            chosen.append(pick(rng, left))
            del left[chosen[-1]]
        return chosen

    for founder in (0, 1):
        fill(founder)
        urns[founder][1 - founder] += 1
    for _ in range(steps):
        i = pick(rng, {agent: urn.total() for agent, urn in urns.items()})
        j = pick(rng, urns[i])
        calls.append((i, j))
        if j not in urns:
            fill(j)
        urns[i][j] += rho
        urns[j][i] += rho
        if frozenset((i, j)) not in met:
            met.add(frozenset((i, j)))
            for receiver, given in ((j, to_give(i, j)), (i, to_give(j, i))):
                urns[receiver].update(name for name in given if name != receiver)
            for one, other in {"wsw": [], "asw": [(i, j)], "ssw": [(i, j), (j, i)]}[strategy]:
                windows[one] = [other, *(n for n in windows[one] if n != other)][: nu + 1]
    return calls


def interacting_urns(steps, seed, edges, rho, nu, n0=None, directed=False, once=False):
    """The pairs of node and colour. `once` breaks it: a colour of two neighbours counts once."""
    rng, n0 = random.Random(seed), n0 or nu + 1
    colours = count(n0)
    sees = {node: set() for edge in edges for node in edge}
    for i, j in edges:
        sees[i].add(j)
        if not directed:
            sees[j].add(i)
    urns, draws = {node: Counter(range(n0)) for node in sees}, []
    while len(draws) < steps:
        drawn = []
        for node, others in sees.items():
            offered = [c for other in sorted(others) for c, balls in urns[other].items() if balls]
            drawn.append((node, pick(rng, urns[node] + Counter(set(offered) if once else offered))))
        for node, colour in drawn:
            urns[node][colour] += rho
            if (node, colour) not in draws:
                urns[node].update(next(colours) for _ in range(nu + 1))
        draws += drawn
    return draws[:steps]
