"""What the producer and the consumer both connect to."""

import os

from confluent_kafka.schema_registry import SchemaRegistryClient

TOPIC = "orders"
BROKERS = os.environ.get("KAFKA_BOOTSTRAP_SERVERS", "localhost:9092")


def connect_to_registry():
    config = {"url": os.environ.get("CONTRACTS_URL", "http://127.0.0.1:8080")}
    if key := os.environ.get("CONTRACTS_TOKEN"):
        # An API key is the password, under any user name.
        config["basic.auth.user.info"] = f"key:{key}"
    return SchemaRegistryClient(config)
