import type { Meter } from '../c/meter.js';
import { type DeclaredMember, recordType } from '../c/records.js';
import { attempt, insist, Refusal, refuse, Undeclared } from '../c/refusal.js';
import type { Target } from '../c/target.js';
import type { Token } from '../c/tokens.js';
import { arrayType, numberType, opaqueType, pointerType, type Sized } from '../c/types.js';
import type { Names, Reference } from './names.js';
import type { Attributes, Container, Field } from './outline.js';

// The layout that Marshal.StructureToPtr writes. Once each field has its native type, it is placed as in C.

/** The arguments of an attribute, by the index of their first token. The one without a name is `''`. */
type Arguments = ReadonlyMap<string, number>;

/** The sizes that `MarshalAs` can state for a number, which must be its own. */
const STATED_SIZES: Readonly<Record<string, number>> = {
  I1: 1,
  U1: 1,
  I2: 2,
  U2: 2,
  I4: 4,
  U4: 4,
  R4: 4,
  Error: 4,
  I8: 8,
  U8: 8,
  R8: 8,
};
const STRING_POINTER = /^(?:LPStr|LPWStr|LPTStr|LPUTF8Str|BStr|AnsiBStr|TBStr)$/;

export class Marshaller {
  readonly #names: Names;
  readonly #target: Target;
  readonly #meter: Meter;
  readonly #pack: number | undefined;
  readonly #types = new Map<Container, Sized | Refusal>();

  constructor(names: Names, target: Target, meter: Meter, pack: number | undefined) {
    this.#names = names;
    this.#target = target;
    this.#meter = meter;
    this.#pack = pack;
  }

  typeOf(owner: Container): Sized {
    const { name, keyword, refusal } = owner;
    if (!this.#types.has(owner)) {
      this.#types.set(owner, new Refusal(name, `${name.text} holds itself; use a pointer to it`));
      this.#types.set(owner, refusal ?? attempt(() => (keyword === 'enum' ? this.#enum(owner) : this.#record(owner))));
    }
    return insist(this.#types.get(owner) as Sized | Refusal);
  }

  #enum(owner: Container): Sized {
    const names = this.#names.namesOf(owner);
    return { ...this.#names.baseOf(owner), names: names.size > 0 ? names : undefined };
  }

  #arguments(attributes: Attributes, name: string): Arguments {
    const { cursor } = this.#names;
    const opener = attributes.get(name) ?? -1;
    const found = new Map<string, number>();
    if (opener < 0) return found;
    for (let at = opener + 1; at < cursor.after(opener) - 1; at = cursor.after(at)) {
      this.#meter.spend(1, cursor.tokens[at]);
      if (at > opener + 1 && cursor.tokens[at - 1].text !== ',') continue;
      const follower = cursor.tokens[at + 1].text;
      found.set(follower === '=' ? cursor.tokens[at].text : '', follower === '=' || follower === ':' ? at + 2 : at);
    }
    return found;
  }

