"""The fewest moves in Python's integers, for counts too large to trust to a linear program."""

import numpy as np

from oracles import dense


def most_kept_exactly(problem, running, site, limit):
    """As `most_kept`, by successive shortest paths."""
    n, m = running.shape
    limit = min(limit, 1e308)
    allowed = (dense(problem) <= limit) & (problem.server_delay[site] <= limit)
    demand = problem.demand.tolist()
    devices = sum(demand)
    unserved, source, sink = range(n + m, n + m + 3)
    arcs = []  # tail, head, room and cost; an arc's reverse differs in the last bit

    def add(tail, head, room, cost=0):
        arcs.extend([[tail, head, int(min(room, devices)), cost], [head, tail, 0, -cost]])

    add(unserved, sink, problem.outliers, 1)
    for i in range(m):
        add(n + i, sink, problem.capacity[i])
    for t in range(n):
        add(source, t, demand[t])
        add(t, unserved, devices)
        for i in np.flatnonzero(allowed[t]).tolist():
            add(t, n + i, devices)
            if running[t, i]:
                add(t, n + i, running[t, i], -devices - 1)

    left, total = devices, 0
    while left:
        if not (path := shortest_path(arcs, source, sink)):
            return None
        sent = min(arcs[k][2] for k in path)
        for k in path:
            arcs[k][2] -= sent
            arcs[k ^ 1][2] += sent
            total += sent * arcs[k][3]
        left -= sent
    lost, left_out = divmod(total, devices + 1)
    return -lost, -left_out


def shortest_path(arcs, source, sink):
    """Its arcs, from the sink back. Among the cheapest, the one with the fewest."""
    distance, via, changed = {source: (0, 0)}, {}, True
    while changed:
        changed = False
        for k, (tail, head, room, cost) in enumerate(arcs):
            if room and tail in distance:
                there = distance[tail][0] + cost, distance[tail][1] + 1
                if head not in distance or there < distance[head]:
                    distance[head], via[head], changed = there, k, True
    path, node = [], sink
    while node in via:
        path.append(via[node])
        node = arcs[via[node]][0]
    return path
