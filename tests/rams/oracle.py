"""Random small records, and their evaluation done the slow way: one second at a time."""

from collections import Counter
from datetime import datetime
from fractions import Fraction
from math import inf

from tests.rams.records import ZERO, incident, machine, position, record

SECONDS = range(80)
KINDS = ["series", "linked", "buffered", "parallel", "k_of_n", "shared"]


def random_record(chance):
    def some_periods(count):
        return [sorted(chance.choices(range(0, 70, 3), k=2)) for _ in range(count)]

    names = list("MNOP"[: chance.randint(1, 4)])
    terms = {
        "availability": chance.choice(["0.5", "0.9"]),
        "micro_stop_s": chance.choice([0, 6]),
        "assumed_t1_s": chance.choice([0, 3]),
        "supplier_may_own_t1": chance.random() < 0.3,
    }
    machines = [machine(name, some_periods(4), some_periods(chance.randrange(2))) for name in names]
    ids = chance.sample(range(30), chance.randrange(12))
    stops = [_random_incident(chance, terms, str(n), chance.choice(names)) for n in ids]
    return record(*stops, machines=machines, structure=_random_tree(chance, names), **terms)


def random_contract(chance):
    """A record of edition 2, with any mix of its terms."""
    data = random_record(chance) | {"rules": "quitus-rules/2"}
    basis = chance.choice(["weighted"] * 4 + ["machine", "observed"])
    data["terms"] |= {
        "basis": basis,
        "response_cap_s": chance.choice([None, 0, 3]),
        "longest_stop_s": chance.choice([None, None, 0, 7]),
        "stop_cap_s": chance.choice([None, None, 0, 2, 5]),
        "simultaneous": chance.choice([None, "capped", "summed"]),
        "user_downtime": chance.choice([None, "removed", "available"]),
        "penalty": {"step": "0.05", "rate": "0.03", "count": chance.choice(["started", "full"])},
    }
    for protocol in data["machines"]:
        protocol["element"] = chance.random() < 0.4
        protocol["weight"] = chance.choice([0, 1, 1, "1/3", "0.5", "5/6"])
        protocol["buffer_s"] = chance.choice([None, None, 3, 8]) if basis == "weighted" else None
    for stop in data["incidents"]:
        stop["not_restored"] |= stop["d"] is None and not _has_spans(stop)
    if basis == "weighted" and chance.random() < 0.5:
        data["structure"] = None
    return data


def _has_spans(stop):
    return any(claim and claim["spans"] for claim in stop["positions"].values())


def _random_incident(chance, terms, name, machine_name):
    a = chance.randrange(0, 60, 4)
    later = sorted(a + chance.randrange(0, 20, 2) for _ in range(3))
    b, c, d = (moment if chance.random() < 0.8 else None for moment in later)
    stop = incident(a, d, b=b, c=c, id=name, machine=machine_name)
    stop |= {"not_restored": d is None and chance.random() < 0.5}
    stop |= {"faulty_cycles": chance.randrange(3)}
    user, supplier = (_random_position(chance, stop, terms) for _ in range(2))
    stop["positions"] = {"user": user, "supplier": chance.choice([user, supplier, supplier])}
    return stop


def _random_position(chance, stop, terms):
    if chance.random() < 0.2:
        return None
    cause = chance.choice(["user", "supplier", "supplier"])

    def owner(phase):
        allowed = phase != "t1" or terms["supplier_may_own_t1"]
        return chance.choice(["user", "excluded", *[cause] * 2 * allowed])

    inside = range(_second(stop["a"]), min(_end(stop), 75) + 1)
    cuts = sorted(chance.choices(inside, k=chance.choice([0, 0, 2, 4])))
    pairs = zip(cuts[::2], cuts[1::2], strict=True)
    spans = [(start, end, owner(_phase(stop, start, terms))) for start, end in pairs if start < end]
    return position(cause, owner("t1"), owner("t2"), owner("t3"), spans[::-1])


def _random_tree(chance, names):
    if len(names) == 1 and chance.random() < 0.8:
        return names[0]
    cut = chance.randint(1, len(names))
    units = [_random_tree(chance, names[:cut]) if chance.random() < 0.6 else None, *names[cut:]]
    units = units if units[0] else names
    weights = [chance.randint(1, 5) for _ in units]
    k = chance.randint(1, len(units))
    return {"kind": chance.choice(KINDS), "of": units, "k": k, "weights": weights}


def _second(text):
    return int(datetime.fromisoformat(text).timestamp()) - ZERO


def _inside(second, periods):
    return any(_second(start) <= second < _second(end) for start, end in periods)


def _end(stop):
    return _second(stop["d"]) if stop["d"] else inf


def _phase(stop, second, terms):
    ended = stop["d"] or stop["not_restored"]
    if stop["c"] and second >= _second(stop["c"]):
        return "t3"
    if stop["b"]:
        waiting = second < _second(stop["b"])
    else:
        waiting = not (ended or stop["c"]) or second < _second(stop["a"]) + terms["assumed_t1_s"]
    if waiting:
        return "t1"
    return "t3" if ended and not stop["c"] else "t2"


def _owner(claim, stop, second, terms):
    spans = [span for span in claim["spans"] if _inside(second, [(span["from"], span["to"])])]
    return spans[0]["owner"] if spans else claim[_phase(stop, second, terms)]


