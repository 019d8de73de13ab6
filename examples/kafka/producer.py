"""Sends one order, with Confluent's own serializer."""

import sys
import uuid
from datetime import datetime, timezone

from acme.common.v1.money_pb2 import Money
from acme.orders.v1.order_placed_pb2 import OrderLine, OrderPlaced
from confluent_kafka import Producer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

from settings import BROKERS, TOPIC, connect_to_registry

# Without registering, the serializer finds the published contract or fails.
serialize = ProtobufSerializer(OrderPlaced, connect_to_registry(), {"auto.register.schemas": False})

order = OrderPlaced(
    order_id=str(uuid.uuid4()),
    customer_id="c-1042",
    lines=[OrderLine(sku="green-tea", quantity=2, unit_price=Money(currency_code="EUR", minor_units=450))],
    total=Money(currency_code="EUR", minor_units=900),
    placed_at=datetime.now(timezone.utc),
)


def report(error, record):
    if error:
        sys.exit(f"The order was not sent: {error.str()}")
    print(f"Sent order {order.order_id} to {record.topic()}")


producer = Producer({"bootstrap.servers": BROKERS, "delivery.timeout.ms": 30_000})
value = serialize(order, SerializationContext(TOPIC, MessageField.VALUE))
producer.produce(TOPIC, key=order.order_id, value=value, on_delivery=report)
producer.flush()
