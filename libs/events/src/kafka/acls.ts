import kafkajs, { type Broker, type Cluster, type Kafka } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import { rootCause } from './client.js';

export interface Acl {
  operation: 'Read' | 'Write' | 'Create';
  resource: 'topic' | 'group';
  name: string;
}

/** kafkajs's types leave this method of a broker out. */
interface Heartbeats {
  heartbeat(member: {
    groupId: string;
    groupGenerationId: number;
    memberId: string;
  }): Promise<unknown>;
}

export class MissingAcls extends Error {
  constructor(acls: readonly Acl[]) {
    const listed = acls.map(
      ({ operation, resource, name }) => `${operation} on the ${resource} ${name}`,
    );
    const needsCreate = acls.some(({ operation }) => operation === 'Create');
    super(
      `The Kafka user lacks ${listed.join(', ')}. Add those ACLs${needsCreate ? ', or create the topics yourself' : ''}.`,
    );
  }
}

/** A broker checks the ACL before it looks for the partition, so asking for this one changes nothing. */
const NO_SUCH_PARTITION = 2 ** 31 - 1;

export function aclsOnTopics(operation: Acl['operation'], topics: Iterable<string>): Acl[] {
  return Array.from(new Set(topics), (name) => ({ operation, resource: 'topic', name }));
}

export function aclsToSend({ topics }: KafkaSettings): Acl[] {
  return aclsOnTopics('Write', Object.values(topics));
}

export function aclsToConsume({ topics, groupId }: KafkaSettings): Acl[] {
  const group: Acl = { operation: 'Read', resource: 'group', name: groupId };
  return [...aclsOnTopics('Read', Object.values(topics)), group];
}

/** Kafka does not say which ACL a request lacked, and kafkajs hides a refusal of the group. */
export async function withAclsNamed(error: unknown, kafka: Kafka, needed: Acl[]): Promise<unknown> {
  const mayLackAcl = isDenial(error) || rootCause(error).name === 'KafkaJSGroupCoordinatorNotFound';
  const missing = mayLackAcl ? await missingAcls(kafka, needed).catch(() => []) : [];
  return missing.length > 0 ? new MissingAcls(missing) : error;
}

export function isDenial(error: unknown): boolean {
  return rootCause(error).type?.endsWith('AUTHORIZATION_FAILED') ?? false;
}

/** Tries each Read and Write by a request that can have no effect. */
export async function missingAcls(kafka: Kafka, acls: readonly Acl[]): Promise<Acl[]> {
  const cluster = newCluster(kafka);
  try {
    await cluster.connect();
    await cluster.refreshMetadata();
    const broker = await cluster.findBroker({ nodeId: String(cluster.getNodeIds()[0]) });
    const missing: Acl[] = [];
    for (const acl of acls) {
      const isDenied = await exercise(broker, acl).then(
        () => false,
        (error: unknown) => {
          if (rootCause(error).type === undefined) throw error;
          return isDenial(error);
        },
      );
      if (isDenied) missing.push(acl);
    }
    return missing;
  } finally {
    await cluster.disconnect();
  }
}

function exercise(broker: Broker, { operation, resource, name }: Acl): Promise<unknown> {
  const partition = NO_SUCH_PARTITION;
  if (resource === 'group') {
    return (broker as Broker & Heartbeats).heartbeat({
      groupId: name,
      groupGenerationId: 0,
      memberId: 'nobody',
    });
  }
  if (operation === 'Write') {
    const partitions = [{ partition, messages: [{ value: null }] }];
    return broker.produce({ topicData: [{ topic: name, partitions }], timeout: 1000 });
  }
  const partitions = [{ partition, fetchOffset: '0', maxBytes: 1 }];
  return broker.fetch({ topics: [{ topic: name, partitions }], maxWaitTime: 0 });
}

/** kafkajs shows its connections to the brokers only to a consumer's partition assigner. */
function newCluster(kafka: Kafka): Cluster {
  let found: Cluster | undefined;
  const capture: kafkajs.PartitionAssigner = (options) => {
    found = options.cluster;
    return kafkajs.PartitionAssigners.roundRobin(options);
  };
  kafka.consumer({ groupId: 'never-joined', partitionAssigners: [capture] });
  return found as Cluster;
}
