"""The options of every command that talks to Kafka."""

from actistream_cli.options.base import Command, option_group
from actistream_cli.options.data_dir import with_data_dir
from actistream_services.kafka.settings import KafkaSettings

KAFKA_FLAGS = {
    "broker": "Bootstrap servers, as host:port, separated by commas.",
    "topic-prefix": "Start of the names of the topics and the consumer group.",
    "security-protocol": "PLAINTEXT, SSL, SASL_PLAINTEXT or SASL_SSL.",
    "sasl-mechanism": "PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512.",
    "sasl-username": "SASL user.",
    "sasl-password": "SASL password. Prefer the variable: others can see a flag.",
    "tls-ca": "PEM file of the authority that signed the brokers' certificates.",
    "tls-cert": "PEM file of this client's certificate.",
    "tls-key": "PEM file of this client's key.",
}


def with_kafka(command: Command) -> Command:
    """Give a command its `kafka`, from these flags or from the server that `--data-dir` names."""
    return with_data_dir(option_group("kafka", KafkaSettings, "Kafka", KAFKA_FLAGS)(command))
