"""Running Kafka and our own commands as child processes, for `demo` and for `serve`."""
