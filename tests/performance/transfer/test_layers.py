"""A transfer says only what happens to its own message."""

from tests.support import printed

MESSAGE = "kind: transfer\nsize: {}\nbandwidth: {}\ntcp_knows_mtu: false\nfind: [service_time]"


def test_a_short_message_is_not_said_to_be_cut():
    text = printed(MESSAGE.format("1000 B", "1 MB/s"))
    assert "fits one segment" in text and "fits one packet" in text
    assert "fragments" not in text and "8 to the byte" not in text


def test_a_long_message_counts_the_fragments_of_its_last_segment_in_bytes():
    text = printed(MESSAGE.format("70000 B", "8 Mbit/s"))
    assert f"= {70000 - 65515 + 20} B the last segment" in text
    assert "8 to the byte" in text and "1000000 B/s" in text
