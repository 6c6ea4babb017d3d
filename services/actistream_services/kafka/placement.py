"""Which partition a device belongs on."""

from aiokafka.partitioner import murmur2

FORWARDED = "forwarded"
"""The header of a message that is a copy of one on another partition of the same topic."""


def home_partition(key: bytes, partitions: int) -> int:
    """Where a producer that partitions by murmur2 puts this key, among so many partitions.

    >>> home_partition(b"phone-1", 1)
    0
    """
    return (murmur2(key) & 0x7FFFFFFF) % partitions
