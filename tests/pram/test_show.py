"""What a program shows reaches its observers, and nothing else."""

import pram


def program(m, show=True):
    tell = m.show if show else lambda **facts: None
    a, seen = m.array([3, 0, 3], name="a"), [1]
    tell(caption="first", seen=seen)
    seen.append(2)
    with m.parallel(3) as i:
        x = a[i]
        with m.when(x):
            tell(caption=None, marks={"flags": a, "values": x, "active": i})
            a[i] = x + 1
    tell(caption="last", ended=x)


def test_facts_stand_until_they_are_shown_again():
    records = []
    result = pram.run(program, on_step=records.append)
    read, add, write = (record.shown for record in records if record.duration)
    assert read == {"caption": "first", "seen": [1]}
    assert add == {"seen": [1], "marks": {"flags": "a", "values": [3], "active": [0, 2]}}
    assert write is add and records[0].shown == {}
    assert (result.shown["caption"], result.shown["ended"]) == ("last", [0, 3])


def test_a_simulation_rewinds_them():
    simulation = pram.Simulation(program)
    simulation.run()
    assert simulation.state().shown["caption"] == "last"
    simulation.seek(0)
    assert simulation.state().shown["caption"] == "first"


def test_showing_costs_nothing_and_tells_the_program_nothing():
    silent = pram.run(program, params={"show": False})
    assert pram.run(program) == pram.run(program, on_step=lambda record: None) == silent
    assert pram.run(program).shown == {}
    m = pram.Machine(on_step=lambda record: None)
    assert m.show(secret="hidden") is None
    assert not any("hidden" in repr(getattr(m, name)) for name in dir(m) if name[0] != "_")
