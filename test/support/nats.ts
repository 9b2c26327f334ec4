import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { launch, scratchFolder } from './cli.js';
import { eventually, summaryOf } from './feeds.js';
import { serveCommand } from './server.js';

/** Port -1 takes a free one. */
export async function startNats(port = -1, config = '') {
  const file = join(scratchFolder(), 'nats.conf');
  writeFileSync(file, `listen: "127.0.0.1:${port}"\n${config}\n`);
  const { child, printed, ended } = launch(['nats-server', '-c', file]);
  // These lines come in any order.
  for (const line of [
    'Server is ready',
    'client connections',
    ...(config.includes('cluster') ? ['route connections'] : []),
  ]) {
    await eventually(() => printed.stderr).toMatch(RegExp(`${line}.*\n`));
  }
  const portFor = (what: string) => Number(RegExp(`${what} connections on 127.0.0.1:(\\d+)`).exec(printed.stderr)?.[1]);
  const stop = () => child.kill('SIGKILL') && ended;
  const taken = portFor('client');
  return { port: taken, routePort: portFor('route'), nats: `nats://127.0.0.1:${taken}`, child, printed, stop };
}

/** A way to a port that can fall silent, as a network does. */
export async function startRelay(port: number) {
  const sockets = new Set<Socket>();
  const hangUp = () => {
    for (const socket of sockets) socket.destroy();
  };
  const relay = { port: 0, nats: '', silent: false, hangUp, delay: 0 };
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on(
        'data',
        (chunk) => relay.silent || (relay.delay ? setTimeout(() => to.write(chunk), relay.delay) : to.write(chunk)),
      );
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  }).listen(0, '127.0.0.1');
  onTestFinished(() => {
    server.close();
    hangUp();
  });
  await once(server, 'listening');
  relay.port = (server.address() as AddressInfo).port;
  relay.nats = `nats://127.0.0.1:${relay.port}`;
  return relay;
}

/** A certificate that is its own authority, for a name such as `IP:127.0.0.1`. */
export function certificate(name: string) {
  const folder = scratchFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test'.split(' ');
  execFileSync('openssl', [...request, '-addext', `subjectAltName=${name}`, '-out', cert, '-keyout', key], {
    stdio: 'ignore',
  });
  return { cert, key, trusting: { NODE_EXTRA_CA_CERTS: cert } };
}

/** A replica in a process of its own. */
export function serveWith(settings: object | string, env = {}) {
  const file = join(scratchFolder(), 'settings.yaml');
  writeFileSync(file, typeof settings === 'string' ? settings : JSON.stringify(settings));
  return serveCommand(['--config', file], { env });
}

export const readiness = (url: string) => eventually(async () => (await fetch(`${url}/readyz`)).status);

/** Waits until exactly one of the replicas has the device. */
export async function holderOf<Replica extends { url: string }>(replicas: Replica[]): Promise<Replica> {
  let holders: Replica[] = [];
  await eventually(async () => {
    const summaries = await Promise.all(replicas.map(({ url }) => summaryOf(url)));
    holders = replicas.filter((_, index) => summaries[index].connections > 0);
    return holders.length;
  }).toBe(1);
  return holders[0];
}
