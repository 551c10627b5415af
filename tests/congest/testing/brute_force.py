"""An oracle for `explore` that shares none of its code: every choice of a live adversary.

The real engine is run once for each sequence of choices, which are counted up like an odometer.
"""

import itertools

import congest


class Choices:
    def __init__(self):
        self.made = []  # [the choice, how many there were]
        self.position = 0

    def pick(self, options):
        if self.position == len(self.made):
            self.made.append([0, len(options)])
        self.position += 1
        return options[self.made[self.position - 1][0]]

    def advance(self):
        while self.made and self.made[-1][0] + 1 == self.made[-1][1]:
            self.made.pop()
        if self.made:
            self.made[-1][0] += 1
        self.position = 0
        return bool(self.made)


def results(protocol, graph, *, input_values=(None,), **keywords):
    """Labels must be IDs. Liars speak only in busy rounds, so protocols must have no others."""
    for values in itertools.product(input_values, repeat=len(graph)):
        choices = Choices()
        while True:
            yield _run(protocol, graph, choices, dict(zip(graph, values, strict=True)), **keywords)
            if not choices.advance():
                break


def _run(
    protocol, graph, choices, inputs, crashes=0, omissions=0, delays=0, byzantine=0, forgeries=(),
    **options,
):  # fmt: skip
    left = {"crash": crashes, "lose": omissions, "delay": delays, "lie": byzantine}

    def spend(*kinds):
        kind = choices.pick([None, *(kind for kind in kinds if left[kind])])
        if kind:
            left[kind] -= 1
        return kind

    roles = {v: spend("lie", "crash") for v in graph}
    liars = [v for v in graph if roles[v] == "lie"]

    def adversary(turn):
        for v in graph:
            own = [message for message in turn.messages if message.sender == v]
            if not roles[v] and spend("crash"):
                roles[v] = "crash"
                own = [message for message in own if choices.pick([False, True])]
                turn.crash(v, reaching=[message.receiver for message in own])
            for message in own:
                if fate := spend("lose", "delay"):
                    turn.drop(message) if fate == "lose" else turn.delay(message)
        for liar in liars:
            for other in set(graph[liar]) - set(liars):
                for lie in choices.pick([(), *zip(forgeries)]):
                    turn.forge(liar, other, lie)

    faults = congest.Faults(
        crashes={v: 1 for v in graph if roles[v] == "crash"},
        byzantine=dict.fromkeys(liars, "silent"),
        adversary=adversary,
    )
    return congest.run(protocol, graph, inputs=inputs, faults=faults, **options)
