"""Further outputs and delays for the links of a mixed instance."""


def add_link_outputs(dice, data, buses):
    if len(buses) > 1 and not data["links"]:
        ends = dice.sample(buses, 2)
        data["links"].append({"name": "pipe", "from": ends[0], "to": ends[1], "max_flow": dice.series(0, 40)})

    def delay():
        varying = dice.choices((0, 1, 2), k=dice.periods)
        return dice.some(0.6, delay=dice.choice((1, 1, 2, 9, varying)))

    for link in data["links"]:
        link |= delay()
        link["outputs"] = [
            {"to": dice.choice(buses), "efficiency": dice.choice((-0.5, 0.3, signed))} | delay()
            for signed in [
                dice.choices((-0.4, 0, 0.6), k=dice.periods) for _ in range(dice.choice((0, 1, 2)))
            ]
        ]
        if any("delay" in end for end in (link, *link["outputs"])):
            sent = dice.choices((0, 5, 15), k=dice.choice((1, 3)))
            link |= dice.choice(({}, {"cyclic": True}, {"initial_flows": sent}))
