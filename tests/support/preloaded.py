"""What the process that `ForkedWorker`s are forked from does when it starts."""

import actistream_cli.commands.worker  # noqa: F401
import actistream_services.worker.main

actistream_services.worker.main.warm_up()
