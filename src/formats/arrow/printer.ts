import * as op from '../../kernels/interpreter/abi.js';
import { type Operand, registerOperand } from '../../kernels/interpreter/program.js';
import { BOOL, F32, F64, INT } from '../../kernels/simd/abi.js';
import { epochTicks, isBool, type NumberShape, type Shape } from '../../layout/index.js';
import { type Coder, NeverFast } from '../fast/coder.js';
import { type Print, type Printer, putKey } from '../fast/printer.js';
import { jsonPrinter } from '../json/printer.js';
import { cellType } from '../parts.js';

// The columns of a shape, in the order in which each Builder's `addColumns` takes them:
//   where it may be null   a byte for each value, 1 unless it is null; and then
//   number                 its cells
//   text, bytes and JSON   the lengths as u32s; the bytes
//   list                   unless that is fixed, the lengths as f64s; its element's columns
//   record                 its members' columns

type Partly = Partial<Printer> & Pick<Printer, 'nothing'>;

function numberPrinter(coder: Coder, shape: NumberShape): Partly {
  const { time } = shape;
  const type = cellType({ ...shape, nullable: false });
  const [a, b] = [coder.column(), time ? 8 : isBool(shape) ? 1 : type?.size];
  const put = (operand: Operand): void => void coder.do(op.PUT, { a, b, operand });
  if (!type) throw new NeverFast();
  return {
    nothing: () => put(registerOperand(coder.constant(0n))),
    number(number) {
      const { raw, mapping } = number;
      if (time) {
        const ticks = coder.reserve();
        coder.do(op.ADD_EPOCH, { a: ticks, b: coder.constant(epochTicks(time)), operand: raw });
        put(registerOperand(ticks, INT));
      } else if (type.kind !== 'float' || (!mapping.scale && raw.kind === (type.size === 4 ? F32 : F64))) put(raw);
      else if (type.size === 8) put(putKey(coder, number));
      else coder.giveWay();
    },
  };
}

function stringPrinter(coder: Coder): Partly {
  const [b, a] = [coder.column(), coder.column()];
  const put = (): void => void coder.do(op.PUT_SPAN, { a, b });
  const putSaid = (write: () => void): void => {
    const mark = coder.reserve();
    coder.print(op.MARK, { a: mark });
    write();
    coder.print(op.UNSAY, { a: mark });
    put();
  };
  return {
    nothing: () => void coder.do(op.PUT, { a: b, b: 4, operand: registerOperand(coder.constant(0n)) }),
    span({ take }) {
      take();
      put();
    },
    text: (text) => putSaid(() => coder.say(text)),
    choice: (print) => putSaid(() => print(jsonPrinter(coder))),
  };
}

function listPrinter(coder: Coder, element: Shape, length: number | null): Partly {
  const lengths = length ? undefined : coder.column();
  const inner = columnPrinter(coder, element);
  const counter = coder.reserve();
  const start = (count: number): void => void coder.do(op.COPY, { a: counter, b: coder.constant(count) });
  const end = (): void => void coder.do(op.PUT, { a: lengths, b: 8, operand: registerOperand(counter) });
  const counted = (print: Print): void => {
    print(inner);
    if (lengths) coder.do(op.CALCULATE, { a: counter, b: counter, c: coder.constant(1), d: op.ADD });
  };
  return {
    nothing() {
      start(length ?? 0);
      if (lengths) end();
      else coder.loop(() => coder.do(op.REPEAT, { a: counter }), inner.nothing);
    },
    list(elements) {
      if (lengths) start(0);
      elements(counted);
      if (lengths) end();
    },
  };
}

function valuesPrinter(coder: Coder, shape: Shape): Partly {
  if (shape.kind === 'number') return numberPrinter(coder, shape);
  if (shape.kind === 'list') return listPrinter(coder, shape.element, shape.length);
  if (shape.kind !== 'record') return stringPrinter(coder);
  const members = new Map(shape.members.map(({ name, shape: part }) => [name, columnPrinter(coder, part)]));
  return {
    nothing: () => [...members.values()].map((member) => member.nothing()),
    record: (_, print) => print(),
    member: (name, _, print) => print(members.get(name) as Printer),
    absent: (name) => members.get(name)?.nothing(),
  };
}

/** `shape` is as `inTable` gives it. Only the methods that suit it are ever called. */
export function columnPrinter(coder: Coder, shape: Shape): Printer {
  const flags = shape.nullable ? coder.column() : undefined;
  const values = valuesPrinter(coder, shape) as Printer;
  if (!flags) return values;
  const flagged =
    <Given extends unknown[]>(flag: bigint, write: (...given: Given) => void) =>
    (...given: Given): void => {
      coder.do(op.PUT, { a: flags, b: 1, operand: registerOperand(coder.constant(flag), BOOL) });
      write(...given);
    };
  return {
    ...values,
    nothing: flagged(0n, values.nothing),
    number: flagged(1n, values.number),
    span: flagged(1n, values.span),
    text: flagged(1n, values.text),
    record: flagged(1n, values.record),
    list: flagged(1n, values.list),
    choice: flagged(1n, values.choice),
  };
}
