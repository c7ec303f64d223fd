from codedcache.client.retry import Backoff


def test_pauses_grow_to_a_second_and_end_with_the_patience():
    backoff, now, pauses = Backoff(), 0, []
    while (pause := backoff.pause(now, patience=60)) is not None:
        pauses.append(pause)
        now += pause
    assert pauses[0] <= 0.05 < 0.5 <= pauses[-1] <= 1
    assert 60 <= now <= 61
    backoff.reset()
    assert backoff.pause(now, patience=60) <= 0.05