  /** The last part of a name such as `UnmanagedType.U1`. */
  #word(index: number | undefined, owner: Container): string | undefined {
    return index === undefined
      ? undefined
      : this.#names.at(index, () => this.#names.read({ owner, origin: owner.origin }).token.text);
  }

  #count(index: number | undefined, owner: Container): number | undefined {
    const { cursor } = this.#names;
    if (index === undefined) return undefined;
    return this.#names.at(index, () => {
      const start = cursor.peek();
      const { value } = this.#names.integer({ owner, origin: owner.origin });
      if (!/^[,)\]]$/.test(cursor.peek().text)) cursor.refuse('the end of the number');
      return value >= 0n && value < 2n ** 31n
        ? Number(value)
        : refuse(start, `this must be from 0 to 2^31 - 1, not ${value}`);
    });
  }

  #record(owner: Container): Sized {
    const { name, keyword, attributes, fields } = owner;
    const layout = this.#arguments(attributes, 'StructLayout');
    const kind = this.#word(layout.get(''), owner) ?? (keyword === 'struct' ? 'Sequential' : 'Auto');
    if (kind !== 'Sequential' && kind !== 'Explicit') {
      refuse(name, `${name.text} has no fixed layout; give it [StructLayout(LayoutKind.Sequential)]`);
    }
    const pack = this.#count(layout.get('Pack'), owner) || this.#pack || Number.POSITIVE_INFINITY;
    if (Number.isFinite(pack) && (pack > 128 || (pack & (pack - 1)) !== 0))
      refuse(name, `Pack is a power of two up to 128, not ${pack}`);
    const charSet = this.#word(layout.get('CharSet'), owner);
    const members = fields.map((field): DeclaredMember => {
      const offset = this.#count(this.#arguments(field.attributes, 'FieldOffset').get(''), owner);
      if ((offset === undefined) === (kind === 'Explicit')) {
        refuse(
          field.name,
          'FieldOffset stands on every field with LayoutKind.Explicit, and on none without; check both',
        );
      }
      return { type: this.#fieldType(field, owner, charSet), isNamed: true, token: field.name, offset };
    });
    const inlineLength = this.#count(this.#arguments(attributes, 'InlineArray').get(''), owner);
    if (inlineLength !== undefined && members.length === 1)
      return arrayType(members[0].type, BigInt(inlineLength), name);
    const bases = this.#base(owner, kind);
    const ownSize = this.#count(layout.get('Size'), owner);
    const size = ownSize ? ownSize + (bases[0]?.type.size ?? 0) : undefined;
    const rules = { opener: name, pack, size, isUnion: false, bitFields: this.#target.bitFields, fillsEmpty: true };
    return recordType([...bases, ...members], rules, this.#meter);
  }

  /** A class follows its base. What else stands after the colon is an interface, by custom named `IName`. */
  #base(owner: Container, kind: string): DeclaredMember[] {
    const { base, keyword, origin } = owner;
    if (keyword !== 'class' || base === undefined) return [];
    const { token, type } = this.#names.at(base, () => this.#names.read({ owner, origin }));
    if (type ? type.keyword === 'interface' : /^(?:I[A-Z]|[oO]bject$)/.test(token.text)) return [];
    if (!type) throw this.#unknown(token);
    if (kind === 'Explicit')
      refuse(token, 'runtimes differ on a derived class with LayoutKind.Explicit; copy the fields of its base');
    const inherited = this.#names.cursor.nested(() => this.typeOf(type));
    return [{ type: inherited, token, isNamed: false }];
  }

  #unknown(token: Token): Refusal {
    return new Undeclared(
      token,
      token.text,
      `unknown type "${token.text}"; paste its declaration too, or use a number`,
    );
  }

  #fieldType({ name, type, attributes, length }: Field, owner: Container, charSet: string | undefined): Sized {
    const { cursor } = this.#names;
    const marshalAs = this.#arguments(attributes, 'MarshalAs');
    const form = this.#word(marshalAs.get(''), owner);
    const sizeConst = (): bigint =>
      BigInt(
        this.#count(marshalAs.get('SizeConst'), owner) || refuse(name, `${form} needs a SizeConst from 1; add it`),
      );
    return this.#names.at(type, () => {
      const reference = this.#names.read({ owner, origin: owner.origin });
      const isString = !reference.type && /^[sS]tring$/.test(reference.token.text);
      if (cursor.sees('*') && !cursor.sees('[', 1)) return pointerType(this.#target);
      if (cursor.sees('<') || (cursor.sees('?') && !isString)) {
        refuse(reference.token, 'generic and nullable types are not marshalled; use a plain type');
      }
      if (cursor.sees('[')) {
        if (form !== 'ByValArray' || !cursor.sees(']', 1) || cursor.sees('[', 2)) {
          refuse(
            name,
            'an array needs one dimension and [MarshalAs(UnmanagedType.ByValArray, SizeConst = N)]; add that',
          );
        }
        return arrayType(
          this.#native(reference, this.#word(marshalAs.get('ArraySubType'), owner), charSet),
          sizeConst(),
          name,
        );
      }
      if (length !== undefined) return this.#buffer(reference, BigInt(this.#count(length, owner) ?? 0), charSet);
      if (isString && form === 'ByValTStr') return arrayType(this.#character(charSet, name), sizeConst(), name);
      return this.#native(reference, form, charSet);
    });
  }

  /** A `fixed` buffer is copied as it lies in memory, but only if its elements need no converting. */
  #buffer(reference: Reference, length: bigint, charSet: string | undefined): Sized {
    const { token, primitive } = reference;
    const element = this.#native(reference, undefined, charSet);
    if (element.size === primitive?.size) return arrayType(element, length, token);
    const advice = primitive?.size === 2 ? 'set CharSet = CharSet.Unicode, or use fixed byte' : 'use fixed byte';
    return refuse(token, `a fixed buffer of ${token.text} is not marshalled whole; ${advice}`);
  }

  #character(charSet: string | undefined, token: Token): Sized {
    if (charSet === 'Auto' && this.#target.abi !== 'llp64') {
      refuse(
        token,
        'CharSet.Auto is Unicode only on Windows; give abi=llp64, or write CharSet.Ansi or CharSet.Unicode',
      );
    }
    const isWide = charSet === 'Unicode' || charSet === 'Auto';
    return { ...numberType('uint', isWide ? 2 : 1, this.#target), encoding: isWide ? 'utf16' : 'latin1' };
  }

  /** `form` is the `UnmanagedType` that `MarshalAs` gives, if any. */
  #native({ token, type, primitive }: Reference, form: string | undefined, charSet: string | undefined): Sized {
    const target = this.#target;
    const stated = form !== undefined && Object.hasOwn(STATED_SIZES, form) ? STATED_SIZES[form] : undefined;
    const unsuited = (): never => refuse(token, `${token.text} is not marshalled as ${form}; check MarshalAs`);
    if (primitive?.kind === 'bool') {
      // VARIANT_BOOL's true is -1, which no bool of ours writes.
      if (form === 'VariantBool') return numberType('int', 2, target);
      return stated === 1 || stated === 4 || (form ?? 'Bool') === 'Bool'
        ? numberType('bool', stated ?? 4, target)
        : unsuited();
    }
    if (primitive && /^char$/i.test(token.text)) {
      if (form !== undefined && stated !== 1 && stated !== 2) unsuited();
      return this.#character(form === undefined ? charSet : stated === 2 ? 'Unicode' : 'Ansi', token);
    }
    if (!type && /^string$/i.test(token.text))
      return STRING_POINTER.test(form ?? 'LPStr') ? pointerType(target) : unsuited();
    const isGuid = !type && token.text === 'Guid';
    const native = primitive ?? (isGuid ? opaqueType('guid', 16, 4) : type && this.typeOf(type));
    if (!native) throw this.#unknown(token);
    const isOwnForm = native.form === 'number' ? stated === native.size || /^Sys/.test(form ?? '') : form === 'Struct';
    return form === undefined || isOwnForm ? native : unsuited();
  }
}
