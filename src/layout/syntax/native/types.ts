import { ORDERS } from '../../../bytes/scalars.js';
import { counted, didYouMean } from '../../../errors.js';
import type { Order } from '../../../kernels/types.js';
import { typeName } from '../../describe.js';
import { failInContext } from '../../expr/parse.js';
import { arrayNode } from '../../kinds/array.js';
import { streamBitsNode } from '../../kinds/bits.js';
import type { CheckSettings } from '../../kinds/check.js';
import type { Unsized } from '../../kinds/kind.js';
import { measureOf } from '../../kinds/measure.js';
import { paddedNode } from '../../kinds/padded.js';
import { regionNode } from '../../kinds/region.js';
import { shiftedNode } from '../../kinds/shifted.js';
import { streamNode } from '../../kinds/stream.js';
import type { ArrayNode, BitsNode, Count, Holder, Marker, Node } from '../../tree.js';
import { checkSize, limited } from '../limits.js';
import { fail, type Token, type TokenCursor } from '../source.js';
import { readCheck } from './checks.js';
import { about } from './constants.js';
import { prefixOf, readAmount, readMarker, readNumeric, seesPrefix } from './counts.js';
import { readNatural } from './integers.js';
import { CHANGES, type Change, changed, readEnum, readScale } from './mappings.js';
import type { Place } from './names.js';
import type { Scope } from './scope.js';

// A type is its base, then its brackets, and then its modifiers:   u16 [n] * 0.1 unit "V" size len

export interface TypeContext {
  readonly cursor: TokenCursor;
  readonly scope: Scope;
  isDeclared(name: string): boolean;
  /** A struct, a switch, or a type by its name. Whole bytes are measured as that, even within a stream. */
  base(place: Place): { type: Node | Unsized; isBytewise: boolean };
  /** The field whose type is being read. */
  owner(keyword: Token): Pick<CheckSettings, 'field' | 'start'>;
}

/** An `until` can be read only once its element is known, so just its position is noted. */
type Bracket = { readonly opener: Token } & ({ readonly count: Count | Marker } | { readonly until: number });

interface Modifiers {
  readonly changes: Change[];
  check?: (node: Node) => Node;
  size?: { readonly count: Count; readonly isLoose: boolean };
  pad?: number;
}

const KEYWORDS = [...CHANGES.keys(), 'order', 'check', 'size', 'pad'];
const MOST_PADDING = 65_536;

/** How many bits of a byte are taken after `node`. */
export function shiftAfter({ run }: Node): number {
  return run ? (run.shift + run.width) % 8 : 0;
}

export function refuseOpenRun(token: Token, shift: number): never {
  const missing = 8 - shift;
  const gap = `bit fields end ${counted(missing, 'bit')} short of a byte boundary`;
  return failInContext(token, `${gap}; in their struct, follow them with _: u${missing}, or put it all in bits { }`);
}

/** An `order` follows what it applies to, so it is looked for first. */
function orderAhead(cursor: TokenCursor): Order | undefined {
  const opensBody = /^(?:switch|bits)$/i.test(cursor.peek().text);
  let isInBase = opensBody;
  for (let ahead = cursor.past(0); ; ahead = cursor.past(ahead)) {
    const { text, startsLine, kind } = cursor.peek(ahead);
    if (kind === 'end' || ',)]}'.includes(text) || (startsLine && !isInBase && text !== '[' && text !== '('))
      return undefined;
    const order = text === 'order' && ORDERS.find((each) => cursor.sees(each, ahead + 1));
    if (order) return order;
    isInBase &&= text !== '{';
  }
}

function readPrefix(context: TypeContext, place: Place, inBrackets: boolean): Count | undefined {
  const { cursor, scope } = context;
  const token = cursor.peek();
  if (!seesPrefix(cursor, scope, place, context.isDeclared(token.text), inBrackets)) return undefined;
  const { type, isBytewise } = context.base(place);
  const [bracket] = typeof type === 'function' && cursor.sees('[') ? [readBracket(context, place)] : [];
  const node = typeof type === 'function' ? sizedBy(type, bracket, token) : type;
  return prefixOf(isBytewise && place.stream ? shiftedNode(node, place.stream) : node, token);
}

