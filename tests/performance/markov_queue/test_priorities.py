"""Classes at one server."""

from tests.support import close, values


def test_priorities_conserve_the_work_in_the_queue():
    classes = {
        "a": {"arrival_rate": 1, "service_time": 0.2},
        "b": {"arrival_rate": 2, "service_time": 0.3},
    }
    find = {"work": "0.2 * a.waiting_time + 0.6 * b.waiting_time", "a": "a.waiting_time"}
    residual = 1 * 0.2**2 + 2 * 0.3**2
    found = values({"kind": "queue", "classes": classes, "discipline": "priority", "find": find})
    assert found == close({"work": 0.8 * residual / 0.2, "a": residual / 0.8})
