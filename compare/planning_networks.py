"""Planning problems of three kinds, with all demand required."""

import math
from random import Random

from program import Network

Point = tuple[float, float]


def _points(random: Random, count: int) -> list[Point]:
    return [(random.random(), random.random()) for _ in range(count)]


def distribution(random: Random, goods: int, places: int, lanes: int, periods: int) -> Network:
    """Plants that share their hours among goods, depots, and customers with seasonal demand."""
    points, names = _points(random, places), [f"good {good}" for good in range(goods)]
    plants, depots = max(2, places // 6), places * 2 // 5
    consumers = []
    for place in range(depots, places):
        for good in random.sample(names, max(1, goods * 3 // 5)):
            usual = random.randint(5, 80)
            seasons = [1 + math.sin(period / 2 + place) / 2 for period in range(1, periods)]
            demand = [0, *(round(usual * season * random.uniform(0.7, 1.3)) for season in seasons)]
            consumers.append(
                {"name": f"{good} for {place}", "place": str(place), "good": good}
                | {"demand": demand, "required": True}
            )
    flow = 1.3 * 42 * len(consumers)
    producers: list[Network] = []
    for plant in range(plants):
        shift = {"name": f"shift {plant}", "place": str(plant), "output": "hours", "cost": 0}
        producers.append(shift | {"capacity": int(flow / plants)})
        for index, good in enumerate(names):
            if random.random() < 0.6 or index % plants == plant:
                producers.append(
                    {"name": f"{good} at {plant}", "place": str(plant), "output": good}
                    | {"inputs": {"hours": random.choice([0.25, 0.5, 0.7, 1, 1.3])}}
                    | {"cost": [round(random.uniform(4, 9), 2) for _ in range(periods)]}
                    | {"capacity": int(flow / goods * random.uniform(0.5, 1.2))}
                )
    stocks = [
        {"good": good, "place": str(place), "cost": round(random.uniform(0.05, 0.4), 2)}
        | {"capacity": random.randint(50, 600)}
        for place in range(places)
        for good in names
    ]
    return {
        "periods": periods,
        "producers": producers,
        "consumers": consumers,
        "lanes": _lanes(random, points, (plants, depots), lanes, flow / 30),
        "stocks": stocks,
        "resources": ["hours"],
    }


def _lanes(
    random: Random, points: list[Point], tiers: tuple[int, int], count: int, load: float
) -> list[Network]:
    """Each place is fed by the nearest plants and depots. Further lanes join any two places."""
    (plants, depots), ends = tiers, set()
    for place in range(plants, len(points)):
        distances = [(math.dist(points[place], points[it]), it) for it in range(min(place, depots))]
        ends |= {(source, place) for _, source in sorted(distances)[:3]}
    ends |= {(plant, random.randrange(plants, depots)) for plant in [*range(plants)] * 3}
    while len(ends) < count:
        origin, destination = random.sample(range(len(points)), 2)
        ends.add((origin, destination))
    lanes = []
    for origin, destination in sorted(ends):
        length = math.dist(points[origin], points[destination])
        capacity = int(load * random.uniform(0.4, 1.6) * (2 if destination < depots else 1))
        lanes.append(
            {"from": str(origin), "to": str(destination), "cost": round(0.2 + 4 * length, 2)}
            | {"capacity": capacity if random.random() < 0.8 else "unlimited"}
            | {"time": int(length > 0.45)}
        )
    return lanes


def sites(random: Random, count: int, customers: int) -> Network:
    """Sites with fixed costs and five times the capacity that is needed, and a lane to everyone."""
    origins, destinations = _points(random, count), _points(random, customers)
    demands = [random.randint(5, 35) for _ in destinations]
    sizes = [random.uniform(10, 160) for _ in origins]
    scale = 5 * sum(demands) / sum(sizes)
    producers = [
        {"name": f"site {index}", "output": "goods", "cost": 0, "capacity": int(size * scale)}
        | {"fixed_cost": round(random.uniform(0, 90) + random.uniform(100, 110) * size**0.5)}
        for index, size in enumerate(sizes)
    ]
    consumers = [
        {"name": f"customer {index}", "good": "goods", "demand": demand, "required": True}
        for index, demand in enumerate(demands)
    ]
    lanes = [
        {"from": f"site {site}", "to": f"customer {customer}"}
        | {"cost": round(10 * math.dist(origin, destination), 2)}
        for site, origin in enumerate(origins)
        for customer, destination in enumerate(destinations)
    ]
    return {"producers": producers, "consumers": consumers, "lanes": lanes}


def lots(random: Random, items: int, periods: int) -> Network:
    """Items that share one machine, which each set-up takes some hours of."""
    names = [f"item {item}" for item in range(items)]
    demands = [[random.randint(0, 180 if at else 60) for at in range(periods)] for _ in names]
    set_ups = [random.choice([10, 20, 30, 40, 50]) for _ in names]
    hours = int(1.1 * (sum(map(sum, demands)) / periods + 0.6 * sum(set_ups)))
    producers = [
        {"name": f"make {name}", "output": name, "cost": 0, "capacity": hours}
        | {"inputs": {"hours": 1}, "fixed_inputs": {"hours": set_up}}
        | {"fixed_cost": random.choice([200, 400, 600, 800, 1000])}
        for name, set_up in zip(names, set_ups, strict=True)
    ]
    machine = {"name": "machine", "output": "hours", "cost": 0, "capacity": hours}
    return {
        "periods": periods,
        "producers": [machine, *producers],
        "consumers": [
            {"name": f"sell {name}", "good": name, "demand": demand, "required": True}
            for name, demand in zip(names, demands, strict=True)
        ],
        "stocks": [{"good": name, "cost": random.randint(1, 5)} for name in names],
    }
