import { type Checksum, checksumText } from '../../bytes/checksums/index.js';
import { Gather } from '../../bytes/gather.js';
import { toHex } from '../../bytes/hex.js';
import { STEP } from '../../bytes/limits.js';
import { ByteSet } from '../../bytes/tools/distinct.js';
import { type Bitwise, checkKey, combine, random, repeat, unpad } from '../../bytes/tools/index.js';
import {
  checkListLength,
  checkPad,
  checkPadFits,
  checkRepeat,
  checkResult,
  checkSliceFits,
  checkSplit,
  checkUnpad,
  listFits,
  type PadOptions,
  paddingOf,
  partStart,
  type RepeatOptions,
  repeatedSize,
  type SliceOptions,
  type SplitOptions,
  type UnpadOptions,
} from '../../bytes/tools/sizes.js';
import { BytelaneError } from '../../errors.js';
import type { Limits } from '../../formats/types.js';
import type { Finder } from './find.js';
import type { Results, Transform } from './spec.js';

/** Writes a JSON array a little at a time. At the limit it gives what fits and throws, wherever the input was cut. */
class ListText {
  readonly #limits: Limits;
  #length = 0;
  #pending = '[';
  #size = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  begin(text: string): void {
    this.append(++this.#length > 1 ? `,${text}` : text);
  }

