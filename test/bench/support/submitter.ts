// One client that submits 20,000-line contracts without pause, as a child process. It goes on until
// it gets a message.
import { newContract } from './contracts.js';
import { expecting, targetAt } from './servers.js';

const [url, headers] = process.argv.slice(2);
const server = targetAt(url, JSON.parse(headers));
let isWanted = true;
process.once('message', () => (isWanted = false));
process.once('disconnect', () => process.exit());

const submit = () => expecting(201, server.post('/contracts/large/versions', newContract(20_000)));
await submit();
process.send?.('under way');
while (isWanted) await submit();
process.exit();
