import type { PathPart } from '../../bytes/fault.js';
import { preview } from '../../formats/preview.js';
import { isLeaf, type Typed, typeName } from '../../layout/index.js';
import { clamp, dataAt, el, withAttributes } from '../dom.js';
import { colourClass } from '../model/columns.js';
import type { Decoding, Selection } from '../model/decoding.js';
import { type Twig, twigsOf } from '../model/tree.js';
import { gridMove, VirtualRows } from './virtual-rows.js';

function nameOf({ steps }: Twig): string {
  const last = steps.at(-1) ?? 'value';
  return typeof last === 'number' ? `[${last}]` : last;
}

function noteOf({ shape }: Typed): string {
  return isLeaf(shape) ? typeName(shape.node).replace(/ unit ".*?"/, '') : '';
}

/** The selected item, with all that is nested in it. */
export class Tree {
  readonly #root: HTMLElement;
  readonly #rows: VirtualRows;
  readonly #onSelect: (item: number, steps: readonly PathPart[]) => void;
  /** Paths that the user has opened or closed. They stay so from item to item. */
  readonly #chosen = new Map<string, boolean>();
  #twigs: Twig[] = [];
  #current = -1;
  #decoding: Decoding | undefined;
  #selection: Selection | undefined;

  constructor(root: HTMLElement, onSelect: (item: number, steps: readonly PathPart[]) => void) {
    this.#root = root;
    this.#onSelect = onSelect;
    this.#rows = new VirtualRows(root, (first, end) =>
      this.#twigs.slice(first, end).map((twig, index) => this.#drawTwig(twig, first + index)),
    );
    root.addEventListener('mousedown', (event) => {
      const index = dataAt(event, 'twig');
      const toggles = index === this.#current || (event.target as Element).matches('.twist');
      if (index !== undefined) this.#choose(index, toggles ? !this.#twigs[index].isOpen : undefined);
    });
    root.addEventListener('keydown', (event) => {
      const move = gridMove(event, this.#rows.visible);
      if (!move || this.#twigs.length === 0) return;
      event.preventDefault();
      const [rows, across] = move;
      const twig = this.#twigs[this.#current];
      if (twig && across === -1 && !twig.isOpen) {
        const parent = this.#twigs.findLastIndex(
          ({ steps }, at) => at < this.#current && steps.length < twig.steps.length,
        );
        this.#choose(parent < 0 ? this.#current : parent);
      } else if (twig && Math.abs(across) === 1) this.#choose(this.#current, across > 0);
      else this.#choose(clamp(this.#current + (rows || across), 0, this.#twigs.length - 1));
    });
  }

  /** Says whether there is an item to show. */
  show(decoding: Decoding | undefined, selection: Selection): boolean {
    const { item, path } = selection;
    const hasMoved = item !== this.#selection?.item || path !== this.#selection.path;
    const isSound = decoding && item >= 0 && item < decoding.items.count;
    this.#decoding = decoding;
    this.#selection = selection;
    this.#twigs = isSound ? twigsOf(decoding.valueOf(item), path, this.#chosen) : [];
    this.#current = this.#twigs.findIndex((twig) => twig.path === path);
    this.#rows.count = this.#twigs.length;
    if (hasMoved) this.#rows.reveal(Math.max(0, this.#current));
    if (this.#current < 0) this.#root.removeAttribute('aria-activedescendant');
    else this.#root.setAttribute('aria-activedescendant', 'tree-current');
    return !!isSound;
  }

  #choose(index: number, isOpen?: boolean): void {
    const { path, steps } = this.#twigs[index];
    // What has been open for the selection's sake would close under the pointer.
    for (const twig of this.#twigs.slice(0, index + 1)) if (twig.isOpen) this.#chosen.set(twig.path, true);
    if (isOpen !== undefined) this.#chosen.set(path, isOpen);
    this.#onSelect(this.#selection?.item as number, steps);
  }

  #drawTwig(twig: Twig, index: number): HTMLElement {
    const { path, steps, typed, isOpen, unlisted } = twig;
    const colour = this.#decoding?.colourOf(this.#selection?.item as number, path) ?? -1;
    const unit = isLeaf(typed.shape) && typed.value !== null ? typed.shape.unit : undefined;
    const value = isOpen && typed.shape.kind === 'record' ? '' : preview(typed) + (unit ? ` ${unit}` : '');
    const parts = unlisted
      ? [el('small', '', `… ${unlisted.toLocaleString('en')} more`)]
      : [
          el('b', '', nameOf(twig)),
          el('code', isOpen === undefined ? '' : 'whole', value),
          el('small', '', noteOf(typed)),
        ];
    const isColoured = colour >= 0 && isOpen === undefined;
    const row = el('div', `twig ${isColoured ? colourClass(colour) : ''}`, el('span', 'twist'), ...parts);
    row.style.setProperty('--depth', String(Math.max(0, steps.length - 1)));
    if (isOpen !== undefined) row.ariaExpanded = String(isOpen);
    if (index === this.#current) withAttributes(row, { id: 'tree-current', 'aria-selected': true });
    return withAttributes(row, { role: 'treeitem', 'aria-level': Math.max(1, steps.length), 'data-twig': index });
  }
}
