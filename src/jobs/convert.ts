import { EXACT } from '../bytes/arrays.js';
import { BytelaneError, locate } from '../errors.js';
import { BYTE_FORMATS } from '../formats/index.js';
import type { ByteFormat } from '../formats/types.js';
import type { Framing } from '../framing/syntax.js';
import { passOn } from '../framing/wire.js';
import type { Order } from '../kernels/types.js';
import {
  choiceOf,
  lengthOf,
  type Node,
  parseLayout,
  type Rule,
  type Steps,
  settingsOf,
  UnknownType,
} from '../layout/index.js';
import { ByteOutput } from './byte-output.js';
import { ItemConverter } from './items/converter.js';
import { ItemReader } from './items/reader.js';
import { namesIn, Selection } from './items/selection.js';
import { type Found, placeIn } from './items/source.js';
import { arrangementOf, framingOption, layoutOption } from './layout-option.js';
import { withLines } from './lines.js';
import type { RunSpec } from './local-run.js';
import type { JobOptions } from './options.js';
import type { PieceOutput } from './output.js';
import { type ItemStage, ReadingStage } from './reading-stage.js';
import type { RunContext } from './run.js';

type Options = JobOptions<'convert'>;

const NEED_LAYOUT = [
  'into',
  'scale',
  'bias',
  'min',
  'max',
  'fields',
  'round',
  'overflow',
  'where',
  'align',
  'type',
  'abi',
  'define',
  'pack',
] as const;

function needsLayout(option: string): BytelaneError {
  return new BytelaneError('BAD_OPTION', `${option} needs layout, which says what the input's bytes are`);
}

function ruleOf(options: Options): Rule {
  const { scale = 1, bias = 0, min = EXACT.min, max = EXACT.max, round = 'nearest', overflow = 'error' } = options;
  if (min > max) throw new BytelaneError('BAD_OPTION', `min is ${min}, which is above max, ${max}; swap them`);
  return { scale, bias, min: Number(min), max: Number(max), bounds: [min, max], round, overflow };
}

function stageOf(output: ByteOutput, selection: Selection, accept: (found: Found) => Iterable<void>): ItemStage {
  return {
    selection,
    accept,
    flush: () => output.flush(),
    salvage: () => output.end(),
    end: () => output.end(),
  };
}

/** Hands on each frame's payload, or where the framing is `kept`, the whole frame as it came. */
function* copyFrames(found: Found, count: number, output: ByteOutput, kept?: Framing): Steps {
  for (let index = 0; index < count; index++) {
    try {
      if (kept) passOn(output.writer, kept, found.bytes.subarray(...found.frameAt(index)));
      else output.putItem(found.payloads.subarray(...found.itemAt(index)));
    } catch (thrown) {
      throw locate(thrown, placeIn(found, index));
    }
    if (output.full) yield* output.send();
  }
}

/** Without a layout, an item is a frame; with no framing either, a byte, or the whole input if that is to be framed. */
function bytesStage(
  options: Options,
  framing: Framing | undefined,
  reframe: Framing | undefined,
  open: Opener,
  maxMessage: number,
): ReadingStage {
  const unused = NEED_LAYOUT.find((name) => options[name] !== undefined);
  if (unused) throw needsLayout(unused);
  if (framing?.kind === 'layout') throw needsLayout('framing=layout');
  const reading = { maxMessage, skip: options.skip, count: options.count, endsLines: true };
  const item = parseLayout(framing || reframe ? 'bytes[]' : 'u8');
  const selection = new Selection(item, { limit: options.limit });
  const wanted = ({ batch }: Found): number =>
    [...selection.of(batch)].reduce((sum, chosen) => sum + (chosen ? lengthOf(chosen.batch) : 0), 0);
  if (!framing && !reframe) {
    if (options.intoOrder) throw needsLayout('intoOrder');
    const output = open(undefined);
    return new ReadingStage(
      new ItemReader(item, undefined, reading),
      stageOf(output, selection, (found) =>
        output.pass(found.bytes.subarray(0, wanted(found)), (options.from ?? 'raw') !== 'raw'),
      ),
    );
  }
  const keepsFrames = options.reframe === undefined && options.intoOrder === undefined && framing?.kind !== 'message';
  const output = open(keepsFrames ? undefined : reframe);
  const reader = new ItemReader(item, framing, reading);
  return new ReadingStage(
    reader,
    stageOf(output, selection, (found) => copyFrames(found, wanted(found), output, keepsFrames ? framing : undefined)),
  );
}

/** `type` picks from `into` too. Where `layout` has that type, `into` need not. */
function intoOption(options: Options & { layout: string }, item: Node, context: RunContext): Node {
  try {
    return layoutOption(options, context);
  } catch (error) {
    if (error instanceof UnknownType && choiceOf(item)) return layoutOption({ ...options, type: undefined }, context);
    throw error;
  }
}

/** How the input is read and the output written. What neither an option nor `into` sets is as the input has it. */
function sidesOf(
  options: Options,
  context: RunContext,
): { item?: Node; into?: Node; framing?: Framing; reframe?: Framing; skip?: number } {
  const { layout, order, intoOrder = order, skip } = options;
  const reframing = options.reframe ?? options.framing;
  if (layout === undefined) {
    return {
      framing: framingOption(options.framing, order, context),
      reframe: framingOption(reframing, intoOrder, context),
      skip,
    };
  }
  const item = layoutOption({ ...options, layout }, context);
  const inherited = settingsOf(item);
  const intoWith = (given?: Order): Node =>
    intoOption({ ...options, layout: options.into ?? layout, order: given }, item, context);
  const alone = intoWith(intoOrder);
  const own = settingsOf(alone);
  const outputOrder = intoOrder ?? own.order ?? inherited.order;
  const into = outputOrder === (intoOrder ?? own.order) ? alone : intoWith(outputOrder);
  const output = arrangementOf(
    into,
    { order: outputOrder, framing: reframing ?? (own.framing ? undefined : inherited.framing) },
    context,
  );
  return { ...arrangementOf(item, options, context), into, reframe: output.framing };
}

type Opener = (framing: Framing | undefined) => ByteOutput;

export function convertSpec(options: Options, context: RunContext): RunSpec<Uint8Array> {
  const { from = 'raw', to = 'raw', count, fields, where, limit } = options;
  const { item, into, framing, reframe, skip } = sidesOf(options, context);
  const format: ByteFormat = BYTE_FORMATS[to];
  const spec: RunSpec<Uint8Array> = {
    from: { name: from, isText: BYTE_FORMATS[from].isText },
    to: { name: to, isText: format.isText, contentType: format.contentType },
    skips: framing?.resync ? 'bytes' : undefined,
    reader: (limits) => BYTE_FORMATS[from].reader(limits),
    stage: (pieces: PieceOutput, { maxMessage }) => {
      const open: Opener = (outputFraming) => new ByteOutput(pieces, format, outputFraming);
      if (!item || !into) return bytesStage(options, framing, reframe, open, maxMessage);
      const selection = new Selection(item, { where, limit });
      const output = open(reframe);
      const converter = new ItemConverter(item, into, output, {
        rule: ruleOf(options),
        fields: fields === undefined ? undefined : namesIn(fields),
        selection,
        maxMessage,
        keepsFraming: options.reframe === undefined,
      });
      const reader = new ItemReader(item, framing, { maxMessage, skip, count, keepsStored: true, endsLines: true });
      return new ReadingStage(
        reader,
        stageOf(output, selection, (found) => converter.convert(found)),
      );
    },
  };
  return withLines(spec, framing);
}
