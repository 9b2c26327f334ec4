import { BYTE_FORMATS, VALUE_FORMATS } from '../formats/index.js';
import { type Batch, lengthOf, Packed, shapeOf } from '../layout/index.js';
import { ByteOutput } from './byte-output.js';
import { ItemEncoder } from './items/encoder.js';
import { arrangementOf, layoutOption } from './layout-option.js';
import type { RunSpec } from './local-run.js';
import type { JobOptions } from './options.js';
import type { WithLayout } from './protocols.js';
import type { RunContext } from './run.js';

export function encodeSpec(options: WithLayout<JobOptions<'encode'>>, context: RunContext): RunSpec<Batch> {
  const { from = 'json', to = 'raw', overflow = 'error' } = options;
  const { item, framing } = arrangementOf(layoutOption(options, context), options, context);
  const format = BYTE_FORMATS[to];
  return {
    from: { name: from, isText: VALUE_FORMATS[from].isText },
    to: { name: to, isText: format.isText, contentType: format.contentType },
    skips: from === 'csv' ? 'rows' : undefined,
    reader: (limits) => VALUE_FORMATS[from].reader(shapeOf(item), limits),
    stage: (output, { maxMessage }) => {
      const bytes = new ByteOutput(output, format, framing);
      const encoder = new ItemEncoder(item, bytes, { overflow, limit: maxMessage });
      const stats = { items: 0, frames: 0, skipped: 0 };
      return {
        stats,
        *accept(batch: Batch): Generator<void> {
          const first = stats.items;
          if (batch instanceof Packed) yield* encoder.copy(batch, (index) => ({ item: first + index }));
          else {
            yield* encoder.encode({
              values: batch.items,
              // A framing's refusal gets no line: a Packed batch has none, and chunks decide which kind an item is in.
              placeOf: (index, fault) => ({ item: first + index, ...(fault && batch.placeOf?.(index, fault.path)) }),
            });
          }
          stats.items += lengthOf(batch);
          if (framing) stats.frames = stats.items;
          yield;
        },
        flush: () => bytes.flush(),
        salvage: () => bytes.end(),
        end: () => bytes.end(),
      };
    },
  };
}
