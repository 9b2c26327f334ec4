import { didYouMean } from '../../../../errors.js';
import { bytesOf, converted, Evaluator, type Integer } from '../expression.js';
import { insist, refuse, Undeclared } from '../refusal.js';
import { type Sized, sized } from '../types.js';
import type { Context } from './context.js';
import { readTypeName, seesType } from './specifiers.js';

const ALIGN_OF = /^(?:_Alignof|alignof|__alignof(?:__)?)$/;

/** A constant expression in a declaration. */
export class Constants extends Evaluator {
  readonly #context: Context;

  constructor(context: Context) {
    super(context.cursor, context.target);
    this.#context = context;
  }

  protected ownOperand(): Integer | undefined {
    const { cursor } = this;
    const token = cursor.peek();
    if (token.text === '(' && seesType(this.#context, 1) && !cursor.sees('(', 2)) {
      const type = this.#bracketedType('(', ')');
      return this.cast(this.operand(), type, token);
    }
    if (token.kind !== 'name' && token.text !== '::') return undefined;
    if (cursor.accept('__extension__')) return this.operand();
    if (token.text === 'sizeof' || ALIGN_OF.test(token.text)) return this.#measure(cursor.next().text);
    if (cursor.accept('static_cast')) {
      const type = this.#bracketedType('<', '>');
      return this.cast(this.operand(), type, token);
    }
    if (/^(?:__builtin_)?offsetof$/.test(token.text) && cursor.sees('(', 1)) return this.#offset();
    if (!seesType(this.#context)) return this.#constant();
    const type = sized(readTypeName(this.#context, false), token);
    return this.cast(cursor.sees('(') ? this.operand() : cursor.refuse('"(" and a value after the type'), type, token);
  }

  #size(bytes: number): Integer {
    return converted(BigInt(bytes), { bits: this.#context.target.pointer * 8, signed: false });
  }

  #bracketedType(opener: string, closer: string): Sized {
    const { cursor } = this;
    cursor.expect(opener, 'and a type');
    const start = cursor.peek();
    const type = sized(readTypeName(this.#context), start);
    cursor.expect(closer, 'after the type');
    return type;
  }

  #measure(operator: string): Integer {
    const { cursor } = this;
    if (operator === 'sizeof' && cursor.peek(1).text.startsWith('"') && cursor.sees(')', 2)) {
      cursor.index += 3;
      return this.#size(bytesOf(cursor.peek(-2)).length + 1);
    }
    const type = this.#bracketedType('(', ')');
    if (operator === 'sizeof') return this.#size(type.size);
    // GCC's own operator gives the alignment outside a struct, which on i386 is more for numbers of 8 bytes.
    const isLoose = operator.startsWith('__') && this.#context.target.abi === 'i386' && type.form === 'number';
    return this.#size(isLoose && type.align === 4 ? type.size : type.align);
  }

  #offset(): Integer {
    const { cursor } = this;
    cursor.next();
    const type = this.#bracketedType('(', ',');
    const name = cursor.name("a member's name");
    cursor.expect(')', "after the member's name");
    const fields = type.form === 'record' ? type.fields : [];
    this.#context.meter.spend(fields.length, name);
    const field = fields.find(({ token }) => token.text === name.text);
    return this.#size(field?.offset ?? refuse(name, `this type has no member ${name.text}; check its name`));
  }

  #constant(): Integer {
    const { scope } = this.#context;
    const { token, spelled, meaning } = this.#context.readReference('an integer');
    if (meaning?.form === 'constant') return insist(meaning.value);
    throw new Undeclared(token, token.text, () => {
      const known = [...scope.names].flatMap(([name, { form }]) => (form === 'constant' ? [name] : []));
      const advice =
        didYouMean(spelled, known) || `; add #define ${spelled} and its value above, or include its header`;
      return `"${spelled}" is no known constant${advice}`;
    });
  }
}

export function readInteger(context: Context, inAngles = false): Integer {
  return new Constants(context).expression(inAngles);
}
