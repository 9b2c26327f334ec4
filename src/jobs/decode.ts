import { BYTE_SPELLINGS, VALUE_SPELLINGS } from '../formats/index.js';
import { flatParts } from '../formats/parts.js';
import { type Batch, falliblePart, lengthOf, Packed } from '../layout/index.js';
import { type Census, laneMaker } from './items/fast.js';
import { ItemReader } from './items/reader.js';
import { Selection } from './items/selection.js';
import { placeIn } from './items/source.js';
import { ItemWriter } from './items/writer.js';
import { formatOf, layoutOption } from './layout-option.js';
import { withLines } from './lines.js';
import type { JobOptions } from './options.js';
import type { Road } from './pipeline.js';
import type { WithLayout } from './protocols.js';
import { ReadingStage } from './reading-stage.js';
import type { RunContext } from './run.js';

/** Whether its items are still in bytes that the general path has had no need to look at. */
function isUnread(batch: Batch): boolean {
  return batch instanceof Packed && !falliblePart(batch.element);
}

export function decodeRoad(
  options: WithLayout<JobOptions<'decode'>>,
  context: RunContext & { census?: Census },
): Road<Uint8Array> {
  const { from = 'raw', to = 'json', count } = options;
  const { item, framing, skip, unroll } = formatOf(layoutOption(options, context), options, context);
  const spelling = VALUE_SPELLINGS[to];
  const road: Road<Uint8Array> = {
    from: { name: from, isText: BYTE_SPELLINGS[from].isText },
    to: { name: to, isText: spelling.isText, contentType: spelling.contentType },
    skips: framing?.resync ? 'bytes' : undefined,
    reader: (limits) => BYTE_SPELLINGS[from].reader(limits),
    stage: (output, limits) => {
      const { branch, where, limit, pick } = options;
      const selection = new Selection(item, { branch, unroll, where, limit, pick }, !framing);
      const writer = new ItemWriter(selection, spelling, output, limits);
      const { streaming } = selection;
      const { census } = context;
      // Columns of plain numbers are quicker gathered than interpreted.
      const isBulk = !spelling.isText && !framing && where === undefined && flatParts(selection.shape) !== undefined;
      const reader = new ItemReader(item, framing, {
        maxMessage: limits.maxMessage,
        skip,
        count,
        endsLines: true,
        streaming,
        laneFor: laneMaker(selection, isBulk ? undefined : writer.fast, census),
      });
      return new ReadingStage(reader, {
        get held(): number {
          return writer.held;
        },
        get satisfied(): boolean {
          return writer.satisfied;
        },
        take(found) {
          if (census) census[isUnread(found.batch) ? 'fast' : 'general'] += lengthOf(found.batch);
          return writer.write(found.batch, (index) => placeIn(found, index));
        },
        flush: () => writer.flush(),
        end: () => writer.end(),
      });
    },
  };
  return withLines(road, framing);
}
