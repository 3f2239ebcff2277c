import random

from compliance.judge.hearing import Hearing


def test_the_silent_are_those_that_a_look_at_all_finds():
    rng, hearing, heard_s, found = random.Random(0), Hearing(), {}, 0
    for now_s in range(3000):
        code = f"P{rng.randrange(20)}"
        if rng.random() < 0.1:
            hearing.forget(code)
            heard_s.pop(code, None)
        else:
            heard_s[code] = now_s - rng.choice([0, 0, 5, 29])
            hearing.hear(code, heard_s[code])
        silent = sorted(code for code in heard_s if heard_s[code] < now_s - 30)
        assert sorted(hearing.take_silent(now_s - 30)) == silent
        heard_s = {code: heard_s[code] for code in heard_s.keys() - silent}
        assert hearing.heard_s == heard_s
        found += len(silent)
    assert found > 100
