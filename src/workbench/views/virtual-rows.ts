import { clamp, el, oncePerFrame } from '../dom.js';

/** As `--row` in the styles. */
export const ROW_HEIGHT = 22;
/** Browsers refuse taller elements, so beyond this the scroll bar is scaled. */
const TALLEST = 4_000_000;

/** A scrolling list of any length, of which only the rows in sight exist. */
export class VirtualRows {
  /** The row at the top. */
  first = 0;
  /** Draws the rows in sight again, before the next paint. */
  readonly refresh: () => void;
  readonly #scroller: HTMLElement;
  readonly #track = el('div', 'track');
  readonly #sheet = el('div', 'sheet');
  readonly #headerRows: number;
  #count = 0;
  /** The scroll position that agrees with `first`. */
  #scrollTop = 0;
  #wheeled = 0;

  /** `draw` gives the header's rows, then those from `first` up to `end`. */
  constructor(scroller: HTMLElement, draw: (first: number, end: number) => Node[], headerRows = 0) {
    this.#scroller = scroller;
    this.#headerRows = headerRows;
    this.refresh = oncePerFrame(() => {
      this.#follow();
      this.#sheet.style.height = `${scroller.clientHeight}px`;
      this.#track.style.height = `${this.#range + scroller.clientHeight}px`;
      this.#sheet.replaceChildren(...draw(this.first, Math.min(this.#count, this.first + this.visible + 1)));
    });
    this.#track.append(this.#sheet);
    scroller.append(this.#track);
    scroller.addEventListener('scroll', this.refresh);
    scroller.addEventListener('wheel', (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => this.scrollTo(this.first)).observe(scroller);
  }

  /** Rows that fit whole. */
  get visible(): number {
    return Math.max(1, Math.floor(this.#scroller.clientHeight / ROW_HEIGHT) - this.#headerRows);
  }

  get count(): number {
    return this.#count;
  }

  set count(count: number) {
    this.#follow();
    this.#count = count;
    this.scrollTo(this.first);
  }

  scrollTo(row: number): void {
    this.first = clamp(row, 0, this.#lastFirst);
    this.#track.style.height = `${this.#range + this.#scroller.clientHeight}px`;
    const top = (this.first * this.#range) / (this.#lastFirst || 1);
    // Setting it needlessly would fight a drag of the scroll bar.
    if (Math.abs(top - this.#scroller.scrollTop) >= ROW_HEIGHT || this.first === 0) this.#scroller.scrollTop = top;
    this.#scrollTop = this.#scroller.scrollTop;
    this.refresh();
  }

  /** Scrolls as little as shows the row, or after a jump, so that the rows around it show too. */
  reveal(row: number): void {
    this.#follow();
    const nearest = clamp(this.first, row - this.visible + 1, row);
    this.scrollTo(Math.abs(nearest - this.first) > this.visible ? row - Math.floor(this.visible / 3) : nearest);
  }

  get #lastFirst(): number {
    return Math.max(0, this.#count - this.visible);
  }

  get #range(): number {
    return Math.min(this.#lastFirst * ROW_HEIGHT, TALLEST);
  }

  /** Takes up any scrolling that the user has done. */
  #follow(): void {
    const { scrollTop } = this.#scroller;
    if (scrollTop === this.#scrollTop) return;
    this.#scrollTop = scrollTop;
    this.first = clamp(Math.round((scrollTop / (this.#range || 1)) * this.#lastFirst), 0, this.#lastFirst);
  }

  /** A scaled scroll bar would make the wheel leap over rows. */
  #wheel(event: WheelEvent): void {
    if (this.#range < TALLEST || event.ctrlKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
    event.preventDefault();
    this.#wheeled += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY / ROW_HEIGHT : event.deltaY;
    const rows = Math.trunc(this.#wheeled);
    this.#wheeled -= rows;
    this.scrollTo(this.first + rows);
  }
}

/** How far a key moves in a grid, in rows and columns; infinite for "to the end". */
export function gridMove(event: KeyboardEvent, page: number): [rows: number, columns: number] | undefined {
  const far = event.ctrlKey || event.metaKey ? Infinity : 0;
  const moves: Record<string, [number, number]> = {
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    PageUp: [-page, 0],
    PageDown: [page, 0],
    Home: [-far, -Infinity],
    End: [far, Infinity],
  };
  return event.altKey ? undefined : moves[event.key];
}
