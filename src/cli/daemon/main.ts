import { Daemon } from './server.js';

const [registry = '', root = ''] = process.argv.slice(2);
// The client that started this daemon waits for the "ready" line and then closes the pipe, so errors are ignored.
process.stdout.on('error', () => undefined);
void new Daemon(registry, root).listen().then(() => process.stdout.write('ready\n'));
