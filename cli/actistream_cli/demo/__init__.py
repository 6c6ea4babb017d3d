"""The whole pipeline from one command: Kafka, a worker, a replay and a view of the results."""
