// Pieces of layout text, as lists of lines.

const WIDTH = 110;
const LONGEST_NOTE = 70;

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function block(opening: string, lines: readonly string[], closing: string): string[] {
  return [opening, ...indented(lines), closing];
}

/** A list with commas between `opening` and `closing`: on one line where it fits, and otherwise on full lines. */
export function list(opening: string, entries: readonly string[], closing: string): string[] {
  const whole = `${opening}${entries.join(', ')}${closing}`;
  if (whole.length <= WIDTH) return [whole];
  const lines: string[] = [];
  for (const [index, entry] of entries.entries()) {
    const piece = index < entries.length - 1 ? `${entry},` : entry;
    const fits = index > 0 && lines[lines.length - 1].length + piece.length < WIDTH;
    lines.push(fits ? `${lines.pop()} ${piece}` : piece);
  }
  return block(opening, lines, closing);
}

/** Adds the start of a description to the first line, as a comment. Whole ones would not fit a request. */
export function noted([first, ...rest]: readonly string[], description: string | undefined): string[] {
  const note = oneLine(description ?? '').replace(/(?<=\w\w\.) [A-Z].*/, '');
  const shown = note.length > LONGEST_NOTE ? `${note.slice(0, note.lastIndexOf(' ', LONGEST_NOTE) + 1)}…` : note;
  return [note ? `${first}  // ${shown}` : first, ...rest];
}

export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

/** The name of an enum's value, in quotes where it needs them. */
export function enumEntry(name: string, value: bigint): string {
  return `${/^[a-z]\w*$/i.test(name) ? name : JSON.stringify(name)}=${value}`;
}

export function unitOf(unit: string | undefined): string {
  return unit?.trim() ? ` unit ${JSON.stringify(oneLine(unit))}` : '';
}

export function heading(title: string, path: string, without: readonly string[]): string[] {
  const file = oneLine(path.split(/[\\/]/).pop() ?? path);
  const leftOut = without.length > 0 ? [`// Left out: ${oneLine(without.join(', '))}.`] : [];
  return [`// ${title}, imported from ${file}.`, ...leftOut];
}
