import { listTypes, UnknownType } from '../../choice.js';
import { type Declared, findDeclared, needsOf } from './declared.js';
import type { Supposition } from './preprocess/conditions.js';
import { StatedError } from './preprocess/index.js';
import type { Doubt, Needs } from './preprocess/trace.js';
import type { Header, Reading } from './readings.js';
import { attempt, Refusal, Undeclared } from './refusal.js';
import type { Token } from './tokens.js';
import { isSameType, type Sized } from './types.js';

export interface Chosen {
  readonly name: string;
  readonly token: Token;
  readonly type: Sized;
}

/** What one reading makes of the item. Both are missing where it does not declare it. */
interface Outcome {
  readonly declared?: Declared;
  readonly type?: Sized | Refusal;
  readonly needs: Needs;
  readonly doubts: readonly Doubt[];
}

function listedIn({ declared, isOwn }: Reading): Declared[] {
  const listed = declared.filter(({ isListed }) => isListed);
  const own = listed.filter(({ origin }) => isOwn(origin.start));
  return own.length > 0 ? own : listed;
}

/** The structs, unions and classes of the text itself. */
export function typesIn(reading: Reading): string[] {
  return [...new Set(listedIn(reading).map(({ name }) => name))];
}

function outcomeOf(
  header: Header,
  reading: Reading,
  declared: Declared | undefined,
  wanted: string | undefined,
): Outcome {
  const type = declared && attempt(() => declared.resolve());
  const names = new Set(
    wanted
      ?.trim()
      .split(/[\s:.]/)
      .slice(-1) ?? ['struct', 'union', 'class'],
  );
  const needs = declared ? needsOf(declared) : { ranges: [], names };
  const doubts = reading.trace.doubtsAbout(needs, reading.tokens, header.meter);
  // `#ifndef size_t` around a typedef of that name gives a default, as it would around a `#define`.
  const typedefs = new Set(
    doubts.length > 0 ? reading.declared.flatMap(({ keyword, name }) => (keyword ? [] : name)) : [],
  );
  const isDefault = ({ supposed }: Doubt): boolean => [...supposed.keys()].some((name) => typedefs.has(name));
  return { declared, type, needs, doubts: doubts.filter((doubt) => !isDefault(doubt)) };
}

/** Whether supposing a macro gives another item than `plain`, the outcome without it. */
function differs(plain: Outcome, { type }: Outcome): boolean {
  if (type === undefined) return false;
  // Where the plain reading fails, the macro is only worth naming if it would help.
  if (plain.type === undefined) return true;
  if (plain.type instanceof Refusal) return !(type instanceof Refusal);
  // With the macro, something that the text declares would come from elsewhere. That is no sign of a change.
  if (type instanceof Undeclared && plain.needs.names.has(type.name)) return false;
  return type instanceof Refusal || !isSameType(plain.type, type);
}

/** Reads the header again for each doubt that may concern the item, and gives the first that changes it. */
function decisiveDoubt(header: Header, plain: Outcome, pick: (reading: Reading) => Outcome): Doubt | undefined {
  const spelled = (supposed: Supposition): string => [...supposed].join();
  const raised = new Map<Token, Set<string>>();
  const tried = new Set<string>();
  const queue: Doubt[] = [];
  const raise = (doubts: readonly Doubt[], before: Supposition): void => {
    for (const { directive, supposed } of doubts) {
      const known = raised.get(directive) ?? new Set();
      if (!known.has(spelled(supposed))) queue.push({ directive, supposed: new Map([...before, ...supposed]) });
      raised.set(directive, known.add(spelled(supposed)));
    }
  };
  raise(plain.doubts, new Map());
  for (const doubt of queue) {
    if (tried.has(spelled(doubt.supposed))) continue;
    tried.add(spelled(doubt.supposed));
    const reading = attempt(() => header.read(doubt.supposed));
    if (reading instanceof StatedError) continue;
    const outcome = reading instanceof Refusal ? { ...plain, type: reading, doubts: [] } : pick(reading);
    if (differs(plain, outcome)) return doubt;
    raise(outcome.doubts, doubt.supposed);
  }
  return undefined;
}

function refuseDoubt({ directive, supposed }: Doubt, subject: string, isOptional: boolean): never {
  const names = [...supposed.keys()].map((name) => name.replace('(...)', ''));
  const given = [...supposed].map(([name, value]) => (value === 1n ? name : `${name}=${value}`)).join();
  const otherwise = isOptional ? `, or define=${names.map((name) => `!${name}`).join()} if it is not defined` : '';
  const advice = `say how it is compiled, as with define=${given}${otherwise}`;
  throw new Refusal(directive, `${subject} depends on ${names.join(' and ')}, which nothing defines; ${advice}`);
}

/** The type that `wanted` names, or the text's last. It must not depend on a macro that nothing defines. */
export function choose(header: Header, reading: Reading, wanted: string | undefined): Chosen {
  const types = typesIn(reading);
  const declared = wanted === undefined ? listedIn(reading).at(-1) : findDeclared(reading.declared, wanted);
  const plain = outcomeOf(header, reading, declared, wanted);
  const pick = (other: Reading): Outcome => {
    if (wanted !== undefined) return outcomeOf(header, other, findDeclared(other.declared, wanted), wanted);
    const others = listedIn(other);
    // The same type, unless another has taken its place.
    const same = others.findLast(({ name }) => name === declared?.name);
    const last = others.at(-1);
    return outcomeOf(header, other, same ?? (last && !types.includes(last.name) ? last : undefined), wanted);
  };
  const { type } = plain;
  const isPlaced = type !== undefined && !(type instanceof Refusal);
  const doubt = decisiveDoubt(header, plain, pick);
  if (doubt) refuseDoubt(doubt, declared?.name ?? wanted ?? 'the struct', isPlaced);
  if (declared && isPlaced) return { name: declared.name, token: declared.token, type };
  if (type instanceof Refusal) {
    const isDefault = wanted === undefined && types.length > 1;
    throw isDefault
      ? type.advising(`; or choose another type than ${declared?.name} with type: ${listTypes(types)}`)
      : type;
  }
  const hiding = wanted === undefined ? undefined : reading.trace.groupHiding([...plain.needs.names][0]);
  if (hiding) {
    const macros = [...new Set(hiding.tested)].filter((name) => name !== 'defined');
    const advice = macros.length > 0 ? `set ${listTypes(macros)} with define` : 'change the condition';
    throw new Refusal(hiding.opener, `${wanted} stands in a branch that this condition skips; ${advice}`);
  }
  if (wanted !== undefined) throw new UnknownType(wanted, types);
  const advice = 'paste one, such as struct point { float x, y; };';
  throw new Refusal(reading.tokens[reading.tokens.length - 1], `this text defines no struct or union; ${advice}`);
}