def _after_clauses(owners, stop, terms, felt):
    """One position's owners after both caps, and the supplier's seconds between the two."""
    owners, response, cap = dict(owners), terms.get("response_cap_s"), terms.get("stop_cap_s")
    for second, owner in owners.items():
        late = response is not None and second >= _second(stop["a"]) + response
        if late and owner == "supplier" and _phase(stop, second, terms) == "t1":
            owners[second] = "user"
    length = list(owners.values()).count("supplier")
    if cap is not None:
        owners |= dict.fromkeys([s for s in felt if owners[s] == "supplier"][cap:], "excluded")
    return owners, length


def follow_machine(data, protocol):
    """The owner of each counted second in four views, and the counts at both ends.

    A fifth view, `felt`, has the A and the id of the incident for each second past a buffer.
    """
    terms = data["terms"]
    counted = [
        second
        for second in SECONDS
        if _inside(second, protocol["operating"]) and not _inside(second, protocol["pauses"])
    ]
    views = {view: dict.fromkeys(counted, "net") for view in ("user", "supplier", "best", "worst")}
    views["felt"] = {}
    counts = {"best": Counter(), "worst": Counter()}
    stops = [stop for stop in data["incidents"] if stop["machine"] == protocol["id"]]
    for stop in sorted(stops, key=lambda s: (_second(s["a"]), -_end(s), s["id"])):
        a = _second(stop["a"])
        held = [s for s in counted if a <= s < _end(stop) and views["user"][s] == "net"]
        if _end(stop) - a < terms["micro_stop_s"]:
            held = []
        t1 = "supplier" if terms["supplier_may_own_t1"] else "user"
        claims = [
            stop["positions"]["user"] or position("supplier", t1),
            stop["positions"]["supplier"] or position("user"),
        ]
        felt = [s for s in held if s >= a + (protocol.get("buffer_s") or 0)]
        views["felt"] |= dict.fromkeys(felt, (a, stop["machine"]))
        stated = [{s: _owner(claim, stop, s, terms) for s in held} for claim in claims]
        both, lengths = zip(
            *(_after_clauses(one, stop, terms, felt) for one in stated), strict=True
        )
        charged = [[owners[s] for s in felt].count("supplier") for owners in both]
        views["user"] |= both[0]
        views["supplier"] |= both[1]
        for end, pick, favoured in (("best", min, "user"), ("worst", max, "supplier")):
            owners = both[charged.index(pick(charged))]
            counts[end]["longest"] = max(counts[end]["longest"], pick(lengths))
            views[end] |= owners
            counts[end]["incidents"] += bool(set(owners.values()) - {"excluded"})
            cause = claims[0]["cause"] if claims[0]["cause"] == claims[1]["cause"] else favoured
            counts[end][cause] += stop["faulty_cycles"] if held or a in counted else 0
    return views, counts


def weighted(data, views, end):
    """The plant's T, U, W, availability and supplier's figure from each machine's views."""
    weights = {one["id"]: Fraction(one["weight"]) for one in data["machines"]}
    bearing = [one for one in data["machines"] if weights[one["id"]]]
    leading = [one for one in bearing if not one["element"]] or bearing
    time = {second for one in leading for second in views[one["id"]][end]}
    lost = Counter()
    for second in time:
        standing = [name for name in views if second in views[name]["felt"]]
        left = 1
        for name in sorted(standing, key=lambda name: views[name]["felt"][second]):
            owner, share = views[name][end][second], min(weights[name], left)
            left -= share
            summed = owner == "supplier" and data["terms"]["simultaneous"] == "summed"
            lost[owner] += weights[name] if summed else share
    whole, user, supplier = len(time) - lost["excluded"], lost["user"], lost["supplier"]
    net = max(whole - user - supplier, 0)
    figure = (net, net + supplier)
    if data["terms"]["user_downtime"] == "available":
        figure = (max(whole - supplier, 0), whole)
    ratios = (Fraction(part) / of if of else None for part, of in ((net, whole), figure))
    return whole, user, supplier, *ratios


def observed(structure, views, end):
    """The plant's η_T and η_TL from each machine's views."""

    def states(name, second):
        view = views[name]
        given = [view[party].get(second) == "supplier" for party in ("user", "supplier")]
        net = view[end].get(second) == "net"
        with_supplier = net or (all(given) if end == "best" else any(given))
        return net, with_supplier or view[end].get(second) in ("user", "supplier"), with_supplier

    net, whole, with_supplier = (
        sum(_capacity(structure, {n: states(n, s)[index] for n in views}) for s in SECONDS)
        for index in range(3)
    )
    return tuple(Fraction(net) / time if time else None for time in (whole, with_supplier))


def _capacity(unit, running):
    if isinstance(unit, str):
        return int(running[unit])
    levels = [_capacity(child, running) for child in unit["of"]]
    if unit["kind"] == "shared":
        weighted = sum(w * level for w, level in zip(unit["weights"], levels, strict=True))
        return Fraction(weighted, sum(unit["weights"]))
    if unit["kind"] == "k_of_n":
        return sorted(levels)[-unit["k"]]
    return max(levels) if unit["kind"] == "parallel" else min(levels)
