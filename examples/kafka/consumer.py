"""Prints each order until Ctrl-C, with Confluent's own deserializer."""

import sys

from acme.orders.v1.order_placed_pb2 import OrderPlaced
from confluent_kafka import Consumer
from confluent_kafka.schema_registry.protobuf import ProtobufDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

from settings import BROKERS, TOPIC, connect_to_registry

deserialize = ProtobufDeserializer(OrderPlaced, {}, connect_to_registry())

consumer = Consumer({"bootstrap.servers": BROKERS, "group.id": "billing", "auto.offset.reset": "earliest"})
consumer.subscribe([TOPIC])
try:
    while True:
        record = consumer.poll(1)
        if record is None:
            continue
        if record.error():
            print(record.error().str(), file=sys.stderr)
            continue
        order = deserialize(record.value(), SerializationContext(TOPIC, MessageField.VALUE))
        items = ", ".join(f"{line.quantity} x {line.sku}" for line in order.lines)
        print(f"Received order {order.order_id}: {items}", flush=True)
except KeyboardInterrupt:
    pass
finally:
    consumer.close()
