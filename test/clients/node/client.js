// Runs jobs with the two stock clients for Node. ../run.ts describes a job and its outcome.
import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(path.join(process.env.PACKAGES, 'package.json'));

function confluentClient({ url, topic, schemaType, schema, message, autoRegister = false, basic }) {
  const sr = require('@confluentinc/schemaregistry');
  const client = new sr.SchemaRegistryClient({
    baseURLs: [url],
    basicAuthCredentials: basic && { credentialsSource: 'USER_INFO', userInfo: basic },
  });
  const side = sr.SerdeType.VALUE;
  if (schemaType !== undefined) {
    const name = schemaType === 'AVRO' ? 'Avro' : 'Json';
    return {
      async write(value) {
        // It would infer a schema from the value, so the schema is registered beside it.
        if (autoRegister) await client.register(`${topic}-value`, { schemaType, schema });
        const serializer = new sr[`${name}Serializer`](client, side, { useLatestVersion: true });
        return serializer.serialize(topic, value);
      },
      read: (bytes) => new sr[`${name}Deserializer`](client, side, {}).deserialize(topic, bytes),
    };
  }
  const { createFileRegistry, fromBinary, fromJson, toJson } = require('@bufbuild/protobuf');
  const { FileDescriptorSetSchema } = require('@bufbuild/protobuf/wkt');
  const set = fs.readFileSync(path.join(process.env.GENERATED, 'all.binpb'));
  const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, set));
  const type = registry.getMessage(message ?? 'acme.Order');
  const config = { autoRegisterSchemas: autoRegister, registry };
  return {
    write: (value) =>
      new sr.ProtobufSerializer(client, side, config).serialize(topic, fromJson(type, value)),
    async read(bytes) {
      const read = await new sr.ProtobufDeserializer(client, side, {}).deserialize(topic, bytes);
      if (read.$typeName !== type.typeName) throw new Error(`read as ${read.$typeName}`);
      return toJson(type, read);
    },
  };
}

function kafkajsClient({ url, topic, schemaType, schema, autoRegister, basic }) {
  const { SchemaRegistry } = require('@kafkajs/confluent-schema-registry');
  const [username, password] = basic?.split(':') ?? [];
  const registry = new SchemaRegistry({ host: url, auth: basic && { username, password } });
  const [subject, typed] = [`${topic}-value`, { type: schemaType ?? 'PROTOBUF', schema }];
  return {
    async write(value) {
      const id = autoRegister
        ? (await registry.register(typed, { subject })).id
        : await registry.getRegistryIdBySchema(subject, typed);
      return registry.encode(id, value);
    },
    read: (bytes) => registry.decode(bytes),
  };
}

async function run(job) {
  const client = job.kafkajs ? kafkajsClient(job) : confluentClient(job);
  try {
    if (job.bytes) return { value: await client.read(Buffer.from(job.bytes, 'base64')) };
    return { bytes: (await client.write(job.value)).toString('base64') };
  } catch (error) {
    return { error: error.message };
  }
}

const outcomes = [];
for (const job of JSON.parse(process.argv[2])) outcomes.push(await run(job));
process.stdout.write(JSON.stringify(outcomes), () => process.exit());
