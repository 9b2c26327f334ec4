import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BYTELANE, launch, scratchFolder } from '../support/cli.js';
import { eventually } from '../support/feeds.js';

/** A network namespace that lasts as long as the test. Its only wire is a pair of interfaces, `near` and `far`. */
async function ownNetwork() {
  const script = `set -e
    ip link set lo up
    ip link add near type veth peer name far
    ip address add 10.1.0.1/24 dev near; ip address add fd00::1/64 dev near nodad; ip link set near up
    ip address add fd00::2/64 dev far nodad; ip link set far up
    echo ready; exec sleep infinity`;
  const { child, printed } = launch(['unshare', '--map-root-user', '--net', 'sh', '-c', script]);
  await eventually(() => printed.stdout + printed.stderr).toBe('ready\n');
  const inside = (...words: string[]) =>
    launch(['nsenter', '-t', String(child.pid), '--user', '--net', '--preserve-credentials', ...words]);
  const send = async (address: string, text: string) => {
    const socat = inside('socat', '-u', '-', address);
    socat.child.stdin.end(text);
    expect(await socat.ended).toMatchObject({ status: 0 });
  };
  return { inside, send };
}

const toGroup = (group: string) => `UDP4-DATAGRAM:${group}:5000,ip-multicast-if=10.1.0.1`;

test('one replica joins the group, hears no other, and joins again when its interface returns', async () => {
  const { inside, send } = await ownNetwork();
  const nats = inside('nats-server', '-a', '127.0.0.1');
  await eventually(() => nats.printed.stderr).toContain('Server is ready');
  const feedOf = (group: string) => ({ source: `udp://${group}:5000?interface=10.1.0.1`, layout: 'utf8[]' });
  const config = join(scratchFolder(), 'feeds.yaml');
  writeFileSync(
    config,
    JSON.stringify({ nats: '127.0.0.1', feeds: { live: feedOf('239.1.2.3'), other: feedOf('239.1.2.4') } }),
  );
  const replicas = ['8081', '8082'].map((port) => inside(...BYTELANE, 'serve', '--port', port, '--config', config));
  const logs = () => replicas.map(({ printed }) => printed.stdout).join('');
  const joins = () => logs().match(/connected to the device/g)?.length;
  await eventually(() => logs().match(/listening at/g)?.length).toBe(2);

  for (const round of [1, 2]) {
    await eventually(joins).toBeGreaterThanOrEqual(2 * round);
    const curl = inside('curl', '-sNv', 'http://127.0.0.1:8082/v1/feeds/live');
    await eventually(() => curl.printed.stderr).toContain('200 OK');
    for (const [group, text] of [
      ['239.1.2.3', 'one'],
      ['239.1.2.4', 'stray'],
      ['239.1.2.3', 'two'],
    ])
      await send(toGroup(group), text);
    await eventually(() => curl.printed.stdout).toContain('two');
    await inside('ip', 'link', 'set', 'near', 'down').ended;
    expect((await curl.ended).stdout).toMatch(/^"one"\n"two"\n\{"\$error".*gap/);
    await eventually(() => logs().match(/"feed":"other".*is down/g)?.length).toBeGreaterThanOrEqual(2 * round);
    await inside('ip', 'link', 'set', 'near', 'up').ended;
  }
});

test.each([
  ['udp://239.1.2.3:5000?interface=near', toGroup('239.1.2.3')],
  ['udp://[ff02::1234]:5000?interface=fd00::1', 'UDP6-DATAGRAM:[ff02::1234%far]:5000'],
])('the command joins %s', async (url, address) => {
  const { inside, send } = await ownNetwork();
  // An interface counts as up only when the system has seen its carrier.
  await eventually(async () => (await inside('ip', 'link', 'show', 'near').ended).stdout).toContain('state UP');
  const { printed, ended } = inside(...BYTELANE, 'decode', url, '--layout', 'utf8[]', '--count', '1');
  await eventually(() => printed.stderr).toContain('reading');
  await send(address, 'hello');
  expect(JSON.parse((await ended).stdout)).toEqual(['hello']);
});
