import { BYTE_FORMATS, VALUE_FORMATS } from '../formats/index.js';
import { flatParts } from '../formats/parts.js';
import { type Batch, falliblePart, lengthOf, Packed } from '../layout/index.js';
import { type Census, laneMaker } from './items/fast.js';
import { ItemReader } from './items/reader.js';
import { Selection } from './items/selection.js';
import { placeIn } from './items/source.js';
import { ItemWriter } from './items/writer.js';
import { arrangementOf, layoutOption } from './layout-option.js';
import { withLines } from './lines.js';
import type { RunSpec } from './local-run.js';
import type { JobOptions } from './options.js';
import type { WithLayout } from './protocols.js';
import { ReadingStage } from './reading-stage.js';
import type { RunContext } from './run.js';

/** Whether its items are still in bytes that the general path has had no need to look at. */
function isUnread(batch: Batch): boolean {
  return batch instanceof Packed && !falliblePart(batch.element);
}

export function decodeSpec(
  options: WithLayout<JobOptions<'decode'>>,
  context: RunContext & { census?: Census },
): RunSpec<Uint8Array> {
  const { from = 'raw', to = 'json', count } = options;
  const { item, framing, skip, unroll } = arrangementOf(layoutOption(options, context), options, context);
  const format = VALUE_FORMATS[to];
  const spec: RunSpec<Uint8Array> = {
    from: { name: from, isText: BYTE_FORMATS[from].isText },
    to: { name: to, isText: format.isText, contentType: format.contentType },
    skips: framing?.resync ? 'bytes' : undefined,
    reader: (limits) => BYTE_FORMATS[from].reader(limits),
    stage: (output, limits) => {
      const { branch, where, limit, pick } = options;
      const selection = new Selection(item, { branch, unroll, where, limit, pick }, !framing);
      const writer = new ItemWriter(selection, format, output, limits);
      const { streaming } = selection;
      const { census } = context;
      // Columns of plain numbers are quicker gathered than interpreted.
      const isBulk = !format.isText && !framing && where === undefined && flatParts(selection.shape) !== undefined;
      const reader = new ItemReader(item, framing, {
        maxMessage: limits.maxMessage,
        skip,
        count,
        endsLines: true,
        streaming,
        laneFor: laneMaker(selection, isBulk ? undefined : writer.fast, census),
      });
      return new ReadingStage(reader, {
        selection,
        memory: writer,
        accept(found) {
          if (census) census[isUnread(found.batch) ? 'fast' : 'general'] += lengthOf(found.batch);
          return writer.write(found.batch, (index) => placeIn(found, index));
        },
        flush: () => writer.flush(),
        end: () => writer.end(),
      });
    },
  };
  return withLines(spec, framing);
}