  append(text: string): void {
    if (listFits(this.#length, this.#limits)) this.#pending += text;
  }

  *flush(last = ''): Results {
    this.append(last);
    const text = this.#pending;
    this.#pending = '';
    yield text.slice(0, this.#limits.maxMessage - this.#size);
    this.#size = checkResult(this.#size + text.length, this.#limits);
    checkListLength(this.#length, this.#limits);
  }

  end(): Results {
    return this.flush(']\n');
  }

  *addHex(bytes: Uint8Array): Results {
    this.begin('"');
    for (let at = 0; at < bytes.length; at += STEP) {
      if (at > 0) yield* this.flush();
      this.append(toHex(bytes.subarray(at, at + STEP)));
    }
    this.append('"');
    if (this.#pending.length >= STEP || !listFits(this.#length, this.#limits)) yield* this.flush();
  }
}

/** For what needs all of its input first. */
function whole(limits: Limits, finish: (bytes: Uint8Array) => Results): Transform {
  const gather = new Gather();
  return {
    get held(): number {
      return gather.length;
    },
    accept(bytes: Uint8Array): Results {
      if (gather.length + bytes.length > limits.maxMessage) {
        const detail = `this tool holds its whole input, which is above the limit of ${limits.maxMessage} bytes`;
        throw new BytelaneError('TOO_LARGE', `${detail}; send less, or raise the message limit`);
      }
      gather.add(bytes);
      return [];
    },
    end: () => finish(gather.view()),
  };
}

/** `pattern` repeated up to `length`, without holding all of that. */
function* cycled(pattern: Uint8Array, length: number): Results {
  if (length === 0) return;
  const times = Math.floor(Math.min(length, STEP) / pattern.length);
  const tile = times > 1 ? repeat(pattern, { times }) : pattern;
  for (let at = 0; at < length; at += tile.length) yield tile.subarray(0, length - at);
}

export function slicing(options: SliceOptions): Transform {
  const { skip = 0, length = Number.POSITIVE_INFINITY } = options;
  let seen = 0;
  return {
    get satisfied(): boolean {
      return seen >= skip + length;
    },
    accept(bytes: Uint8Array): Results {
      const part = bytes.subarray(Math.max(0, skip - seen), skip + length - seen);
      seen += bytes.length;
      return [part];
    },
    end(): Results {
      checkSliceFits(seen, options);
      return [];
    },
  };
}

export function splitting(options: SplitOptions & Limits): Transform {
  checkSplit(options);
  const { size = 0, parts } = options;
  const list = new ListText(options);
  if (parts !== undefined) {
    checkListLength(parts, options);
    return whole(options, function* intoParts(bytes): Results {
      const start = (index: number): number => partStart(bytes.length, parts, index);
      for (let index = 0; index < parts; index++) yield* list.addHex(bytes.subarray(start(index), start(index + 1)));
      yield* list.end();
    });
  }
  let room = 0;
  return {
    accept(bytes: Uint8Array): Results {
      const digits = toHex(bytes);
      for (let at = 0; at < bytes.length; ) {
        if (room === 0) list.begin('"');
        room ||= size;
        const taken = Math.min(room, bytes.length - at);
        room -= taken;
        list.append(digits.slice(2 * at, 2 * (at + taken)) + (room === 0 ? '"' : ''));
        at += taken;
      }
      return list.flush();
    },
    end(): Results {
      if (room > 0) list.append('"');
      return list.end();
    },
  };
}

export function joining(separator: Uint8Array, limits: Limits): Transform {
  let size: number | undefined;
  return {
    accept(entry: Uint8Array): Results {
      const isFirst = size === undefined;
      size = checkResult(size === undefined ? entry.length : size + separator.length + entry.length, limits);
      return isFirst ? [entry] : [separator, entry];
    },
    end: () => [],
  };
}

export function distinguishing(limits: Limits): Transform {
  const seen = new ByteSet();
  const list = new ListText(limits);
  return {
    get held(): number {
      return seen.held;
    },
    accept: (entry) => (seen.add(entry) ? list.addHex(entry) : []),
    end: () => list.end(),
  };
}

export function padding(options: PadOptions & Limits): Transform {
  checkPad(options);
  const fillFor = (size: number): Results => {
    const { count, byte } = paddingOf(size, options);
    checkResult(size + count, options);
    return cycled(Uint8Array.of(byte), count);
  };
  if (options.side === 'left') {
    return whole(options, function* onTheLeft(bytes): Results {
      yield* fillFor(bytes.length);
      yield bytes;
    });
  }
  let size = 0;
  return {
    *accept(bytes: Uint8Array): Results {
      yield bytes.subarray(0, (options.length ?? options.maxMessage) - size);
      size += bytes.length;
      checkPadFits(size, options);
      checkResult(size, options);
    },
    end: () => fillFor(size),
  };
}

export function unpadding(options: UnpadOptions & Limits): Transform {
  checkUnpad(options);
  return whole(options, (bytes) => [unpad(bytes, { side: options.side, fill: options.fill })]);
}

export function repeating(options: RepeatOptions & Limits): Transform {
  checkRepeat(options);
  return whole(options, (bytes) => cycled(bytes, repeatedSize(bytes.length, options)));
}

export function drawingRandom(length: number, limits: Limits): Transform {
  checkResult(length, limits);
  return {
    satisfied: true,
    accept: () => [],
    *end(): Results {
      for (let at = 0; at < length; at += STEP) yield random(Math.min(STEP, length - at));
    },
  };
}

export function combining(operation: Bitwise, key: Uint8Array): Transform {
  checkKey(key);
  let offset = 0;
  return {
    accept(bytes: Uint8Array): Results {
      const combined = combine(operation, bytes, key, offset);
      offset += bytes.length;
      return [combined];
    },
    end: () => [],
  };
}

export function finding(finder: Finder, limits: Limits): Transform {
  const list = new ListText(limits);
  return {
    get satisfied(): boolean {
      return finder.satisfied;
    },
    accept(bytes: Uint8Array): Results {
      for (const offset of finder.scan(bytes)) list.begin(String(offset));
      return list.flush();
    },
    end: () => list.end(),
  };
}

export function summing(checksum: Checksum): Transform {
  let state = checksum.initial;
  return {
    accept(bytes: Uint8Array): Results {
      state = checksum.update(state, bytes, 0, bytes.length);
      return [];
    },
    end: () => [`{"value":"${checksumText(checksum, checksum.value(state))}"}\n`],
  };
}
