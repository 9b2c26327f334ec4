import { refuse } from '../definition.js';
import { checkDistinct, checkName } from '../messages.js';
import { block, enumEntry, list, noted, oneLine, unitOf } from '../text.js';
import type { Frame, Signal } from './database.js';

type Order = Signal['order'];

/** Signals that are read as one stream of bits. */
interface Group {
  readonly name: string;
  readonly order: Order;
  readonly signals: Signal[];
}

const GROUP_NAMES = { le: 'intel', be: 'motorola' };
const DEEPEST_MULTIPLEXING = 16;

export function nameOf({ name, longName }: Signal | Frame): string {
  return longName ?? name;
}

/**
 * Where a signal starts in a stream of bits of that order. A database numbers bits upwards within each byte, but `be`
 * reads each byte downwards:
 *
 *     database   7  6  5  4  3  2  1  0   15 14 13 …
 *     be         0  1  2  3  4  5  6  7    8  9 10 …
 *
 * A signal within one byte is the same in both orders, and only starts at its other end.
 */
function positionOf(signal: Signal, order: Order): number {
  const own = signal.order === 'be' ? signal.start + 7 - 2 * (signal.start % 8) : signal.start;
  return order === signal.order ? own : own + 8 - 2 * (own % 8) - signal.width;
}

function crossesBytes(signal: Signal): boolean {
  return (positionOf(signal, signal.order) % 8) + signal.width > 8;
}

/** How long a frame must be to hold the signal. */
export function bytesFor(signal: Signal): number {
  return Math.ceil((positionOf(signal, signal.order) + signal.width) / 8);
}

function checkSignal(signal: Signal): void {
  const { name, width, floatWidth = width, factor, offset } = signal;
  checkName({ ...signal, name: nameOf(signal) });
  if (width === 0) refuse(signal, `the signal ${name} has no bits`);
  if (bytesFor(signal) > 8) refuse(signal, `the signal ${name} does not fit the 8 bytes of a can_frame`);
  if (floatWidth !== width) refuse(signal, `the signal ${name} is a float of ${floatWidth} bits, but has ${width}`);
  if (Number(factor) === 0 || !Number.isFinite(Number(factor) + Number(offset))) {
    refuse(signal, `the signal ${name} has the factor ${factor} and the offset ${offset}, which would lose its value`);
  }
}

/** `1E-006` as `1e-6`, with every digit kept. */
function tidy(numeral: string): string {
  return numeral
    .replace(/e\+?(-?)0*(?=\d)/i, 'e$1')
    .replace(/^(-?)\./, '$10.')
    .replace(/\.(?!\d)/, '');
}

function plus(numeral: string): string {
  if (Number(numeral) === 0) return '';
  return numeral.startsWith('-') ? ` - ${tidy(numeral.slice(1))}` : ` + ${tidy(numeral)}`;
}

function scaleOf({ factor, offset }: Signal): string {
  return `${Number(factor) === 1 ? '' : ` * ${tidy(factor)}`}${plus(offset)}`;
}

/** The entries of a signal's enum, and those that name a value which it cannot have. */
function valueNamesOf({ valueNames = [], width, isSigned, floatWidth }: Signal): [string[], string[]] {
  const [entries, impossible, used] = [[] as string[], [] as string[], new Set<string>()];
  for (const [value, description] of new Map(valueNames)) {
    // The values of a signed signal are often written as their bits, such as 255 for -1.
    const raw = isSigned ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
    const fits = !floatWidth && (value === raw || value === BigInt.asUintN(width, value));
    // A name must tell its value, so that it can be encoded.
    let name = oneLine(description);
    if (name === '') continue;
    while (used.has(name)) name = `${name} (${value})`;
    used.add(name);
    (fits ? entries : impossible).push(enumEntry(name, fits ? raw : value));
  }
  return [entries, impossible];
}