function readBracket(context: TypeContext, place: Place): Bracket {
  const { cursor, scope } = context;
  const end = cursor.position + cursor.past(0);
  const opener = cursor.next();
  if (cursor.accept(']')) return { opener, count: { kind: 'rest' } };
  const next = cursor.peek(1);
  const startsValue = next.kind !== 'mark' || next.text === '!' || next.text === '~';
  if (cursor.sees('until') && (startsValue || (!scope.find('until') && next.text !== ']'))) {
    const until = cursor.position + 1;
    cursor.position = end;
    return { opener, until };
  }
  const isMarker = cursor.sees('to') && (next.kind === 'quoted' || /^0x/i.test(next.text)) && cursor.next();
  const count = isMarker
    ? readMarker(cursor)
    : (readPrefix(context, place, true) ?? readAmount(cursor, scope, 'count', true));
  cursor.expect(']', 'to end the count');
  return { opener, count };
}

function sizedBy(type: Unsized, bracket: Bracket | undefined, start: Token): Node {
  const { text } = start;
  if (!bracket) fail(start, `${text} needs a length: ${text}[16], ${text}[u16] or ${text}[]`);
  if ('until' in bracket)
    fail(bracket.opener, `until ends an array; to end ${text} at a marker, write ${text}[to "\\n"]`);
  return limited(
    about(start, () => type(bracket.count)),
    start,
  );
}

function readModifier(context: TypeContext, keyword: Token, place: Place, modifiers: Modifiers): void {
  const { cursor, scope } = context;
  const change = CHANGES.get(keyword.text);
  if (change) modifiers.changes.push(change(cursor, keyword));
  else if (keyword.text === 'check') modifiers.check = readCheck(cursor, scope, keyword, context.owner(keyword));
  else if (keyword.text === 'order') {
    if (!ORDERS.some((order) => cursor.accept(order))) cursor.refuse(`one of ${ORDERS.join(', ')}`);
  } else if (keyword.text === 'pad') {
    const multiple = readNatural(cursor, 'a number of bytes, as in pad 4');
    if (multiple < 1 || multiple > MOST_PADDING) fail(keyword, `pad takes 1 to ${MOST_PADDING} bytes, as in pad 4`);
    modifiers.pad = Number(multiple);
  } else {
    if (cursor.peek().startsLine)
      fail(keyword, 'size needs an expression or a type on its line, as in size n or size u16');
    const count =
      readPrefix(context, { ...place, stream: undefined, shift: 0 }, false) ?? readAmount(cursor, scope, 'size', false);
    modifiers.size = { count, isLoose: !cursor.peek().startsLine && !!cursor.accept('loose') };
  }
}

function readModifiers(context: TypeContext, place: Place): Modifiers {
  const { cursor } = context;
  const scale = readScale(cursor, context.scope);
  const modifiers: Modifiers = { changes: scale ? [scale] : [] };
  const seen = new Set<string>();
  for (let next = cursor.peek(); !next.startsLine; next = cursor.peek()) {
    if (next.kind === 'mark' && '*/+-'.includes(next.text))
      fail(
        next,
        'a scale comes straight after the type and its brackets, and before its bias, as in u16 * 0.1 - 40 unit "°C"',
      );
    if (!KEYWORDS.includes(next.text)) {
      const advice = next.kind === 'word' && next.text !== 'if' && !cursor.sees(':', 1) && adviceFor(next.text);
      if (advice) fail(next, `${next.text} is no modifier${advice}`);
      break;
    }
    if (seen.has(next.text)) fail(next, `${next.text} is given twice; leave one out`);
    seen.add(next.text);
    readModifier(context, cursor.next(), place, modifiers);
  }
  return modifiers;
}

function adviceFor(word: string): string {
  if (/^(?:scale|factor|offset|bias)$/i.test(word)) return '; write the arithmetic itself, as in u16 * 0.1 - 40';
  return word === 'loose' ? ' by itself; write size n loose' : didYouMean(word, KEYWORDS);
}

function countOf({ cursor, scope }: TypeContext, bracket: Bracket, element: Node): ArrayNode['count'] {
  if ('count' in bracket) {
    if (bracket.count.kind !== 'marker') return bracket.count;
    return fail(bracket.opener, 'only text and bytes end at a marker; for an array, write [until value == 0]');
  }
  const holder: Holder = { node: element };
  const { position } = cursor;
  cursor.position = bracket.until;
  const condition = scope.within(() => readNumeric(cursor, scope, 'condition', true), holder);
  cursor.expect(']', 'to end the condition');
  cursor.position = position;
  return { kind: 'until', condition, element: holder };
}

