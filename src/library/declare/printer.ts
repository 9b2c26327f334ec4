import { arrayClassOf, isWide } from '../../bytes/scalars.js';
import type { Key } from '../../layout/index.js';
import {
  isBool,
  isWorkedOut,
  type Member,
  mayOverlap,
  type NumberShape,
  numberType,
  type RecordShape,
  type Shape,
  unwrapped,
} from '../../layout/index.js';
import { type Cases, casesOf } from './cases.js';

/** A type as the members of a union. */
export type Union = readonly string[];

export function written(union: Union): string {
  return [...new Set(union)].join(' | ') || 'never';
}

export function arrayOf(union: Union): string {
  return union.length === 1 && !/^\} & /m.test(union[0]) ? `${union[0]}[]` : `(${written(union)})[]`;
}

export function objectOf(members: readonly (readonly [name: string, type: string, isOptional?: boolean])[]): string {
  const lines = members.map(([name, type, isOptional]) => {
    const key = /^[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name);
    return `  ${key}${isOptional ? '?' : ''}: ${type.replaceAll('\n', '\n  ')};\n`;
  });
  return lines.length === 0 ? '{}' : `{\n${lines.join('')}}`;
}

function namesOf(shape: Shape): [name: string, value: Key][] {
  return shape.kind === 'number' ? [...(shape.names ?? [])] : [];
}

/** Writes TypeScript for the values of shapes: as they are decoded, or as `encodeOne` takes them. */
export class TypePrinter {
  /** The types that it has named from the package. */
  readonly imports: Set<string>;
  /** Those of the layout's types that hold themselves, and so need a name. */
  readonly aliases = new Map<string, string>();
  readonly #isInput: boolean;

  constructor(isInput: boolean, imports: Set<string>) {
    this.#isInput = isInput;
    this.imports = imports;
  }

  of(shape: Shape): Union {
    const union = this.#present(shape);
    return shape.nullable && !union.includes('null') ? [...union, 'null'] : union;
  }

  /** A list of such values, which may have a name. */
  listOf(element: Shape, union: Union = this.of(element)): string {
    if (this.#isInput) return `${this.#imported('ListOf')}<${written(union)}>`;
    const type = numberType(element);
    return (type && arrayClassOf(type)?.name) ?? arrayOf(union);
  }

  #imported(name: string): string {
    this.imports.add(name);
    return name;
  }

  #present(shape: Shape): Union {
    switch (shape.kind) {
      case 'number':
        return [...namesOf(shape).map(([name]) => JSON.stringify(name)), ...this.#number(shape)];
      case 'text':
        return ['string'];
      case 'bytes':
        return this.#isInput ? ['Uint8Array', 'string'] : ['Uint8Array'];
      case 'list':
        return [this.listOf(shape.element)];
      case 'record':
        return [this.#record(shape)];
      case 'choice':
        return shape.branches.flatMap((branch) => this.of(branch.shape));
      case 'any':
        return [this.#isInput ? 'object' : this.#imported('Row')];
      case 'repeat':
        return [this.#alias(shape.name, shape.target as Shape)];
    }
  }

  #number(shape: NumberShape): Union {
    if (shape.time) return ['string'];
    if (isBool(shape)) return ['boolean'];
    return !isWide(shape.type) ? ['number'] : this.#isInput ? ['bigint', 'number'] : ['bigint'];
  }

  #alias(name: string, target: Shape): string {
    const alias = `${this.#isInput ? 'Input' : 'Item'}_${name}`;
    if (!this.aliases.has(alias)) this.aliases.set(alias, '').set(alias, written(this.of(target)));
    return alias;
  }

  #record(shape: RecordShape): string {
    if (shape.tuple) return `[${shape.members.map((member) => written(this.of(member.shape))).join(', ')}]`;
    const cases = casesOf(shape);
    const mayBeLeftOut = omissible(shape);
    const varying = new Set(cases && [cases.selector, ...cases.switches]);
    const entry = (member: Member, union: Union): [string, string, boolean] => [
      member.name,
      written(union),
      member.isOptional || (this.#isInput && (member.isDerived || mayBeLeftOut.has(member.name))),
    ];
    const common = shape.members.filter((member) => !varying.has(member));
    const fixed = objectOf(common.map((member) => entry(member, this.of(member.shape))));
    if (!cases) return fixed;
    const members = cases.cases.flatMap(({ keys, taken }) => {
      const { selector, switches } = cases;
      const values = keys.length > 0 ? keys.map((key) => this.#shown(selector.shape, [key])) : [this.#others(cases)];
      const branches = taken.map((shapes) => shapes.flatMap((each) => this.of(each)));
      const entries = switches.map((member, index) => entry(member, branches[index]));
      if (values.length === 1) return values[0].length === 0 ? [] : objectOf([entry(selector, values[0]), ...entries]);
      // A member for each label, which the compiler can then tell apart; the branch is written once.
      const labels = values.map((union) => objectOf([entry(selector, union)]).replace(/;?\n */g, ' '));
      return `((${written(labels)}) & ${objectOf(entries)})`;
    });
    return common.length === 0 ? `(${written(members)})` : `${fixed} & (${written(members)})`;
  }

  #shown(shape: Shape, keys: readonly Key[], withNumbers: boolean = this.#isInput): Union {
    const names = namesOf(shape);
    return keys.flatMap((key) => {
      const own = names.filter(([, value]) => value === key).map(([name]) => JSON.stringify(name));
      const bare = isBool(shape) ? String(key !== 0) : typeof key === 'string' ? JSON.stringify(key) : String(key);
      return own.length === 0 || withNumbers ? [...own, bare] : own;
    });
  }

  /** The values of the selector that are no label. */
  #others({ selector: { shape }, keys }: Cases): Union {
    const listed = new Set(this.#shown(shape, keys, false));
    const few = this.#isInput ? undefined : smallDomain(shape);
    return this.of(shape)
      .flatMap((type) => (type === 'boolean' ? ['true', 'false'] : type))
      .filter((type) => !listed.has(type))
      .map((type) => (few && type !== 'null' ? `Exclude<${this.#imported(few)}, ${written([...listed])}>` : type));
  }
}

/** The name of a union of all its values, where there are few enough. */
function smallDomain(shape: Shape): string | undefined {
  const { node } = shape;
  if (node.kind === 'text') return node.encoding === 'ascii' && node.size === 1 ? 'AsciiCharacter' : undefined;
  const isByte = shape.kind === 'number' && arrayClassOf(shape.type) === Uint8Array;
  return isByte && !shape.names && !isBool(shape) ? 'Byte' : undefined;
}

/** The fields that `encode` can work out from a length, or from others that share their bytes. */
function omissible({ node }: RecordShape): Set<string> {
  const struct = unwrapped(node);
  if (struct.kind !== 'struct') return new Set();
  const overlaps = mayOverlap(struct);
  return new Set(struct.fields.filter((field) => overlaps || isWorkedOut(field)).map(({ name }) => name));
}