function field(signal: Signal, order: Order, condition: string): string[] {
  const { width, isSigned, floatWidth } = signal;
  // One signed bit is 0 or -1, and the language has no i1.
  const isNegated = isSigned && width === 1;
  const type = `${floatWidth ? 'f' : isSigned && !isNegated ? 'i' : 'u'}${width}`;
  const factor = isNegated ? `-${signal.factor}`.replace('--', '') : signal.factor;
  const [entries, impossible] = valueNamesOf(
    isNegated
      ? { ...signal, isSigned: false, valueNames: signal.valueNames?.map(([value, name]) => [value * value, name]) }
      : signal,
  );
  const start = `${nameOf(signal)}: ${type}`;
  const end = `${scaleOf({ ...signal, factor })}${unitOf(signal.unit)} @${positionOf(signal, order)}${condition}`;
  const lines = noted(entries.length > 0 ? list(`${start}(`, entries, `)${end}`) : [start + end], signal.comment);
  return impossible.length > 0 ? [...lines, `// Names that no ${type} can take: ${impossible.join(', ')}`] : lines;
}

/** For each multiplexed signal, the one that selects it. */
function multiplexersOf({ signals }: Frame): Map<Signal, Signal> {
  const byName = new Map(signals.map((signal) => [signal.name, signal]));
  const tops = signals.filter(({ isMultiplexer, when }) => isMultiplexer && !when);
  const find = (signal: Signal): Signal => {
    const found = signal.multiplexer === undefined ? tops.length === 1 && tops[0] : byName.get(signal.multiplexer);
    return found || refuse(signal, `the signal ${signal.name} is multiplexed, but nothing says by which signal`);
  };
  return new Map(signals.filter(({ when }) => when).map((signal) => [signal, find(signal)]));
}

function conditionOf({ when = [] }: Signal, multiplexer: Signal, path: string): string {
  const { factor, offset, isSigned, width } = multiplexer;
  const isScaled = scaleOf(multiplexer) !== '';
  const raw = isScaled ? `round((${path}${plus(`-${offset}`.replace('--', ''))}) / ${tidy(factor)})` : path;
  const value = isSigned && width === 1 ? `-${raw}` : raw;
  const tests = when.map(([low, high]) =>
    low === high ? `${value} == ${low}` : `${value} >= ${low} && ${value} <= ${high}`,
  );
  return ` if ${tests.join(' || ')}`;
}

/** A condition sees only earlier fields, so each signal follows its multiplexer: in the same group, or a later one. */
function groupsOf({ signals }: Frame, multiplexers: ReadonlyMap<Signal, Signal>): Map<Signal, Group> {
  const usual = (signals.find(crossesBytes) ?? signals[0]).order;
  const groups: Group[] = [];
  const placed = new Map<Signal, Group>();
  const place = (signal: Signal, depth: number): Group => {
    if (depth > DEEPEST_MULTIPLEXING) refuse(signal, `the multiplexers of ${signal.name} select each other`);
    const known = placed.get(signal);
    if (known) return known;
    const multiplexer = multiplexers.get(signal);
    const earliest = multiplexer ? groups.indexOf(place(multiplexer, depth + 1)) : 0;
    const order = crossesBytes(signal) ? signal.order : (groups[earliest]?.order ?? usual);
    let group = groups.slice(earliest).find((each) => each.order === order);
    if (!group) {
      const number = groups.filter((each) => each.order === order).length + 1;
      group = { name: `${GROUP_NAMES[order]}${number > 1 ? number : ''}`, order, signals: [] };
      groups.push(group);
    }
    group.signals.push(signal);
    placed.set(signal, group);
    return group;
  };
  for (const signal of signals) place(signal, 0);
  return placed;
}

/** The type of a frame's data. Signals of both byte orders need a struct each, laid over the same bytes. */
export function signalsType(frame: Frame): string[] {
  if (frame.signals.length === 0) return ['bytes[length]'];
  frame.signals.forEach(checkSignal);
  checkDistinct(frame.signals, (signal) => `the signal ${nameOf(signal)}`);
  const multiplexers = multiplexersOf(frame);
  const groupOf = groupsOf(frame, multiplexers);
  const fields = (group: Group): string[] =>
    group.signals.flatMap((signal) => {
      const multiplexer = multiplexers.get(signal);
      if (!multiplexer) return field(signal, group.order, '');
      const home = groupOf.get(multiplexer);
      const path = `${home === group ? '' : `${home?.name}.`}${nameOf(multiplexer)}`;
      return field(signal, group.order, conditionOf(signal, multiplexer, path));
    });
  const groups = [...new Set(groupOf.values())];
  if (groups.length === 1) return block(`bits ${groups[0].order} {`, fields(groups[0]), '}');
  const structs = groups.flatMap((group) => block(`${group.name}: bits ${group.order} {`, fields(group), '} @0'));
  return block('{', structs, '}');
}
