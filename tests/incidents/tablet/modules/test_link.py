"""Each step gives the link's state, and the milliseconds for which it then sleeps."""

import pytest

pytestmark = pytest.mark.browser


def start(tablet, **faults):
    tablet.run("(faults) => Object.assign(server.faults, faults)", faults)
    return tablet.run("stepped.after(() => link.run())")


def wait(tablet, ms):
    return tablet.run("(ms) => stepped.after(() => time.pass(ms))", ms)


def requests(tablet, route):
    return [one for one in tablet.run("server.requests") if one["route"] == route]


def batches(tablet):
    return [[tap["id"] for tap in one["taps"]] for one in requests(tablet, "taps")]


def test_taps_go_in_order_fifty_at_a_time_with_the_count_of_those_left(tablet):
    ids = [f"tap {number}" for number in range(52)]
    tablet.add(*ids)
    assert start(tablet) == ["online", 3000]
    assert batches(tablet) == [ids[:50], ids[50:]]
    assert [one["waiting"] for one in requests(tablet, "taps")] == [2, 0]
    assert tablet.waiting() == []


def test_the_clock_is_measured_before_taps_are_sent(tablet):
    tablet.run("time.wall -= 7000")
    tablet.add("a")
    start(tablet)
    assert tablet.run("server.requests.map((one) => one.route)") == [*["time"] * 3, "taps", "board"]
    assert requests(tablet, "taps")[0]["clock"]["offset_ms"] == 7000


def test_a_tap_is_resent_with_growing_pauses_until_it_is_acknowledged(tablet):
    tablet.add("a")
    step = start(tablet, taps=["no reply", 500, 503, 429, "no reply"])
    for pause in (300, 1000, 2000, 5000, 5000):
        assert (step, tablet.waiting()) == (["offline", pause], ["a"])
        step = wait(tablet, pause)
    assert (step[0], tablet.waiting(), batches(tablet)) == ("online", [], [["a"]] * 6)


def test_a_request_that_is_never_answered_is_given_up_and_resent(tablet):
    tablet.add("a")
    start(tablet, taps=["silence"])
    assert (wait(tablet, 20_000), tablet.waiting()) == (["offline", 300], ["a"])
    wait(tablet, 300)
    assert (tablet.waiting(), batches(tablet)) == ([], [["a"], ["a"]])


def test_a_new_tap_does_not_wait_for_the_next_poll(tablet):
    start(tablet)
    tablet.add("a")
    tablet.run("stepped.after(() => link.wake())")
    assert batches(tablet) == [["a"]]


@pytest.mark.parametrize("status", [400, 413])
def test_a_refused_batch_stays_and_is_tried_again_after_a_minute(tablet, status):
    tablet.add("a")
    assert start(tablet, taps=[status])[0] == "online"
    assert tablet.run("queue.stuck.get('a')") == f"Refused with {status}"
    wait(tablet, 57_000)
    assert (tablet.waiting(), batches(tablet)) == (["a"], [["a"]])
    wait(tablet, 3000)
    assert (tablet.waiting(), batches(tablet)) == ([], [["a"], ["a"]])


def test_a_tablet_that_is_shut_out_keeps_its_taps_until_it_is_paired_again(tablet):
    tablet.run("queue.keep('token', 'revoked')")
    tablet.add("a")
    assert (start(tablet, taps=[401])[0], tablet.waiting()) == ("shut_out", ["a"])
    assert tablet.run("stepped.after(() => link.pair('code'))")[0] == "online"
    token = requests(tablet, "pair")[0]["token"]
    sent_with = [one["authorization"] for one in requests(tablet, "taps")]
    assert (sent_with, tablet.waiting()) == (["Bearer revoked", f"Bearer {token}"], [])


def test_a_pairing_whose_reply_is_lost_is_repeated_with_the_same_token(tablet):
    tablet.run("server.faults.pair.push('no reply')")
    assert tablet.run("link.pair('code').catch(() => queue.kept.token ?? 'unpaired')") == "unpaired"
    token = requests(tablet, "pair")[0]["token"]
    tablet.reload()
    tablet.run("link.pair('code')")
    assert requests(tablet, "pair")[0]["token"] == tablet.run("queue.kept.token") == token
