"""Faults in the keys of a kind come with their places and remedies."""

import re

from tests.support import refusal


def test_a_fraction_of_a_unit_gets_the_right_remedy():
    assert "(1/8) min" in refusal("kind: queue\narrival_rate: 4/min\nservice_time: 1/8 min")


def test_all_errors_come_in_one_run():
    message = refusal("kind: queue\narival_rate: 1\nservice_time: 2/s\nservers: 1.5")
    assert re.findall(r"(?m)^<stdin>:(\d):", message) == ["2", "3", "4"]
