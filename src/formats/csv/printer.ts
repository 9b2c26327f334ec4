import * as op from '../../kernels/interpreter/abi.js';
import { leavesOf, type Member, memberNamed, type RecordShape, type Shape } from '../../layout/index.js';
import type { Coder } from '../fast/coder.js';
import { type Print, type Printer, printNumber, printRun } from '../fast/printer.js';
import { jsonPrinter } from '../json/printer.js';

/** A spreadsheet runs these as formulas. The guard itself is among them, so that reading can always remove one. */
export const NEEDS_GUARD: RegExp = /^[=+\-@\t\r']/;
/** With any delimiter that a spreadsheet may be set to, lest it split a formula out of the cell. */
export const NEEDS_QUOTES: RegExp = /[",;\t\r\n]|^\s|\s$/;

/** Each cell has a comma after it. `shape` is as `inTable` gives it. */
export function csvPrinter(coder: Coder, shape: Shape, quotesEmpty: boolean): Printer {
  // Where a cell may be null, the quotes tell empty text from that.
  const marksEmpty = quotesEmpty || shape.nullable;
  const written = (text: string): string => {
    if (text === '') return marksEmpty ? '""' : '';
    const guarded = NEEDS_GUARD.test(text) ? `'${text}` : text;
    return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  };
  const cell = (write: () => void): void => {
    write();
    coder.say(',');
  };
  const jsonCell = (print: Print): void => {
    const mark = coder.reserve();
    coder.print(op.MARK, { a: mark });
    print(jsonPrinter(coder));
    cell(() => coder.print(op.QUOTE_CELL, { a: mark }));
  };
  const partOf = (part: Shape): Printer => csvPrinter(coder, part, quotesEmpty);
  const memberOf = (name: string): Printer => partOf((memberNamed(shape as RecordShape, name) as Member).shape);
  return {
    nothing: () => leavesOf(shape).map(() => coder.say(',')),
    number: (number) => cell(() => printNumber(coder, number, { quote: '', name: written })),
    span: (run) => cell(() => printRun(coder, run, op.CSV_TEXT, Number(marksEmpty))),
    text: (text) => cell(() => coder.say(written(text))),
    record: (_, members) => members(),
    member: (name, _, print) => print(memberOf(name)),
    absent: (name) => memberOf(name).nothing(),
    list(elements) {
      if (shape.kind === 'list' && shape.length !== null) elements((print) => print(partOf(shape.element)));
      else jsonCell((json) => json.list(elements));
    },
    choice: jsonCell,
  };
}
