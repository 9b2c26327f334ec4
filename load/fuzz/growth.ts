// Grows the text of each parser toward the most time for a byte, by repeating two stretches of a sound text. Not all of
// a parser's work is on the meter, so the clock steers, and a finding is a time that grows faster than the text.
import { BytelaneError } from '../../src/errors.js';
import { dbcLayout } from '../../src/import/dbc/layout.js';
import { mavlinkLayout } from '../../src/import/mavlink/layout.js';
import { startJob } from '../../src/jobs/start.js';
import { DATABASE, DIALECT } from '../../test/import/support.js';

const SHORT = 2 ** 15;
/** Eight times the text may take this much longer, unless it is done within `NOTICED` milliseconds anyway. */
const [TIMES, SLOWER, NOTICED] = [8, 24, 500];

const EXPRESSIONS = `set framing = u16
type P = { n: u8, k: u8(a=1, b=2), v: i16[n & 3] * 0.1 "V" if k == a, w = (n << 1) + min(len(v), n ? 2 : 3) }
h: P, t: switch(h.k){ 1..3, 7: utf8[to "\\r\\n"], _: bits { x: u3, y: sm5 } } size u8 loose, _: u16 check(crc16-modbus)`;
const HEADER = `#define N (2 + 1)
#define CAT(a, ...) a ## __VA_ARGS__
#if defined(N) && N > 1 || OTHER
#pragma pack(push, 2)
#endif
namespace n { enum class E : int { A, B = A + N }; struct base { int CAT(x, y)[N]; void f() { } }; }
typedef struct s : n::base { union { char c : 3; n::E e; } u; /* note */ } t;`;

let calls = 0;

/** A new comment each time keeps it out of the cache. */
function asLayout(text: string): void {
  startJob('decode', { layout: `${text}\n// ${calls++}` }, { isRequest: true });
}

const PARSERS: Readonly<Record<string, readonly [sound: string, parse: (text: string) => unknown]>> = {
  expressions: [EXPRESSIONS, asLayout],
  where: [
    'a > 1, (b[a] & 3) == len(c) ? c != "x" : !a',
    (where) => startJob('decode', { layout: 'a:u8,b:u8[a],c:utf8z', where }),
  ],
  header: [HEADER, asLayout],
  dbc: [DATABASE, (text) => dbcLayout({ name: 'grown', text }, {})],
  xml: [DIALECT, (text) => mavlinkLayout({ name: 'grown', text }, {})],
};

/** Places between words, in order: the first two bound one stretch, and the last two the other. */
interface Stretches {
  readonly cuts: readonly number[];
  /** This word of the first stretch gets a number in each copy, since names may not repeat. */
  readonly numbered: number;
}

function grown(words: readonly string[], { cuts: [a, b, c, d], numbered }: Stretches, length: number): string {
  const part = (start: number, end?: number): string => words.slice(start, end).join('');
  const copies = Math.floor(length / (part(a, b).length + part(c, d).length + 4));
  const at = Math.min(a + numbered, b);
  const first = Array.from({ length: copies }, (_, copy) =>
    at < b ? `${part(a, at + 1)}${copy}${part(at + 1, b)}` : part(a, b),
  );
  return (part(0, a) + first.join('') + part(b, c) + part(c, d).repeat(copies) + part(d)).slice(0, length - 16);
}

function timeOf(parse: (text: string) => unknown, text: string): number {
  const started = performance.now();
  try {
    parse(text);
  } catch (error) {
    if (!(error instanceof BytelaneError))
      throw new Error(`on ${JSON.stringify(text.slice(0, 600))}…`, { cause: error });
  }
  return performance.now() - started;
}

/** Prints the worst growth of each parser. Says whether all are within bounds. */
export function huntGrowth(below: (count: number) => number, seconds: number): boolean {
  const parsers = Object.entries(PARSERS);
  const verdicts = parsers.map(([name, [sound, parse]]) => {
    const words = sound.match(/\w+|\s+|./gs) ?? [];
    const best = (stretches: Stretches, length: number): number =>
      Math.min(...[0, 1].map(() => timeOf(parse, grown(words, stretches, length))));
    let worst = { time: 0, stretches: { cuts: [0, 0, 0, 0], numbered: 0 } as Stretches };
    for (const end = performance.now() + (1000 * seconds) / parsers.length; performance.now() < end; ) {
      const start = below(words.length);
      const fresh = [start, start + below(2 ** below(7))];
      const cuts = [...fresh, ...(below(2) ? worst.stretches.cuts.slice(2 * below(2)).slice(0, 2) : [start, start])];
      const stretches = { cuts: cuts.sort((left, right) => left - right), numbered: below(16) };
      if (timeOf(parse, grown(words, stretches, SHORT)) <= worst.time) continue;
      const time = best(stretches, SHORT);
      if (time > worst.time) worst = { time, stretches };
    }
    const long = best(worst.stretches, TIMES * SHORT);
    const holds = long < NOTICED || long / worst.time <= SLOWER;
    const times = `${worst.time.toFixed(0)} ms, and ${long.toFixed(0)} for ${TIMES} times the text`;
    console.log(`cost: ${name.padEnd(13)} ${times}${holds ? '' : '   FAILED'}`);
    if (!holds) console.log(JSON.stringify(grown(words, worst.stretches, 2 * sound.length)));
    return holds;
  });
  return !verdicts.includes(false);
}
