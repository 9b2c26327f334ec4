import { describe, expect, onTestFinished, test } from 'vitest';
import * as library from '../../src/index.js';
import { createApp } from '../../src/server/index.js';
import { BYTELANE } from '../support/cli.js';
import { type Answer, ask, comparable, type Question } from './ask.js';
import { readFixture } from './fixture.js';
import { FINGERPRINT_AT, startReplica } from './replica.js';
import { askService, firstLine } from './service.js';

// A failure here means that a program written against 0.1.0 would break. Mend the code, never the fixture.

const { groups, service, replicas } = readFixture();

function describeChange(asked: object, released: Answer, now: Answer) {
  const given = Object.entries(asked).filter(([, value]) => value !== undefined);
  const lines = [...given, ['released', JSON.stringify(released)], ['now', JSON.stringify(now)]];
  const asText = (value) => (typeof value === 'object' ? JSON.stringify(value) : String(value));
  return lines.map(([name, value]) => `${name.padEnd(9)} ${asText(value).replaceAll('\n', '\n          ')}`).join('\n');
}

/** Shows the shortest few, as they are the easiest to follow. */
function expectNoChanges(changes: string[], total: number) {
  expect(total).toBeGreaterThan(0);
  const shown = changes.sort((one, other) => one.length - other.length).slice(0, Number(process.env.SHOW ?? 5));
  if (changes.length > 0) expect.fail(`${changes.length} of ${total} answers changed:\n\n${shown.join('\n\n')}\n`);
}

function answerNow(question: Question): Answer {
  try {
    return ask(library, question);
  } catch (error) {
    return { output: `threw ${(error as Error).stack?.split('\n').slice(0, 3).join(' ')}` };
  }
}

describe('the library and the jobs answer as 0.1.0 did', () => {
  test.each(Object.keys(groups))('%s', (group) => {
    const changes = groups[group].flatMap(({ question, answer }) => {
      const now = answerNow(question);
      if (comparable(now) === comparable(answer)) return [];
      const { call, options, ...input } = question;
      return describeChange({ call, ...options, ...input }, answer, now);
    });
    expectNoChanges(changes, groups[group].length);
  });
});

test('the built server reads the settings file and layout files of 0.1.0', async () => {
  const requests = service.exchanges.map(({ request }) => request);
  const responses = await askService(BYTELANE, service.files, requests);
  const changes = service.exchanges.flatMap(({ request, response }, at) => {
    const [released, now] = [response, responses[at]].map((one) => `${one.status} ${one.type} ${comparable(one)}`);
    return released === now ? [] : describeChange(request, response, responses[at]);
  });
  expectNoChanges(changes, requests.length);
});

describe('beside a replica of 0.1.0, as in a rolling upgrade', () => {
  async function start() {
    const feeds = replicas.map(({ feed }) => feed);
    const replica = await startReplica(createApp, feeds);
    onTestFinished(replica.close);
    return replica;
  }

  test('its items reach our subscribers', async () => {
    const replica = await start();
    for (const [index, { feed, message, line }] of replicas.entries()) {
      const subscriber = await replica.subscribe(index);
      replica.hear(index, Buffer.from(message, 'hex'));
      expect(await firstLine(subscriber), JSON.stringify(feed)).toBe(line);
    }
  });

  test('our items carry the fingerprint that it expects', async () => {
    const replica = await start();
    for (const [index, { feed, hex, fingerprint }] of replicas.entries()) {
      expect((await replica.post(index, hex)).readUInt32BE(FINGERPRINT_AT), JSON.stringify(feed)).toBe(fingerprint);
    }
  });

  test('items with another fingerprint are refused', async () => {
    const replica = await start();
    const subscriber = await replica.subscribe(0);
    const message = Buffer.from(replicas[0].message, 'hex');
    message[FINGERPRINT_AT] ^= 1;
    replica.hear(0, message);
    expect(await firstLine(subscriber)).toContain('$error');
  });
});
