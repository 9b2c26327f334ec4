import { Fault } from '../../../bytes/fault.js';
import { fromHex, toHex } from '../../../bytes/hex.js';
import type { FixedType } from '../../../bytes/scalars.js';
import { textBytes } from '../../../bytes/text.js';
import { counted, didYouMean } from '../../../errors.js';
import { decimalToLane } from '../../../kernels/floats.js';
import { shapeOf, typeName } from '../../describe.js';
import { endsAtNul, unitSize } from '../../kinds/text.js';
import { isBool, isFractional, isLeaf, type NumberShape, type Shape } from '../../shape.js';
import { type BytesNode, type Constant, type TextNode, unwrapped } from '../../tree.js';
import { unquote } from '../literals.js';
import { fail, shown, type Token, type TokenCursor } from '../source.js';
import { isNumeral, readInteger } from './integers.js';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function readQuoted(cursor: TokenCursor, example: string): string {
  return cursor.peek().kind === 'quoted' ? unquote(cursor.next()) : cursor.refuse(`quoted text, such as ${example}`);
}

/** Turns a Fault of `work` into a mistake about the token. */
export function about<Result>(token: Token, work: () => Result): Result {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Fault) fail(token, `${token.kind === 'word' ? token.text : shown(token)} ${thrown.message}`);
    throw thrown;
  }
}

function encoded(text: string, encoding: TextNode['encoding'], token: Token): Uint8Array {
  return about(token, () => textBytes(text, encoding));
}

function checkLength(node: TextNode | BytesNode, length: number, token: Token): void {
  const { count } = node;
  const most =
    count.kind === 'fixed'
      ? count.value
      : count.kind === 'prefix'
        ? (shapeOf(count.node) as NumberShape).range?.max
        : undefined;
  const tooShort = node.kind === 'bytes' && count.kind === 'fixed' && length < count.value;
  if (tooShort || (most !== undefined && length > most)) {
    const has = counted(length, node.kind === 'bytes' ? 'byte' : 'code unit');
    fail(token, `${shown(token)} has ${has}, which does not suit ${typeName(node)}; change the length`);
  }
}

function readText(cursor: TokenCursor, node: TextNode): string {
  const token = cursor.peek();
  const text = readQuoted(cursor, '"RIFF"');
  if (text.includes('\0') && endsAtNul(node)) {
    fail(token, `${typeName(node)} ends at its first NUL, so it can never be ${shown(token)}; use bytes`);
  }
  checkLength(node, encoded(text, node.encoding, token).length / unitSize(node.encoding), token);
  return text;
}

/** `0xCAFE`, `"cafe"` or `"RIFF"`. Quoted text is hex unless only its characters make up the length. */
function readBytes(cursor: TokenCursor, node: BytesNode): string {
  const token = cursor.peek();
  let bytes: Uint8Array | undefined;
  if (/^0x/i.test(token.text)) {
    bytes = fromHex(cursor.next().text.slice(2)) ?? fail(token, `${shown(token)} needs two hex digits for each byte`);
  } else {
    const text = readQuoted(cursor, '"RIFF", or hex such as 0x89504e47');
    bytes = text.length === node.size ? undefined : fromHex(text);
    bytes ??= encoded(text, 'latin1', token);
  }
  checkLength(node, bytes.length, token);
  return toHex(bytes);
}

export function readFloat(cursor: TokenCursor, type: FixedType): number {
  const sign = (cursor.accept('-') ?? cursor.accept('+'))?.text === '-' ? -1 : 1;
  const token = cursor.peek();
  if (token.kind !== 'decimal' && !/^\d+(?:e\d+)?$/i.test(token.text)) cursor.refuse('a finite decimal, such as 1.5');
  const value = decimalToLane(cursor.next().text, type);
  return Number.isFinite(value)
    ? sign * value
    : fail(token, `${shown(token)} does not fit ${type.name}; widen the type`);
}

function readBool(cursor: TokenCursor): boolean {
  if (!/^(?:true|false|0|1)$/.test(cursor.peek().text)) cursor.refuse('true or false');
  return /^(?:true|1)$/.test(cursor.next().text);
}

function readNumber(cursor: TokenCursor, shape: NumberShape): Constant {
  const { names, range, time } = shape;
  const token = cursor.peek();
  if (isBool(shape)) return readBool(cursor);
  if (names && (token.kind === 'quoted' || (token.kind === 'word' && !isNumeral(token)))) {
    const name = token.kind === 'quoted' ? unquote(token) : token.text;
    if (names.has(name)) return cursor.next() && name;
    const known = [...names.keys()];
    fail(
      token,
      `the enum has no name ${shown(token)}${didYouMean(name, known) || `; it has ${known.slice(0, 8).join(', ')}`}`,
    );
  }
  if (isFractional(shape)) return readFloat(cursor, shape.type);
  if (token.kind !== 'quoted') return readInteger(cursor, range as NonNullable<typeof range>);
  if (time) return unquote(cursor.next());
  return fail(token, `${typeName(shape.node)} holds a number, not text; for a tag, write ascii[4] = "RIFF"`);
}

function readUuid(cursor: TokenCursor): string {
  const token = cursor.peek();
  const example = '"00112233-4455-6677-8899-aabbccddeeff"';
  const text = readQuoted(cursor, example);
  return UUID.test(text) ? text.toLowerCase() : fail(token, `${shown(token)} is no UUID; write it as ${example}`);
}

/** A value of that shape, as a constant or as the label of a branch. */
export function readConstant(cursor: TokenCursor, shape: Shape): Constant {
  const token = cursor.peek();
  const node = unwrapped(shape.node);
  if (!isLeaf(shape)) {
    fail(token, `${typeName(shape.node)} cannot be a constant; use a number, text, or bytes[2] = 0xCAFE`);
  }
  if (node.kind === 'text') return readText(cursor, node);
  if (node.kind === 'bytes') return readBytes(cursor, node);
  if (shape.kind !== 'number')
    return shape.kind === 'text' && shape.isUuid ? readUuid(cursor) : readQuoted(cursor, '"a"');
  const value = readNumber(cursor, shape);
  const key = about(token, () => shape.keyOf(value));
  if (typeof value === 'number' && key !== value)
    fail(token, `${typeName(node)} has no value ${value}; the nearest is ${key}`);
  return value;
}
