"""How a worker runs. Nothing here changes a label."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from actistream.stages.tap import Tapped


@dataclass(frozen=True)
class WorkerOptions:
    silence_s: float = 60.0
    idle_s: float = 600.0
    session_timeout_s: float = 6.0
    discard_unfit_state: bool = False
    publish: "tuple[Tapped, ...]" = ()
