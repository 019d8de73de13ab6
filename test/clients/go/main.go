// Runs jobs with confluent-kafka-go's serde or franz-go's sr.
// ../run.ts describes a job and its outcome.
package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"

	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde/protobuf"
	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

type job struct {
	URL          string
	Topic        string
	AutoRegister bool
	Value        json.RawMessage
	Bytes        []byte
	Message      protoreflect.FullName
	Franz        bool
	Schema       string
	References   []sr.SchemaReference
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
	kind, err := protoregistry.GlobalTypes.FindMessageByName(cmp.Or(j.Message, "acme.Order"))
	if err != nil {
		return nil, err
	}
	message := kind.New().Interface()
	if err := protojson.Unmarshal(j.Value, message); err != nil {
		return nil, err
	}
	return serializer.Serialize(j.Topic, message)
}

func deserialize(client schemaregistry.Client, j job) ([]byte, error) {
	deserializer, err := protobuf.NewDeserializer(client, serde.ValueSerde, protobuf.NewDeserializerConfig())
	if err != nil {
		return nil, err
	}
	deserializer.ProtoRegistry = protoregistry.GlobalTypes
	read, err := deserializer.Deserialize(j.Topic, j.Bytes)
	if err != nil {
		return nil, err
	}
	message := read.(proto.Message)
	if name := proto.MessageName(message); name != cmp.Or(j.Message, "acme.Order") {
		return nil, fmt.Errorf("read as %s", name)
	}
	return protojson.Marshal(message)
}

func runConfluent(j job) (result outcome, err error) {
	client, err := schemaregistry.NewClient(schemaregistry.NewConfig(j.URL))
	if err == nil && j.Bytes == nil {
		result.Bytes, err = serialize(client, j)
	} else if err == nil {
		result.Value, err = deserialize(client, j)
	}
	return result, err
}

func run(j job) outcome {
	runWith := runConfluent
	if j.Franz {
		runWith = runFranz
	}
	result, err := runWith(j)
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
