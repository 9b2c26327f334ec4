import { fixedType } from '../../../bytes/scalars.js';
import type { Lane, Order } from '../../../kernels/types.js';
import { arrayNode, scalarNode, textNode } from '../../build.js';
import type { Count, Node, TextNode } from '../../tree.js';
import { checkSize, limited } from '../limits.js';
import { fail, type Spot } from '../source.js';
import type { Abi } from './options.js';

export type { Abi };

export interface Target {
  readonly abi: Abi;
  readonly order: Order;
}

/** A type whose size is known. */
export interface Complete {
  readonly node: Node;
  /** As `sizeof` and `_Alignof` give them. */
  readonly size: number;
  readonly align: number;
  /** Set where an array of it is text. */
  readonly encoding?: TextNode['encoding'];
}

/** `void`, a function, or a tag, which may be defined after its first use. */
export interface Deferred {
  readonly name: string;
  definition?: Complete;
}

export type CType = Complete | Deferred;

export function complete(type: CType, spot: Spot): Complete {
  if ('node' in type) return type;
  return type.definition ?? fail(spot, `${type.name} has no known size here; define it first, or use a pointer to it`);
}

export function numberType(kind: Lane['kind'], size: number, { order }: Target): Complete {
  return { node: scalarNode(fixedType(kind, size, order)), size, align: size };
}

export function longSize({ abi }: Target): number {
  return abi === 'lp64' ? 8 : 4;
}

export function pointerType(target: Target): Complete {
  return numberType('uint', target.abi === 'ilp32' ? 4 : 8, target);
}

/** The kind of an integer, enum or bool type; undefined for all others. */
export function integerKind({ node }: Complete): 'uint' | 'int' | 'bool' | undefined {
  const base = node.kind === 'enum' ? node.base : node;
  const kind = base.kind === 'scalar' ? base.type.kind : undefined;
  return kind === 'uint' || kind === 'int' || kind === 'bool' ? kind : undefined;
}

/** Without a length, a flexible array. */
export function arrayType(element: Complete, length: bigint | undefined, target: Target, spot: Spot): Complete {
  if (element.node.open) fail(spot, 'what ends in a flexible array cannot repeat; give that array a length');
  if (element.size % element.align !== 0) {
    fail(spot, `elements of ${element.size} bytes cannot each be aligned to ${element.align}; wrap them in a struct`);
  }
  if (length === undefined && element.size === 0) fail(spot, 'these elements have no bytes; give the array a length');
  if (length !== undefined && length < 0n) fail(spot, `an array cannot have ${length} elements; check its length`);
  checkSize(length ?? 0, spot);
  const count: Count = length === undefined ? { kind: 'rest' } : { kind: 'fixed', value: Number(length) };
  const node = element.encoding ? textNode(element.encoding, target.order, count) : arrayNode(element.node, count);
  return { node: limited(node, spot), size: node.minSize, align: element.align };
}

/** The type that keywords such as `unsigned long int` make, in whatever order. */
export function keywordType(words: readonly string[], target: Target, spot: Spot): CType {
  const signs = words.filter((word) => word.endsWith('signed'));
  const name = words
    .filter((word) => !signs.includes(word))
    .sort()
    .join(' ');
  if (signs.length === 0) {
    if (name === 'void') return { name };
    if (name === '_Bool') return numberType('bool', 1, target);
    if (name === 'char') return { ...numberType('int', 1, target), encoding: 'latin1' };
    if (name === 'float' || name === 'double') return numberType('float', name === 'float' ? 4 : 8, target);
    if (name === 'double long') fail(spot, 'long double is not supported; read its bytes with uint8_t name[16]');
  }
  const sizes: Record<string, number> = { '': 4, char: 1, short: 2, long: longSize(target), 'long long': 8 };
  const size = sizes[name.replace(/^int\b ?/, '')];
  if (!size || signs.length > 1) fail(spot, `${words.join(' ')} is no C type; check for a missing name or semicolon`);
  return numberType(signs[0] === 'unsigned' ? 'uint' : 'int', size, target);
}

/** The names from `stdint.h`, `stddef.h`, `stdbool.h` and `windows.h`. A `typedef` in the layout replaces them. */
export function standardTypes(target: Target): Map<string, CType> {
  const pointer = pointerType(target).size;
  const rows: [Lane['kind'], number, string][] = [
    ['uint', 1, 'uint8_t uint_least8_t BYTE UCHAR UINT8 BOOLEAN'],
    ['uint', 2, 'uint16_t uint_least16_t WORD USHORT UINT16'],
    ['uint', 4, 'uint32_t uint_least32_t DWORD UINT ULONG UINT32 DWORD32'],
    ['uint', 8, 'uint64_t uint_least64_t uintmax_t QWORD ULONGLONG DWORDLONG UINT64 ULONG64 DWORD64'],
    ['int', 1, 'int8_t int_least8_t INT8'],
    ['int', 2, 'int16_t int_least16_t SHORT INT16'],
    ['int', 4, 'int32_t int_least32_t BOOL INT LONG INT32'],
    ['int', 8, 'int64_t int_least64_t intmax_t LONGLONG INT64 LONG64'],
    ['uint', pointer, 'size_t uintptr_t SIZE_T UINT_PTR ULONG_PTR DWORD_PTR HANDLE PVOID LPVOID'],
    ['int', pointer, 'ssize_t intptr_t ptrdiff_t INT_PTR LONG_PTR'],
    ['float', 4, 'FLOAT'],
    ['float', 8, 'DOUBLE'],
    ['bool', 1, 'bool'],
  ];
  // The C libraries of 32-bit targets disagree on the size of int_fast8_t.
  const fastSizes = { 8: target.abi === 'ilp32' ? 0 : 1, 16: longSize(target), 32: longSize(target), 64: 8 };
  for (const [bits, size] of Object.entries(fastSizes)) {
    if (size > 0) rows.push(['uint', size, `uint_fast${bits}_t`], ['int', size, `int_fast${bits}_t`]);
  }
  const types = new Map<string, CType>([
    ['CHAR', { ...numberType('int', 1, target), encoding: 'latin1' }],
    ['WCHAR', { ...numberType('uint', 2, target), encoding: 'utf16' }],
  ]);
  for (const [kind, size, names] of rows) {
    for (const name of names.split(' ')) types.set(name, numberType(kind, size, target));
  }
  return types;
}
