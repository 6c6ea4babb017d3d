"""`python -m actistream_cli.supervisor.standby FILE COMMAND` runs a command once a file exists.

A command's imports take as long as Kafka's start, and this lets the two overlap.
"""

import sys
import time
from importlib import import_module
from pathlib import Path

from actistream_cli import main

if __name__ == "__main__":
    go_ahead = Path(sys.argv.pop(1))
    import_module(f"actistream_cli.commands.{sys.argv[1]}")
    if sys.argv[1] == "worker":
        import_module("actistream_services.worker.main")
    while not go_ahead.exists():
        time.sleep(0.05)
    main()
