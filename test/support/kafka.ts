import { command } from './requirements.js';

// Commands import the broker's own file, since this one loads jest.
export { startKafka, type TestBroker } from './kafka/broker.js';

export const KAFKA_REQUIREMENTS = [command('java'), command('mvn')];

/** For `beforeAll`: the first run on a machine downloads the broker. */
export const KAFKA_START_TIMEOUT_MS = 600_000;
