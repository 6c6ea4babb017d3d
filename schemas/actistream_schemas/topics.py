"""Topic names. Every topic is keyed by device id and has the same number of partitions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Topics:
    """The topics of one deployment. Several deployments share a cluster by their prefixes."""

    prefix: str = "actistream"

    @property
    def samples(self) -> str:
        """Each device's ordered log: samples, end markers, and tags in their place among them."""
        return f"{self.prefix}.samples"

    @property
    def tags(self) -> str:
        """Tags from anywhere. A worker gives each its place in `samples`."""
        return f"{self.prefix}.tags"

    @property
    def activities(self) -> str:
        return f"{self.prefix}.activities"

    @property
    def episodes(self) -> str:
        return f"{self.prefix}.episodes"

    @property
    def routines(self) -> str:
        return f"{self.prefix}.routines"

    @property
    def scores(self) -> str:
        return f"{self.prefix}.scores"

    @property
    def frames(self) -> str:
        """Frames with their features. It is empty unless workers run with `--publish frames`."""
        return f"{self.prefix}.frames"

    @property
    def segments(self) -> str:
        """Segments before they are labelled, with `--publish segments`."""
        return f"{self.prefix}.segments"

    @property
    def notices(self) -> str:
        """What is wrong with a device's data, and when it clears."""
        return f"{self.prefix}.notices"

    @property
    def health(self) -> str:
        """How each phone is doing."""
        return f"{self.prefix}.health"

    @property
    def rejects(self) -> str:
        return f"{self.prefix}.rejects"

    @property
    def state(self) -> str:
        """The workers' snapshots: compacted, and not for other readers."""
        return f"{self.prefix}.state"
