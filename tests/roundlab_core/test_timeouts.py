import os
import pickle
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from roundlab_core.timeouts import Timeout, time_limit, uninterrupted

needs_alarm = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no timer signal")


def spin(seconds=30):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass


@pytest.fixture(params=["main thread", "other thread", "no timer signal"])
def call(request, monkeypatch):
    if request.param == "no timer signal":
        monkeypatch.delattr(signal, "setitimer", raising=False)
    if request.param != "other thread":
        yield lambda function: function()
        return
    with ThreadPoolExecutor(1) as pool:
        yield lambda function: pool.submit(function).result()


def test_a_timeout_passes_except_exception_and_comes_again_if_caught(call):
    caught = []

    def stubborn():
        with time_limit(0.02):
            try:
                spin()
            except Timeout as error:
                caught.append(error)
            try:
                spin()
            except Exception as error:
                caught.append(error)
            caught.append("went on")

    with pytest.raises(Timeout, match=r"after 0\.02 s"):
        call(stubborn)
    assert [type(error) for error in caught] in ([Timeout], [])


def test_a_block_that_dropped_its_timeout_does_not_end_normally(call):
    def drop():
        with time_limit(0.02):
            try:  # noqa: SIM105
                spin()
            except Timeout:
                pass

    with pytest.raises(Timeout):
        call(drop)


def test_limits_nest_and_leave_nothing_behind(call):
    def nested(outer, inner):
        with pytest.raises(Timeout) as caught, time_limit(outer), time_limit(inner):
            spin()
        spin(0.07)
        return caught.value.seconds

    assert call(lambda: nested(20, 0.01)) == call(lambda: nested(0.01, 20)) == 0.01


@pytest.mark.slow
def test_tidying_up_and_shielded_blocks_are_not_cut_short(call):
    done = []

    def work():
        with time_limit(0.05):
            try:
                with uninterrupted():
                    spin(0.12)
                    done.append("record")
                spin()
            finally:
                spin(0.12)
                done.append("end")

    with pytest.raises(Timeout):
        call(work)
    assert done == ["record", "end"]


@needs_alarm
@pytest.mark.skipif(sys.gettrace() is not None, reason="a debugger holds the trace function")
def test_a_loop_that_catches_everything_is_left():
    def catch_all():
        for attempt in range(50):  # noqa: B007
            try:  # noqa: SIM105
                spin()
            except BaseException:
                pass
        finished.append(attempt)

    finished = []
    with pytest.raises(Timeout), time_limit(0.01):
        catch_all()
    assert not finished and sys.gettrace() is None


@needs_alarm
def test_ctrl_c_waits_for_the_end_of_a_shielded_block():
    done = []
    old = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        os.kill(os.getpid(), signal.SIGINT)
        spin(0.01)
        done.append(True)
    assert done and signal.signal(signal.SIGINT, old) is signal.default_int_handler


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), "5", True])
def test_a_limit_is_a_positive_number(seconds):
    with pytest.raises(ValueError, match="positive number of seconds"):
        time_limit(seconds)


def test_a_timeout_keeps_its_notes_between_processes():
    error = Timeout(2)
    error.add_note("here")
    again = pickle.loads(pickle.dumps(error))
    assert (str(again), again.__notes__) == ("timed out after 2 s", ["here"])
