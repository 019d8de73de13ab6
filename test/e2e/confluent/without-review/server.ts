import { AS_CONFLUENT, serveConfluent } from '../../../support/confluent.js';

export const api = serveConfluent(AS_CONFLUENT);
