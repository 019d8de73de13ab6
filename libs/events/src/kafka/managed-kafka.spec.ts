import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { UnsecuredJWT } from 'jose';
import kafkajs from 'kafkajs';
import { Environment, readKafkaSettings } from '#libs/config';
import { createLogger, silentLogger } from '#libs/logging';
import { newFolder } from '../../../../test/support/installation.js';
import {
  KAFKA_REQUIREMENTS,
  KAFKA_START_TIMEOUT_MS,
  startKafka,
} from '../../../../test/support/kafka.js';
import { freePort } from '../../../../test/support/ports.js';
import { startProxy } from '../../../../test/support/proxy.js';
import { describeNeeding } from '../../../../test/support/requirements.js';
import { waitFor } from '../../../../test/support/wait.js';
import { anEvent } from '../testing/events.js';
import { createKafka } from './client.js';
import { inspectKafka } from './inspection.js';
import { KafkaTransport } from './kafka-transport.js';
import { topicNames } from './topics.js';

const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;
const CREATE_TOPICS = 19;

/** The broker's own validator takes unsigned tokens, and their `sub` for the user. */
const tokenFor = (user: string, expiry = '1h') =>
  new UnsecuredJWT({}).setSubject(user).setExpirationTime(expiry).encode();

// Throughout, another team's topic has a partition without a leader.
describeNeeding(KAFKA_REQUIREMENTS, 'a shared cluster with ACLs and OAUTHBEARER', () => {
  let broker, proxy, admin, tokenEndpoint;
  const tokenRequests = [];
  const transports = [];

  /** A user, with topics and a group that start with its name. */
  function settingsOf(user: string, more = {}) {
    const environment = new Environment({
      KAFKA_BOOTSTRAP_SERVERS: `127.0.0.1:${proxy.port}`,
      KAFKA_GROUP_ID: `${user}-group`,
      KAFKA_CONTRACTS_CREATED_TOPIC: `${user}-created`,
      KAFKA_CONTRACTS_DELETED_TOPIC: `${user}-deleted`,
      KAFKA_CONTRACTS_REVIEWED_TOPIC: `${user}-reviewed`,
      KAFKA_SASL_MECHANISM: 'OAUTHBEARER',
      KAFKA_SASL_OAUTH_TOKEN_URL: `http://127.0.0.1:${tokenEndpoint.address().port}/token`,
      KAFKA_SASL_OAUTH_CLIENT_ID: user,
      KAFKA_SASL_OAUTH_CLIENT_SECRET: 'se+cret',
      ...more,
    });
    return readKafkaSettings(environment);
  }

  const allow = (user: string, resource: string, ...operations: string[]) =>
    admin.createAcls({
      acl: operations.map((operation) => ({
        principal: `User:${user}`,
        host: '*',
        resourceType: AclResourceTypes[resource],
        resourceName: user,
        resourcePatternType: ResourcePatternTypes.PREFIXED,
        operation: AclOperationTypes[operation],
        permissionType: AclPermissionTypes.ALLOW,
      })),
    });

  async function newUser() {
    const user = randomUUID();
    await allow(user, 'TOPIC', 'READ', 'WRITE', 'CREATE');
    await allow(user, 'GROUP', 'READ');
    await waitFor(() => inspectKafka(settingsOf(user)), 'the ACLs');
    return user;
  }

  function open(settings, logger = silentLogger) {
    const transport = new KafkaTransport(settings, logger);
    const received = [];
    transports.push(transport);
    transport.consume(async ({ version }) => void received.push(version));
    return { transport, received };
  }

  beforeAll(async () => {
    tokenEndpoint = createServer(async (request, answer) => {
      const [user, secret] = atob(request.headers.authorization.slice(6)).split(':');
      tokenRequests.push({ user, body: await text(request) });
      const isRight = decodeURIComponent(secret) === 'se+cret';
      const body = isRight
        ? { access_token: tokenFor(user), expires_in: 3600 }
        : { error: 'invalid_client' };
      answer.writeHead(isRight ? 200 : 401).end(JSON.stringify(body));
    });
    await once(tokenEndpoint.listen(0, '127.0.0.1'), 'listening');
    const port = await freePort();
    proxy = await startProxy(port);
    broker = await startKafka((base) => ({
      ...base,
      listeners: `${base.listeners},CLIENTS://127.0.0.1:${port}`,
      'advertised.listeners': `${base['advertised.listeners']},CLIENTS://127.0.0.1:${proxy.port}`,
      'listener.security.protocol.map': `${base['listener.security.protocol.map']},CLIENTS:SASL_PLAINTEXT`,
      'sasl.enabled.mechanisms': 'OAUTHBEARER',
      'listener.name.clients.oauthbearer.sasl.jaas.config':
        'org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";',
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS',
    }));
    admin = createKafka(readKafkaSettings(new Environment(broker.env)), silentLogger).admin();
    await admin.connect();

    const killSecond = await broker.addBroker();
    const replicaAssignment = [{ partition: 0, replicas: [2] }];
    await admin.createTopics({
      topics: [{ topic: 'theirs', replicaAssignment }],
      waitForLeaders: false,
    });
    await killSecond();
    const theirs = () => admin.fetchTopicMetadata({ topics: ['theirs'] }).catch(String);
    await waitFor(async () => /no leader/.test(await theirs()), 'their topic to lose its leader');
    // So that a request for all topics would show it to every user.
    await admin.createAcls({
      acl: [
        {
          principal: 'User:*',
          host: '*',
          resourceType: AclResourceTypes.TOPIC,
          resourceName: 'theirs',
          resourcePatternType: ResourcePatternTypes.LITERAL,
          operation: AclOperationTypes.DESCRIBE,
          permissionType: AclPermissionTypes.ALLOW,
        },
      ],
    });
  }, KAFKA_START_TIMEOUT_MS);

  afterEach(async () => {
    proxy.hangsUpOn = undefined;
    await Promise.all(transports.splice(0).map((transport) => transport.close()));
  });

  afterAll(async () => {
    await admin?.disconnect();
    for (const part of [proxy, tokenEndpoint]) part?.close();
    await broker?.close();
  });

  it('creates its topics, sends and receives, and replaces connections that go silent', async () => {
    const user = await newUser();
    const { transport, received } = open(
      settingsOf(user, {
        KAFKA_SASL_OAUTH_SCOPE: 'kafka',
        KAFKA_SASL_OAUTH_EXTENSIONS: 'logicalCluster=lkc-1',
      }),
    );
    await waitFor(() => transport.health().connected, 'the consumer');
    await transport.send([anEvent({ version: 1 })]);
    await waitFor(() => received.includes(1), 'the event');
    expect(proxy.links.at(-1).sent).toContain('\u0001logicalCluster=lkc-1\u0001');
    expect(tokenRequests.filter(({ body }) => body.includes('scope'))).toEqual([
      { user, body: 'grant_type=client_credentials&scope=kafka' },
    ]);

    proxy.silenceOpenLinks();
    await transport.send([anEvent({ version: 2 })]);
    await waitFor(() => received.includes(2), 'the event after the silence');
  });

  it('names each missing ACL, in the log and for doctor, and is not called dead for it', async () => {
    const user = randomUUID();
    const settings = settingsOf(user);
    let log = '';
    const logger = createLogger({ level: 'warn' }, { write: (line) => (log += line) });
    const { transport, received } = open(settings, logger);
    const doctorSays = (words: string) =>
      waitFor(async () => (await inspectKafka(settings).catch(String)).includes(words), words);
    const bothSay = async (words: string) => {
      await doctorSays(words);
      await waitFor(() => log.includes(words), `the log to say: ${words}`);
    };

    await bothSay(`Read on the topic ${user}-created`);
    await allow(user, 'TOPIC', 'READ');
    await waitFor(() => log.includes(`lacks Create on the topic ${user}-created`), 'the log');
    await admin.createTopics({
      topics: topicNames(settings).map((topic) => ({ topic })),
      waitForLeaders: false,
    });
    await bothSay(`Read on the group ${user}-group`);
    await waitFor(() => log.includes('lacks Read on the group'), 'only the group to be missing');
    await doctorSays(`lacks Write on the topic ${user}-created`);
    await expect(transport.send([anEvent()])).rejects.toThrow(
      `lacks Write on the topic ${user}-created`,
    );
    expect(transport.health()).toEqual({ alive: true, connected: false });

    await allow(user, 'TOPIC', 'WRITE');
    await allow(user, 'GROUP', 'READ');
    await doctorSays(`topics ${user}-created`);
    await transport.send([anEvent({ version: 7 })]);
    await waitFor(() => received.length > 0, 'the event');
    expect([received[0], transport.setAside]).toEqual([7, 0]);
  });

  it('names a number of replicas to a cluster that hangs up on -1', async () => {
    const settings = settingsOf(await newUser());
    // A topic's name is followed by its partitions, in four bytes, and its replicas, in two.
    const unspecified = Buffer.from('-created\xff\xff\xff\xff\xff\xff', 'latin1');
    let hangUps = 0;
    proxy.hangsUpOn = (bytes) =>
      bytes.readInt16BE(4) === CREATE_TOPICS && bytes.includes(unspecified) && ++hangUps > 0;
    transports.push(new KafkaTransport(settings, silentLogger));
    await transports[0].send([anEvent()]);
    expect(hangUps).toBe(1);
  });

  it('reads a token from a file, and says why a sign-in fails', async () => {
    const user = await newUser();
    const file = newFolder();
    const fromFile = () =>
      inspectKafka(
        settingsOf(user, { KAFKA_SASL_OAUTH_TOKEN_URL: '', KAFKA_SASL_OAUTH_TOKEN_FILE: file }),
      );
    fs.writeFileSync(file, `${tokenFor(user)}\n`);
    expect(await fromFile()).toMatch(/^to be created/);
    fs.writeFileSync(file, tokenFor(user, '1h ago'));
    await expect(fromFile()).rejects.toThrow(
      /refused the token \(invalid_token\).*KAFKA_SASL_OAUTH_/,
    );
    await expect(
      inspectKafka(settingsOf(user, { KAFKA_SASL_OAUTH_CLIENT_SECRET: 'wrong' })),
    ).rejects.toThrow(/answered 401 \(invalid_client\)/);
  });

  it("presents a token from AWS's signer, which only Amazon MSK can accept", async () => {
    const settings = settingsOf('aws', {
      KAFKA_SASL_MECHANISM: 'AWS_MSK_IAM',
      KAFKA_SSL: 'false',
      AWS_REGION: 'eu-west-1',
      AWS_ACCESS_KEY_ID: 'AKIDEXAMPLE',
      AWS_SECRET_ACCESS_KEY: 'not-a-secret',
    });
    await expect(inspectKafka(settings)).rejects.toThrow(
      /refused the token.*kafka-cluster:Connect/,
    );
    const [, token] = /auth=Bearer ([\w-]+)/.exec(proxy.links.at(-1).sent);
    const signed = new URL(Buffer.from(token, 'base64url').toString());
    expect(signed.host).toBe('kafka.eu-west-1.amazonaws.com');
    expect(Object.fromEntries(signed.searchParams)).toMatchObject({
      Action: 'kafka-cluster:Connect',
      'X-Amz-Credential': expect.stringMatching(/^AKIDEXAMPLE\/\d{8}\/eu-west-1\/kafka-cluster\//),
      'X-Amz-Signature': expect.stringMatching(/^[\da-f]{64}$/),
    });
  });
});
