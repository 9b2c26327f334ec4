// Records the fixture from a built release: npx tsx test/release/record/main.ts FOLDER
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { makeStream } from '../../arbitraries.js';
import { HeaderMaker } from '../../generators/c-structs.js';
import { Dice } from '../../generators/dice.js';
import { type Answer, ask, type Library, type Question, toHex } from '../ask.js';
import { type Fixture, writeFixture } from '../fixture.js';
import { FINGERPRINT_AT, type Replicated, startReplica } from '../replica.js';
import { askService, firstLine } from '../service.js';
import { fewQuestions, moreQuestions, runJob } from './questions.js';
import { REQUESTS } from './requests.js';
import { ANY, FILES, FOREIGN, FRAMED, NAMED, SINGLE, type Subject, SYNTAX, WHERES } from './written.js';

if (!process.argv[2]) throw new Error('give the folder of a built release');
const built = (path: string) => resolve(process.argv[2], 'dist', path);
const library: Library = await import(pathToFileURL(built('index.js')).href);
const { createApp } = await import(pathToFileURL(built('server/index.js')).href);

function seeded(seed: string) {
  const bytes = createHash('shake256', { outputLength: 2 ** 16 })
    .update(seed)
    .digest();
  return new Dice(new Uint32Array(Uint8Array.from(bytes).buffer));
}

function generate(name: string, count: number, make: (dice: Dice) => Subject) {
  return Array.from({ length: count }, (_, index) => make(seeded(`${name} ${index}`)));
}

function native(dice: Dice): Subject {
  const { options, bytes } = makeStream(dice);
  return bytes.length > 160 ? native(dice) : { options, hex: toHex(bytes) };
}

function header(dice: Dice): Subject {
  const abi = dice.pick(['lp64', 'llp64', 'ilp32']);
  const sizes = { long: abi === 'lp64' ? 8 : 4, pointer: abi === 'ilp32' ? 4 : 8 };
  const layout = new HeaderMaker(dice, 'h', sizes).make().header;
  return layout.length > 800 ? header(dice) : { options: { layout, abi, order: dice.pick([undefined, 'le', 'be']) } };
}

function python(dice: Dice): Subject {
  const codes = dice.list(dice.int(1, 5), () => dice.pick(['', '', '2', '3']) + dice.pick([...'xcbB?hHiIlLqQefds']));
  const prefix = dice.pick([...'<>!=@']);
  return { options: { layout: prefix === '@' ? `python(@${codes.join('')})` : prefix + codes.join('') } };
}

/** Nothing where the release refuses the subject. */
function bytesOf({ options, hex, json }: Subject): Uint8Array | undefined {
  if (!runJob(library, 'decode', { ...options, count: 0 }, '')) return undefined;
  if (hex !== undefined) return Buffer.from(hex, 'hex');
  if (json !== undefined) return runJob(library, 'encode', options, json);
  const { layout, ...rest } = options;
  const size = library.layout(String(layout), rest as never).size ?? 0;
  return Uint8Array.from(seeded(String(layout)).bytes(size > 32 ? size : size * 2));
}

/** Answers that later versions may change: what was refused may become legal, and some results were wrong. */
function mayChange({ call, options, hex = '', text = '' }: Question, { output = '', problem }: Answer) {
  if (problem?.status === 400) return true;
  if (problem?.code === 'BAD_VALUE' && /resync=true/.test(String(options.framing))) {
    return call !== 'encode' && String(options.layout).includes(' = ');
  }
  if (problem && /null/.test(text) && /f(16|32|64)/.test(String(options.layout))) return true;
  if (options.to !== 'csv') return false;
  // A cell with a semicolon or a tab needs quotes. The output at hand may be shortened.
  const job = library.createJob('decode', options as never);
  const whole = problem ? job.push(Buffer.from(hex, 'hex')) : job.end(Buffer.from(hex, 'hex'));
  return /[;\t]/.test(output + Buffer.concat(whole));
}

function answered(questions: Question[]) {
  const cases = questions.map((question) => ({ question, answer: ask(library, question) }));
  return cases.filter(({ question, answer }) => {
    try {
      return !mayChange(question, answer);
    } catch (error) {
      // A fault before any output.
      if (error instanceof library.BytelaneError) return true;
      throw error;
    }
  });
}

function record(subjects: Subject[], isThorough = true) {
  const questions = subjects.flatMap((subject) => {
    const { options, wheres = [] } = subject;
    const bytes = bytesOf(subject);
    if (!bytes) console.log(`refused: ${JSON.stringify(options)}`);
    if (!bytes) return [];
    const more = isThorough ? moreQuestions(library, seeded(JSON.stringify(subject)), options, bytes) : [];
    return [...fewQuestions(library, options, bytes, wheres), ...more];
  });
  return answered(questions);
}

async function recordReplicas(subjects: Subject[]) {
  const feeds = subjects.flatMap((subject) => {
    const bytes = bytesOf(subject);
    const isSound = bytes && runJob(library, 'decode', { ...subject.options, to: 'ndjson' }, bytes)?.length;
    return isSound ? { feed: JSON.parse(JSON.stringify(subject.options)), hex: toHex(bytes) } : [];
  });
  const replica = await startReplica(
    createApp,
    feeds.map(({ feed }) => feed),
  );
  const recorded: Replicated[] = [];
  for (const [index, { feed, hex }] of feeds.entries()) {
    const subscriber = await replica.subscribe(index);
    const message = await replica.post(index, hex);
    const fingerprint = message.readUInt32BE(FINGERPRINT_AT);
    // The sender's id is random.
    message.fill(0x11, 2, FINGERPRINT_AT);
    recorded.push({ feed, hex, fingerprint, message: toHex(message), line: await firstLine(subscriber) });
  }
  await replica.close();
  return recorded;
}

const [natives, headers] = [generate('native', 200, native), generate('c', 30, header)];
const every = (step: number, subjects: Subject[]) => subjects.filter((_, index) => index % step === 0);
const files = Object.fromEntries(Object.entries(FILES).map(([name, bytes]) => [name, bytes.toString('base64')]));
const responses = await askService([process.execPath, built('cli/main.js')], files, REQUESTS);
const fixture: Fixture = {
  groups: {
    'seeded layouts and framings': record(natives),
    'seeded C and Python': record([...headers, ...generate('python', 15, python)]),
    'names that look like keywords': record(NAMED, false),
    'corners of the syntax': record(SYNTAX),
    'C, Python and NumPy': record(FOREIGN),
    where: record(WHERES, false),
    any: record(ANY),
    framings: record(FRAMED),
    'values as people give them': answered(SINGLE),
  },
  service: { files, exchanges: REQUESTS.map((request, at) => ({ request, response: responses[at] })) },
  replicas: await recordReplicas([
    ...every(10, natives),
    ...every(10, headers),
    ...every(6, SYNTAX),
    ...every(7, FOREIGN),
    ...every(6, FRAMED),
    ANY[0],
  ]),
};
writeFixture(fixture);
for (const [name, cases] of Object.entries(fixture.groups)) {
  console.log(
    `${name}: ${cases.length} answers, ${cases.filter(({ answer }) => answer.problem).length} of them faults`,
  );
}
console.log(`${REQUESTS.length} requests, ${fixture.replicas.length} feeds`);