/** Whether it takes all that is left whatever the data, and not only in some branch or optional field. */
function isAlwaysOpen(node: Node): boolean {
  if (node.kind === 'switch') return node.branches.every((branch) => isAlwaysOpen(branch.node));
  if (node.kind === 'struct') return node.fields.some((field) => !field.condition && isAlwaysOpen(field.node));
  return node.open;
}

function repeat(context: TypeContext, element: Node, brackets: readonly Bracket[], inBits: boolean): Node {
  return brackets.reduceRight((node, bracket) => {
    const { opener } = bracket;
    const count = countOf(context, bracket, node);
    // A list that runs to the end may stop at an element that takes the rest, such as one of an unknown type.
    if (count.kind === 'rest' ? isAlwaysOpen(node) : node.open)
      fail(opener, `${typeName(node)} takes all that is left, so it cannot repeat; give it a count or a size`);
    if (count.kind === 'rest' && node.size === 0) {
      fail(opener, `${typeName(node)} has no bytes, so [] would never reach the end; give a count`);
    }
    return limited(arrayNode(node, count, inBits), opener);
  }, element);
}

/** `u11[16]`: a stream of its own, which is one member of the run. */
function repeatBits(context: TypeContext, member: Node, brackets: readonly Bracket[], start: Token): Node {
  const { shift } = member.run as NonNullable<Node['run']>;
  const { order } = (member.kind === 'mapped' ? member.base : member) as BitsNode;
  const streamed = (node: Node): Node => {
    if (node.kind === 'bits') return streamBitsNode(node.type, node.width, order);
    if (node.kind !== 'mapped') return (node as Node & { inner: Node }).inner;
    const base = streamed(node.base) as BitsNode;
    return { ...node, base, ...measureOf(base) };
  };
  const array = repeat(context, streamed(member), brackets, true);
  if (array.size !== null) return limited(streamNode(array, order, shift), start);
  return failInContext(
    brackets[0].opener,
    `${start.text} is a bit field here, so its array needs a fixed count; or put it in bits { }`,
  );
}

function wrap(inner: Node, { check, size, pad }: Modifiers, { stream }: Place, start: Token): Node {
  let node = check ? check(inner) : inner;
  if (!size && !pad) return node;
  if (node.run && (node.run.shift > 0 || shiftAfter(node) > 0))
    fail(start, 'size and pad count whole bytes, which bit fields are not; put them in bits { }');
  if (stream) node = streamNode(node, stream);
  if (size) {
    if (size.count.kind === 'fixed' && size.count.value < node.minSize && !size.isLoose) {
      fail(
        start,
        `${typeName(node)} takes at least ${counted(node.minSize, 'byte')}, which is more than its size; raise that, or add loose`,
      );
    }
    node = regionNode(node, size.count, size.isLoose);
  }
  if (pad) node = { ...paddedNode(node, pad), run: undefined };
  checkSize(node.minSize, start);
  return stream ? shiftedNode(node, stream) : node;
}

export function readType(context: TypeContext, outer: Place): Node {
  const { cursor } = context;
  const start = cursor.peek();
  const place = { ...outer, order: orderAhead(cursor) ?? outer.order };
  const { stream } = place;
  let { type, isBytewise } = context.base(place);
  if (cursor.sees('(')) type = readEnum(cursor, typeof type === 'function' ? undefined : type, start);
  const brackets: Bracket[] = [];
  while (cursor.sees('[')) {
    // The length of text is read with its bytes.
    const isLength = typeof type === 'function' && !cursor.sees('[', cursor.past(0));
    brackets.push(readBracket(context, { ...place, stream: isLength ? undefined : stream, shift: 0 }));
  }
  let node = typeof type === 'function' ? sizedBy(type, brackets.pop(), start) : type;
  if (typeof type === 'function' && cursor.sees('(') && !cursor.peek().startsLine) node = readEnum(cursor, node, start);
  const modifiers = readModifiers(context, place);
  for (const change of modifiers.changes) node = changed(node, change);
  if (isBytewise && stream) node = shiftedNode(node, stream);
  if (brackets.length > 0)
    node = node.run ? repeatBits(context, node, brackets, start) : repeat(context, node, brackets, !!stream);
  return limited(wrap(node, modifiers, place, start), start);
}
