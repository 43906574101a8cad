import threading

from eua.dashboard.hosting import turns
from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs


def test_long_work_takes_turns_and_quick_work_does_not_wait(monkeypatch):
    monkeypatch.setattr(turns, "LONG", threading.BoundedSemaphore(2))
    begun = threading.Semaphore(0)

    def long_work(job):
        begun.release()
        return job.stop.wait()

    first = [Job(long_work, None, 0, None) for _ in range(2)]
    assert begun.acquire(timeout=30) and begun.acquire(timeout=30)
    queued, cancelled = (Job(long_work, lambda job: False, 0, None) for _ in range(2))
    quick = Job(long_work, lambda job: True, 0, None)
    cancelled.stop.set()
    assert quick.finished.wait(30) and cancelled.finished.wait(30)
    assert not begun.acquire(timeout=0.3)
    first[0].stop.set()
    assert begun.acquire(timeout=30) and not queued.waiting
    for job in (first[1], queued):
        job.stop.set()


def test_a_job_that_ends_while_it_is_looked_at_never_passes_off_an_early_value_as_final():
    may_end = threading.Event()

    class EndsOnceRead(Job):
        def raise_if_failed(self):
            may_end.set()
            self.finished.wait()

    job = EndsOnceRead(lambda _: may_end.wait() and "final", None, 0, None)
    job.latest = "early"
    assert jobs.look_at(job) == (True, "early")
    assert jobs.look_at(job) == (False, "final")
