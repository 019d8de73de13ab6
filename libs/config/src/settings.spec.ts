import { describe, expect, it } from '@jest/globals';
import os from 'node:os';
import { Environment, SettingError } from './environment.js';
import { readSettings } from './settings.js';

const read = (variables = {}, role = 'serve') => readSettings(new Environment(variables), role);

describe('readSettings', () => {
  it('embeds every part under serve', () => {
    expect(read({ POSTGRES_HOST: ' ', POSTGRES_PASSWORD: 'x' })).toMatchObject({
      api: { host: '127.0.0.1', port: 8080 },
      postgres: 'embedded',
      kafka: 'in-process',
      policy: { compatibility: 'BACKWARD', review: 'required' },
    });
  });

  it('looks for Postgres and Kafka on localhost under api', () => {
    expect(read({}, 'api')).toMatchObject({
      postgres: { host: 'localhost', port: 5432, user: 'postgres', database: 'contracts_registry' },
      kafka: {
        brokers: ['localhost:9092'],
        groupId: 'contracts-registrator-reader',
        topics: { 'contract-deleted': 'events_contracts_deleted' },
      },
    });
  });

  it.each([
    [{ RESTAPI_HOST: 'http://localhost/' }, { api: { host: 'localhost' } }],
    [{ RESTAPI_HOST: '[::1]', READER_PORT: '0' }, { reader: { host: '::1', port: 0 } }],
    [{ CONTRACTS_DATA_DIR: '~/data' }, { dataDir: `${os.homedir()}/data` }],
    [{ POSTGRES_HOST: 'db' }, { postgres: { host: 'db', tls: undefined }, kafka: 'in-process' }],
    [
      { DATABASE_URL: 'postgresql://a%40b:p%2Fq@[::1]:6543/reg?sslmode=require' },
      {
        postgres: {
          host: '::1',
          port: 6543,
          user: 'a@b',
          password: 'p/q',
          database: 'reg',
          tls: { rejectUnauthorized: false },
        },
      },
    ],
    [
      { DATABASE_URL: 'postgres:///reg?host=/run/postgresql', POSTGRES_PASSWORD: 'apart' },
      { postgres: { host: '/run/postgresql', password: 'apart' } },
    ],
    [
      { KAFKA_BOOTSTRAP_SERVERS: '["a:1", "b"]' },
      { kafka: { brokers: ['a:1', 'b:9092'] }, postgres: 'embedded' },
    ],
    [
      {
        KAFKA_BOOTSTRAP_SERVERS: 'SASL_SSL://a:1',
        KAFKA_SASL_USERNAME: 'u',
        KAFKA_SASL_PASSWORD: 'p',
      },
      { kafka: { brokers: ['a:1'], tls: {}, sasl: { mechanism: 'plain', username: 'u' } } },
    ],
    [
      {
        KAFKA_BOOTSTRAP_SERVERS: 'b-1.a.b.c2.kafka.eu-west-1.amazonaws.com:9098',
        KAFKA_SASL_MECHANISM: 'aws-msk-iam',
        AWS_REGION: 'us-east-1',
      },
      { kafka: { tls: {}, sasl: { region: 'eu-west-1', credentials: undefined } } },
    ],
    [
      {
        CONTRACTS_REVIEW: 'None',
        CONTRACTS_ENFORCE: 'wire, json',
        CONTRACTS_COMPATIBILITY: 'full',
      },
      { policy: { review: 'none', enforce: ['wire', 'json'], compatibility: 'FULL' } },
    ],
  ])('reads %j', (variables, expected) => {
    expect(read(variables)).toMatchObject(expected);
  });

  it.each([
    ['RESTAPI_PORT', '80800'],
    ['RESTAPI_HOST', 'http://localhost:3000'],
    ['POSTGRES_HOST', 'db:6543'],
    ['DATABASE_URL', 'mysql://user:hunter2@db/x'],
    ['DATABASE_URL', 'postgres://user:hunter2%@db/x'],
    ['DATABASE_URL', 'postgres://db/x?sslmode=sometimes'],
    ['POSTGRES_SSL_CA', '/no/such/file'],
    ['KAFKA_BOOTSTRAP_SERVERS', 'a:1 b:2'],
    ['KAFKA_CONTRACTS_CREATED_TOPIC', 'two words'],
    ['KAFKA_SASL_MECHANISM', 'gssapi'],
    ['KAFKA_SASL_OAUTH_TOKEN_URL', 'https://client:hunter2@idp/token'],
    ['KAFKA_SASL_OAUTH_TOKEN_FILE', '/no/such/file'],
    ['CONTRACTS_ENFORCE', 'wires'],
    ['CONTRACTS_REVIEW', 'off'],
  ])('names %s, and not its value %s', (name, value) => {
    const attempt = () => read({ [name]: value });
    expect(attempt).toThrow(SettingError);
    expect(attempt).toThrow(new RegExp(`^${name} `));
    expect(attempt).not.toThrow(value);
  });
});
