import * as op from '../../kernels/interpreter/abi.js';
import type { Coder } from '../fast/coder.js';
import { type Printer, printNumber, printRun, type Style } from '../fast/printer.js';

const STYLE: Style = { quote: '"', name: (name) => JSON.stringify(name) };

/** Each member and element has a comma after it, and the last one's is taken back. */
export function jsonPrinter(coder: Coder): Printer {
  const within = (brackets: string, write: () => void): void => {
    coder.say(brackets[0]);
    write();
    coder.trim();
    coder.say(brackets[1]);
  };
  const printer: Printer = {
    nothing: () => coder.say('null'),
    number: (number) => printNumber(coder, number, STYLE),
    span(run) {
      coder.say('"');
      printRun(coder, run, op.JSON_TEXT);
      coder.say('"');
    },
    text: (text) => coder.say(JSON.stringify(text)),
    record: (tuple, members) => within(tuple ? '[]' : '{}', members),
    member(name, tuple, print) {
      if (!tuple) coder.say(`${JSON.stringify(name)}:`);
      print(printer);
      coder.say(',');
    },
    absent: () => undefined,
    list: (elements) => within('[]', () => elements((print) => printer.member('', true, print))),
    choice: (print) => print(printer),
  };
  return printer;
}
