"""Real processes, killed at random. NOTIFY_ROUNDS=200 runs the long form."""

import os
import random
import signal
import time

from harness.notify import Webhook, notifier
from harness.process import eventually

ROUNDS = int(os.environ.get("NOTIFY_ROUNDS", "8"))
CODES = ["EH", "EL", "Ed", "Ec", "E8", "E1", "E2"]
ROOMS = {f"room{n}": {"address": n, "limit": [{"high": 30}]} for n in range(1, min(31, ROUNDS // 6 + 2) + 1)}


def test_no_alarm_goes_untold_and_no_end_comes_without_its_beginning(site, broker):
    line, hooks = site.simulator(f"1-{len(ROOMS)}=ecp202"), [site.keep(Webhook()) for _ in range(2)]
    gateway = site.gateway(broker, line.bus(ROOMS))
    listener = site.client(broker)
    listener.ready(*ROOMS)
    listener.stop()
    running = notifier(site, broker, *(hook.recipient for hook in hooks))
    eventually(lambda: all(f'"{room}"' in (site.journal.parent / "notify-pego.jsonl").read_text() for room in ROOMS))
    alarms = random.Random(0).sample([(room, code) for room in ROOMS for code in CODES], ROUNDS)

    def change(room, code, kind, chance):
        """Some of the parts die at about the moment when the gateway sees it."""
        victims = [part for part in (broker, gateway, running) if chance.random() < 0.4]
        early = [part for part in victims if part is not gateway and chance.random() < 0.5]
        for part in early:
            part.stop(signal.SIGKILL)
        line.set(ROOMS[room]["address"], code, kind == "alarm_raised")
        time.sleep(chance.uniform(0, 0.8))
        for part in victims:
            part.stop(signal.SIGKILL)
        if gateway in victims:
            gateway.start()
        stored = f"""SELECT 1 FROM events WHERE device = '{room}' AND payload LIKE '%"{kind}"%"{code}"%'"""
        eventually(lambda: site.query(stored), f"{kind} in the journal")
        for part in chance.sample(victims, len(victims)):
            if part is not gateway:
                part.start()

    for seed, (room, code) in enumerate(alarms):
        chance = random.Random(seed)
        for hook in hooks:
            status = chance.choice([200, 200, 503])
            hook.answer = lambda _, status=status: status
        change(room, code, "alarm_raised", chance)
        change(room, code, "alarm_cleared", chance)

    for hook in hooks:
        hook.answer = lambda _: 200
    # So that no pause between retries has to be waited out.
    running.stop()
    running.start()
    for hook in hooks:
        for room, code in alarms:
            hook.told(device=room, code=code, type="alarm_cleared")
            assert hook.items(device=room, code=code)[0]["type"] == "alarm_raised"
