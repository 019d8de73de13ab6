// Runs jobs with confluent-kafka-go's serde. ../run.ts describes a job and its outcome.
package main

import (
	"encoding/json"
	"os"

	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde/protobuf"
	"google.golang.org/protobuf/encoding/protojson"

	"stockclients/acme"
)

type job struct {
	URL          string
	Topic        string
	AutoRegister bool
	Value        json.RawMessage
	Bytes        []byte
}

type outcome struct {
	Value json.RawMessage `json:"value,omitempty"`
	Bytes []byte          `json:"bytes,omitempty"`
	Error string          `json:"error,omitempty"`
}

func serialize(client schemaregistry.Client, j job) ([]byte, error) {
	config := protobuf.NewSerializerConfig()
	config.AutoRegisterSchemas = j.AutoRegister
	serializer, err := protobuf.NewSerializer(client, serde.ValueSerde, config)
	if err != nil {
		return nil, err
	}
	var order acme.Order
	if err := protojson.Unmarshal(j.Value, &order); err != nil {
		return nil, err
	}
	return serializer.Serialize(j.Topic, &order)
}

func deserialize(client schemaregistry.Client, j job) ([]byte, error) {
	deserializer, err := protobuf.NewDeserializer(client, serde.ValueSerde, protobuf.NewDeserializerConfig())
	if err != nil {
		return nil, err
	}
	var order acme.Order
	if err := deserializer.ProtoRegistry.RegisterMessage(order.ProtoReflect().Type()); err != nil {
		return nil, err
	}
	message, err := deserializer.Deserialize(j.Topic, j.Bytes)
	if err != nil {
		return nil, err
	}
	return protojson.Marshal(message.(*acme.Order))
}

func run(j job) (result outcome) {
	client, err := schemaregistry.NewClient(schemaregistry.NewConfig(j.URL))
	if err == nil && j.Bytes == nil {
		result.Bytes, err = serialize(client, j)
	} else if err == nil {
		result.Value, err = deserialize(client, j)
	}
	if err != nil {
		result.Error = err.Error()
	}
	return result
}

func main() {
	var jobs []job
	if err := json.Unmarshal([]byte(os.Args[1]), &jobs); err != nil {
		panic(err)
	}
	var outcomes []outcome
	for _, j := range jobs {
		outcomes = append(outcomes, run(j))
	}
	if err := json.NewEncoder(os.Stdout).Encode(outcomes); err != nil {
		panic(err)
	}
}
