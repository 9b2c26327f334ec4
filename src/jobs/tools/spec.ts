import { Fault, reported, unsuited } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { concat } from '../../bytes/tools/index.js';
import { BytelaneError } from '../../errors.js';
import { BYTE_FORMATS } from '../../formats/index.js';
import { json } from '../../formats/json/index.js';
import type { Limits, Reader } from '../../formats/types.js';
import { type Batch, type Loose, parseLayout, type Steps, shapeOf, toBytes } from '../../layout/index.js';
import type { RunSpec, Stage } from '../local-run.js';
import type { ByteFormatName } from '../options.js';

/** Bytes, or JSON text. Each piece is also a chance to pause. */
export type Results = Iterable<Uint8Array | string>;

/** A byte tool at work. It is given at most a step of bytes at a time, or else one entry of a list. */
export interface Transform {
  readonly held?: number;
  readonly satisfied?: boolean;
  accept(bytes: Uint8Array): Results;
  end(): Results;
}

export interface ToolFormats {
  readonly input: 'bytes' | 'list';
  readonly from?: ByteFormatName | 'json';
  readonly to: ByteFormatName | 'json';
}

const utf8 = new TextEncoder();

function* stepsOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += STEP) yield bytes.subarray(at, at + STEP);
}

function readWhole(reader: Reader<Uint8Array>, text: Uint8Array, limits: Limits): Uint8Array {
  const pieces = [...stepsOf(text)].flatMap((step) => [...reader.push(step)]);
  return concat([...pieces, ...reader.end()], limits);
}

function entryOf(item: unknown, from: ByteFormatName, limits: Limits): Uint8Array {
  if (typeof item !== 'string') throw unsuited(item, `a string of ${from}`);
  if (from === 'hex') return toBytes(item);
  try {
    return readWhole(BYTE_FORMATS[from].reader(limits), utf8.encode(item), limits);
  } catch (error) {
    if (error instanceof BytelaneError && error.code === 'BAD_TEXT')
      throw new Fault('BAD_VALUE', `is not valid ${from}`);
    throw error;
  }
}

/** The entries of a JSON array of byte strings. */
function listReader(from: ByteFormatName, limits: Limits): Reader<Uint8Array> {
  const reader = json.reader(shapeOf(parseLayout('bytes[]')), limits);
  let item = 0;
  function* entries(batches: Iterable<Batch>): Generator<Uint8Array> {
    for (const { items, placeOf } of batches as Iterable<Loose>) {
      for (let index = 0; index < items.length; index++, item++) {
        try {
          yield entryOf(items[index], from, limits);
        } catch (thrown) {
          throw reported(thrown, `entry ${item}`, { item, ...placeOf?.(index, '') });
        }
      }
    }
  }
  return {
    push: (chunk) => entries(reader.push(chunk)),
    end: () => entries(reader.end()),
    get held(): number {
      return reader.held;
    },
  };
}

/** Puts a tool between the formats of its input and output. */
export function toolSpec({ input, from, to }: ToolFormats, transform: Transform): RunSpec<Uint8Array> {
  const inputName = from === undefined || from === 'json' ? (input === 'list' ? 'hex' : 'raw') : from;
  const format = BYTE_FORMATS[to === 'json' ? 'raw' : to];
  const { isText, contentType } = to === 'json' ? json : format;
  return {
    from: { name: inputName, isText: BYTE_FORMATS[inputName].isText },
    to: { name: to, isText, contentType },
    reader: (limits) => (input === 'list' ? listReader(inputName, limits) : BYTE_FORMATS[inputName].reader(limits)),
    stage(output): Stage<Uint8Array> {
      const writer = format.writer(output);
      function* write(results: Results): Steps {
        for (const result of results) {
          if (output.discards || result.length === 0) yield;
          else yield* writer.write(typeof result === 'string' ? utf8.encode(result) : result);
          if (output.full) yield;
        }
      }
      return {
        get held(): number {
          return transform.held ?? 0;
        },
        get satisfied(): boolean {
          return transform.satisfied ?? false;
        },
        *accept(bytes: Uint8Array): Steps {
          if (input === 'list') return yield* write(transform.accept(bytes));
          for (const step of stepsOf(bytes)) {
            yield* write(transform.accept(step));
            if (transform.satisfied) return;
            if (step.length === STEP) yield;
          }
        },
        *end(): Steps {
          yield* write(transform.end());
          writer.end();
        },
        salvage(): Iterable<void> {
          writer.end();
          return [];
        },
      };
    },
  };
}
