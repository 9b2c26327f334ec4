import { BytelaneError } from '../../errors.js';
import { BYTE_FORMATS, VALUE_FORMATS } from '../../formats/index.js';
import type { OptionsOf } from '../../jobs/declare.js';
import type { SUBSCRIBE_OPTIONS } from '../../jobs/feed-options.js';
import { Selection } from '../../jobs/items/selection.js';
import type { Found } from '../../jobs/items/source.js';
import { ItemWriter } from '../../jobs/items/writer.js';
import { limitsOf } from '../../jobs/local-run.js';
import { PieceOutput } from '../../jobs/output.js';
import type { Piece, RunContext } from '../../jobs/run.js';
import { lengthOf, type Steps } from '../../layout/index.js';
import type { Definition } from './definition.js';
import { writeFrame } from './publication.js';

/** They are read in one step. */
const LONGEST_CHOICE = 112 * 1024;

type Asked = OptionsOf<typeof SUBSCRIBE_OPTIONS>;

/** What a subscriber asks for. */
export type Wish = Asked & Required<Pick<Asked, 'to'>>;

interface Writer {
  write(found: Found, time: number): Iterable<void>;
  flush(): Iterable<void>;
}

function frameWriter(definition: Definition, { branch, pick, where }: Wish, output: PieceOutput): Writer {
  if (pick !== undefined) throw new BytelaneError('BAD_OPTION', 'to=raw passes whole frames on, so it takes no pick');
  const selection = new Selection(definition.item, { branch, stamp: definition.stamp, where, goesOn: true });
  const isMessageEach = definition.framing?.kind === 'message';
  return {
    *write(found: Found, time: number): Steps {
      const [chosen] = selection.of(found.batch, undefined, time);
      for (const index of chosen ? (chosen.indexes ?? Array(lengthOf(found.batch)).keys()) : []) {
        writeFrame(output.writer, definition, found, index);
        if (isMessageEach || output.full) yield output.cut(isMessageEach);
      }
    },
    flush: () => [],
  };
}

/** Its memory is the collector's, as many sockets read it for as long as each needs. */
function shared(piece: Piece): Piece {
  const bytes = Buffer.from(piece.bytes);
  piece.release();
  return { bytes, endsMessage: piece.endsMessage, release: (): void => {} };
}

/** A feed's items as one wish has them: filtered, picked and written. Every message that it gives holds whole items. */
export class View {
  readonly contentType: string;
  readonly isText: boolean;
  /** What each subscriber gets first, whenever it joins: a CSV header or an Arrow schema. */
  readonly header: readonly Piece[];
  readonly #output: PieceOutput;
  readonly #writer: Writer;

  /** Throws BAD_OPTION for a wish that the layout cannot meet. */
  constructor(definition: Definition, wish: Wish, context: RunContext) {
    const { to, where = '', pick = '' } = wish;
    if (where.length + pick.length > LONGEST_CHOICE) {
      const detail = `a subscriber's where and pick have at most ${LONGEST_CHOICE} characters; ask for less`;
      throw new BytelaneError('TOO_LARGE', detail);
    }
    const output = new PieceOutput(context.pool, true);
    ({ contentType: this.contentType, isText: this.isText } = to === 'raw' ? BYTE_FORMATS.raw : VALUE_FORMATS[to]);
    this.#output = output;
    if (to === 'raw') this.#writer = frameWriter(definition, wish, output);
    else {
      const { item, unroll, stamp } = definition;
      const selection = new Selection(item, { ...wish, unroll, stamp, goesOn: true });
      const items = new ItemWriter(selection, VALUE_FORMATS[to], output, limitsOf(context));
      items.begin();
      this.#writer = { write: ({ batch }, time) => items.write(batch, undefined, time), flush: () => items.flush() };
    }
    output.cut();
    this.header = [...this.#ready()];
  }

  /** Yields finished pieces, and undefined for each chance to pause. The rest waits for more items, or for `flush`. */
  *write(found: Found, time: number): Generator<Piece | undefined, void> {
    for (const _step of this.#writer.write(found, time)) {
      yield* this.#ready();
      yield undefined;
    }
  }

  *flush(): Generator<Piece, void> {
    for (const _step of this.#writer.flush()) yield* this.#ready();
    this.#output.cut();
    yield* this.#ready();
  }

  close(): void {
    this.#output.clear();
  }

  *#ready(): Generator<Piece, void> {
    for (let piece = this.#output.take(); piece; piece = this.#output.take()) yield shared(piece);
  }
}
