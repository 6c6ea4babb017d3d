"""`python -m actistream_cli.demo.standby PORT COMMAND...` runs a command once a port opens.

The worker's imports take as long as Kafka's start, and this lets the two overlap.
"""

import sys
import time

import actistream_services.worker.main  # noqa: F401
from actistream_cli import main
from actistream_services.children import is_listening

if __name__ == "__main__":
    port = int(sys.argv.pop(1))
    while not is_listening(port):
        time.sleep(0.05)
    main()
