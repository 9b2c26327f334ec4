import { BytelaneError } from '../../errors.js';
import type { Steps } from '../../layout/index.js';
import { byId } from '../dom.js';
import type { Decoding, Selection } from '../model/decoding.js';
import { findBytes, findValue, type Match, needlesOf } from '../model/search.js';
import { Slices } from '../slices.js';

export interface Searched {
  readonly bytes: Uint8Array;
  readonly decoding: Decoding | undefined;
  readonly selection: Selection;
}

export interface FinderEvents {
  onBytes(match: Match): void;
  onValue(selection: Selection): void;
}

const EXAMPLES: Readonly<Record<string, string>> = { hex: 'aa 55', text: 'RIFF', number: '21.5', value: 'idle' };

/** The Find box. Enter goes to the next match, and round to the first. */
export function addFinder(searched: () => Searched, events: FinderEvents): void {
  const box = byId<HTMLInputElement>('find');
  const kind = byId<HTMLSelectElement>('find-kind');
  const slices = new Slices();
  let isRepeated = false;

  function* search(): Steps {
    const { bytes, decoding, selection } = searched();
    if (kind.value === 'value') {
      if (!decoding) throw new BytelaneError('BAD_OPTION', 'Values need a layout. Without one, look for a number.');
      const found = yield* findValue(decoding, box.value, selection);
      if (searched().decoding !== decoding) return;
      if (found) return events.onValue(found);
    } else {
      const match = yield* findBytes(bytes, needlesOf(kind.value, box.value), selection.offset + Number(isRepeated));
      isRepeated = true;
      if (match) return events.onBytes(match);
    }
    throw new BytelaneError('NOT_FOUND', 'Not found.');
  }

  const restart = (): void => {
    slices.stop();
    isRepeated = false;
    box.setCustomValidity('');
    box.placeholder = `Find, such as ${EXAMPLES[kind.value]}`;
  };
  box.addEventListener('input', restart);
  kind.addEventListener('input', restart);
  box.addEventListener('keydown', async ({ key }) => {
    if (key !== 'Enter' || box.value === '') return;
    box.setCustomValidity('');
    try {
      await slices.run(search());
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      box.setCustomValidity(error.detail);
      box.reportValidity();
    }
  });
  restart();
}
