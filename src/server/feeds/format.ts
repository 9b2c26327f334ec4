import type { Framing } from '../../framing/syntax.js';
import type { OptionsOf } from '../../jobs/declare.js';
import { ItemReader } from '../../jobs/items/reader.js';
import { arrangementOf, layoutOption } from '../../jobs/layout-option.js';
import { limitsOf } from '../../jobs/local-run.js';
import { ITEM_OPTIONS, JOB_OPTIONS } from '../../jobs/options.js';
import type { WithLayout } from '../../jobs/protocols.js';
import type { RunContext } from '../../jobs/run.js';
import type { Node } from '../../layout/index.js';
import { refuse } from './setting.js';
import type { FeedSource } from './sources/types.js';

export const FORMAT_OPTIONS = { framing: JOB_OPTIONS.decode.framing, ...ITEM_OPTIONS } as const;

/** How a device's bytes are read. */
export interface DeviceFormat {
  readonly item: Node;
  readonly framing: Framing | undefined;
  /** The array whose elements are the items that subscribers get. */
  readonly unroll?: string;
  /** The field that is added for the time of arrival. */
  readonly stamp?: string;
  /** Bytes before the first frame of each input. */
  readonly skip?: number;
  /** A reader for one input: a connection, a message or a body. `skip` replaces the format's own. */
  reader(skip?: number): ItemReader;
}

export function readFormat(
  options: WithLayout<OptionsOf<typeof FORMAT_OPTIONS>> & Pick<DeviceFormat, 'stamp' | 'skip'>,
  context: RunContext,
): DeviceFormat {
  const { item, framing, unroll, ...format } = arrangementOf(
    layoutOption(options, { ...context, isRequest: false }),
    options,
    context,
  );
  const limits = limitsOf(context);
  const reader = (skip = format.skip): ItemReader => new ItemReader(item, framing, { ...limits, skip });
  // A layout that needs framing is refused now, rather than when a device connects.
  reader();
  return { item, framing, unroll, stamp: options.stamp, skip: format.skip, reader };
}

/** Whether a device's whole connection is one item, which is most often a forgotten framing. */
export function waitsForHangUp({ framing, item }: DeviceFormat, { carries }: FeedSource): boolean {
  return carries !== 'messages' && (framing ? framing.kind === 'message' : item.needsEnd);
}

export function checkEnds(format: DeviceFormat, source: FeedSource): void {
  if (source.carries !== 'endless' || !waitsForHangUp(format, source)) return;
  refuse('a serial line has no end, so its items need one; give it a framing, such as lines');
}
