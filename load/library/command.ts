import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { bigEndian, bytesOf, MiB, seeded } from '../harness/data.js';
import { IS_CPU_TIMED } from '../harness/flags.js';
import type { Result, Row } from '../harness/results.js';
import { COMMAND } from '../harness/servers.js';

const BLOCKS = 2048;

// Linux's maxRSS starts from the parent's size, so its own high-water mark comes first.
const REPORT_USE = `data:text/javascript,${encodeURIComponent(`
  import { existsSync, readFileSync, writeSync } from 'node:fs';
  process.on('exit', () => {
    const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    writeSync(3, [/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? maxRSS, userCPUTime + systemCPUTime].join());
  });`)}`;

async function expectRepeats(output: Readable, block: Buffer, blocks: number): Promise<void> {
  const twice = Buffer.concat([block, block]);
  let length = 0;
  for await (const chunk of output) {
    const at = length % block.length;
    if (!twice.subarray(at, at + chunk.length).equals(chunk))
      throw new Error(`The output is wrong after ${length} bytes.`);
    length += chunk.length;
  }
  if (length !== blocks * block.length) throw new Error(`The output stops after ${length} bytes.`);
}

/** Pipes `blocks` MiB of f32be, after a header, through the command, and checks every byte that comes out. */
async function pipeThrough(
  command: string,
  expectedOf: (values: number[]) => Buffer,
  blocks = BLOCKS,
  header = Buffer.alloc(0),
): Promise<Result[]> {
  // With six digits, a value's own spelling is also the shortest for its f32.
  const random = seeded();
  const values = Array.from({ length: MiB / 4 }, () => Math.floor(random() * 1e6) / 1000);
  const [input, expected] = [bigEndian(Float32Array.from(values)), expectedOf(values)];

  const start = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT_USE, COMMAND, ...command.split(' ')], {
    stdio: ['pipe', 'pipe', 'inherit', 'pipe'],
  });
  const [use, [status]] = await Promise.all([
    text(child.stdio[3] as Readable),
    once(child, 'close'),
    pipeline(Readable.from([header, ...Array(blocks).fill(input)]), child.stdin as NodeJS.WritableStream),
    expectRepeats(child.stdout as Readable, expected, blocks),
  ]);
  if (status !== 0) throw new Error(`bytelane ${command} ended with ${status}.`);
  const [peakKiB, cpuMicroseconds] = use.split(',').map(Number);
  const rate = (blocks * MiB) / (IS_CPU_TIMED ? cpuMicroseconds : 1000 * (performance.now() - start));
  const work = `${blocks >= 1024 ? `${blocks / 1024} GiB` : `${blocks} MiB`} through \`bytelane ${command}\``;
  return [
    { work, unit: 'MB/s', figures: [{ name: 'bytelane', samples: [rate] }] },
    {
      work: `${work}: peak memory`,
      unit: 'MiB',
      isCost: true,
      limit: 200,
      figures: [{ name: 'bytelane', samples: [peakKiB / 1024] }],
    },
  ];
}

export const COMMAND_ROWS: readonly Row[] = [
  {
    id: 'command-convert',
    work: '2 GiB converted',
    isLong: true,
    measure: () =>
      pipeThrough('convert --layout f32be --into f64le', (values) => bytesOf(Float64Array.from(values, Math.fround))),
  },
  {
    id: 'command-decode',
    work: '2 GiB decoded',
    isLong: true,
    measure: () => pipeThrough('decode --layout f32be --to ndjson', (values) => Buffer.from(`${values.join('\n')}\n`)),
  },
  {
    id: 'command-unroll',
    work: 'a header and 256 MiB of records unrolled',
    isLong: true,
    measure: () =>
      pipeThrough(
        'decode --layout n:u32,rows:{x:f32}[n] --unroll rows --to ndjson',
        (values) => Buffer.from(values.map((x) => `{"x":${x}}\n`).join('')),
        256,
        Buffer.from(Uint32Array.of(64 * MiB).buffer).swap32(),
      ),
  },
];
