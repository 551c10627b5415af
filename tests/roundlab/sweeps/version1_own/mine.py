from pace import PACE


def walk(n, k=2):
    return {"operations": PACE * k * n}
