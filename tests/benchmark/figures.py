missed = []


def report(name, value, unit="", *, at_most=None, at_least=None):
    """Prints one row of the table, and notes a missed target."""

    def shown(number):
        return f"{number:.3g} {unit}".strip()

    target = ""
    if at_most is not None:
        target = f"at most {shown(at_most)}"
    if at_least is not None:
        target = f"at least {shown(at_least)}"
    if (at_most is not None and value > at_most) or (at_least is not None and value < at_least):
        missed.append(name)
        target += ": MISSED"
    print(f"| {name} | {shown(value)} | {target} |", flush=True)
