import type { FastifyRequest } from 'fastify';
import { unknownOption } from '../../bytes/arguments.js';
import { BytelaneError, didYouMean } from '../../errors.js';
import { type Declarations, type GivenOptions, readOptions } from '../../jobs/declare.js';

/** The options of HTTP itself, which no job sees. */
export const HTTP_OPTIONS = {
  stream: { type: 'boolean', description: 'Lift the body limit, and answer while the body still arrives' },
} as const satisfies Declarations;

const IN_THE_QUERY = 'options belong in the query, as in ?layout=u16, and the body is only the input';
const LONGEST_JSON = 512 * 1024;

/** The options of a query and of a form's fields. One that is in both is a list, like any that is repeated. */
export function givenOptions(request: FastifyRequest, fields: GivenOptions | undefined): GivenOptions {
  const query = request.query as GivenOptions;
  if (!fields) return query;
  const options = { ...query, ...fields };
  for (const name in fields) if (Object.hasOwn(query, name)) options[name] = [query[name], fields[name]].flat();
  return options;
}

export function withoutStream(
  given: GivenOptions,
  known: Declarations,
): [options: GivenOptions, streams: boolean | undefined] {
  for (const name in given) {
    // The job that refuses an unknown option does not know of this one.
    if (name !== 'stream' && !Object.hasOwn(known, name) && didYouMean(name, ['stream']))
      throw unknownOption('HTTP', name, ['stream']);
  }
  if (given.stream === undefined) return [given, false];
  const { stream, ...options } = given;
  return [options, readOptions('HTTP', HTTP_OPTIONS, { stream }).stream];
}

/** Adds to the fault of a missing option where it belongs, as it may have been sent in the wrong place. */
export function withWhereOptionsGo(error: unknown, isForm: boolean): unknown {
  if (!(error instanceof BytelaneError) || error.code !== 'BAD_OPTION' || !/^\w+ needs /.test(error.detail)) {
    return error;
  }
  const place = isForm ? 'in a form, options are the fields before the file' : IN_THE_QUERY;
  return new BytelaneError('BAD_OPTION', `${error.detail}; ${place}`);
}

/**
 * For a request without options. Throws if its body is a JSON object of options, with at most one more key for the
 * data: a job that needs none would take that text for its input.
 */
export function refuseOptionsInJson({ headers }: FastifyRequest, body: Uint8Array[], known: Declarations): void {
  if (!/^application\/(?:json|x-www-form-urlencoded)/i.test(headers['content-type'] ?? '')) return;
  if (body.reduce((length, chunk) => length + chunk.length, 0) > LONGEST_JSON) return;
  let keys: string[];
  try {
    const text = Buffer.concat(body).toString();
    keys = /^\s*\{/.test(text) ? Object.keys(JSON.parse(text)) : [];
  } catch {
    return;
  }
  const options = keys.filter((key) => key === 'options' || Object.hasOwn(known, key));
  if (options.length === 0 || keys.length > options.length + 1) return;
  const asInput = 'if this JSON is the input, send it as application/octet-stream';
  throw new BytelaneError('BAD_OPTION', `the body holds ${options.join(', ')}, but ${IN_THE_QUERY}; ${asInput}`);
}
