package main

import (
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"stockclients/acme"
)

// The place of Order in its file. With franz-go, the caller gives it.
const orderIndex = 1

func franzSerde(id int) *sr.Serde {
	serde := sr.NewSerde()
	serde.Register(id, &acme.Order{},
		sr.Index(orderIndex),
		sr.EncodeFn(func(v any) ([]byte, error) { return proto.Marshal(v.(*acme.Order)) }),
		sr.DecodeFn(func(b []byte, v any) error { return proto.Unmarshal(b, v.(*acme.Order)) }),
	)
	return serde
}

func franzWrite(client *sr.Client, j job) ([]byte, error) {
	find := client.LookupSchema
	if j.AutoRegister {
		find = client.CreateSchema
	}
	schema := sr.Schema{Schema: j.Schema, Type: sr.TypeProtobuf, References: j.References}
	found, err := find(context.Background(), j.Topic+"-value", schema)
	if err != nil {
		return nil, err
	}
	var order acme.Order
	if err := protojson.Unmarshal(j.Value, &order); err != nil {
		return nil, err
	}
	return franzSerde(found.ID).Encode(&order)
}

// Fetches the record's schema and its references, as a reader of unknown records does.
func franzRead(client *sr.Client, j job) ([]byte, error) {
	id, _, err := sr.NewSerde().DecodeID(j.Bytes)
	if err != nil {
		return nil, err
	}
	schema, err := client.SchemaByID(context.Background(), id)
	if err != nil {
		return nil, err
	}
	if schema.Type != sr.TypeProtobuf {
		return nil, fmt.Errorf("schema %d is of type %s", id, schema.Type)
	}
	for _, to := range schema.References {
		if _, err := client.SchemaByVersion(context.Background(), to.Subject, to.Version); err != nil {
			return nil, err
		}
	}
	var order acme.Order
	if err := franzSerde(id).Decode(j.Bytes, &order); err != nil {
		return nil, err
	}
	return protojson.Marshal(&order)
}

func runFranz(j job) (result outcome, err error) {
	client, err := sr.NewClient(sr.URLs(j.URL))
	if err == nil && j.Bytes == nil {
		result.Bytes, err = franzWrite(client, j)
	} else if err == nil {
		result.Value, err = franzRead(client, j)
	}
	return result, err
}
