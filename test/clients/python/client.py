"""Runs jobs with confluent-kafka. ../run.ts describes a job and its outcome."""

import base64
import json
import sys

import acme.order_pb2
import acme.shipment_pb2
from confluent_kafka import Producer
from confluent_kafka.schema_registry import SchemaRegistryClient, SchemaRegistryError
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONDeserializer, JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufDeserializer, ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pool, message_factory
from google.protobuf.json_format import MessageToDict, ParseDict


def message_class(job):
    name = job.get("message", "acme.Order")
    return message_factory.GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(name))


def serialize(client, job, context):
    conf = {"auto.register.schemas": job.get("autoRegister", False)}
    if job.get("schemaType") == "AVRO":
        return AvroSerializer(client, job["schema"], conf=conf)(job["value"], context)
    if job.get("schemaType") == "JSON":
        return JSONSerializer(job["schema"], client, conf=conf)(job["value"], context)
    kind = message_class(job)
    return ProtobufSerializer(kind, client, conf)(ParseDict(job["value"], kind()), context)


def deserialize(client, job, context):
    data = base64.b64decode(job["bytes"])
    if job.get("schemaType") == "AVRO":
        return AvroDeserializer(client)(data, context)
    if job.get("schemaType") == "JSON":
        return JSONDeserializer(None, schema_registry_client=client)(data, context)
    return MessageToDict(ProtobufDeserializer(message_class(job), {}, client)(data, context))


def run(job):
    credentials = {"basic.auth.user.info": job["basic"]} if "basic" in job else {}
    client = SchemaRegistryClient({"url": job["url"], **credentials})
    context = SerializationContext(job["topic"], MessageField.VALUE)
    try:
        if "bytes" in job:
            return {"value": deserialize(client, job, context)}
        data = serialize(client, job, context)
    except SchemaRegistryError as error:
        return {"error": str(error)}
    if "broker" in job:
        producer = Producer({"bootstrap.servers": job["broker"]})
        producer.produce(job["topic"], data)
        producer.flush()
    return {"bytes": base64.b64encode(data).decode()}


print(json.dumps([run(job) for job in json.loads(sys.argv[1])]))
