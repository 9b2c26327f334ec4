import { BYTE_SPELLINGS, VALUE_SPELLINGS } from '../formats/index.js';
import { ItemReader } from './items/reader.js';
import { ItemWriter } from './items/writer.js';
import { framingOption, layoutOption } from './layout-option.js';
import { withLines } from './lines.js';
import type { JobOptions } from './options.js';
import type { Road } from './pipeline.js';
import { ReadingStage } from './reading-stage.js';
import type { RunContext } from './run.js';

export function decodeRoad(options: JobOptions<'decode'>, context: RunContext): Road<Uint8Array> {
  const { from = 'raw', to = 'json', skip, count } = options;
  const item = layoutOption(options, context);
  const framing = framingOption(options.framing, options.order, context);
  const spelling = VALUE_SPELLINGS[to];
  const road: Road<Uint8Array> = {
    from: { name: from, isText: BYTE_SPELLINGS[from].isText },
    to: { name: to, isText: spelling.isText, contentType: spelling.contentType },
    skips: framing?.resync ? 'bytes' : undefined,
    reader: (limits) => BYTE_SPELLINGS[from].reader(limits),
    stage: (output, limits) => {
      const writer = new ItemWriter(item, options, spelling, output, limits);
      const reader = new ItemReader(item, framing, { maxMessage: limits.maxMessage, skip, count, endsLines: true });
      return new ReadingStage(reader, {
        get held(): number {
          return writer.held;
        },
        // Writing text finds no faults, and is most of the work.
        take: ({ batch }) => (output.discards && spelling.isText ? [] : writer.write(batch)),
        flush: () => writer.flush(),
        end: () => writer.end(),
      });
    },
  };
  return withLines(road, framing);
}
