import { MAX_MESSAGE, STEP } from '../bytes/limits.js';
import { BytelaneError } from '../errors.js';
import { type ExplainedField, explain } from '../layout/index.js';
import { type GivenOptions, readOptions } from './declare.js';
import { layoutOption } from './layout-option.js';
import { createRun } from './local-run.js';
import { ITEM_OPTIONS } from './options.js';
import { withLayout } from './protocols.js';
import type { Run, RunContext } from './run.js';
import { toolSpec } from './tools/spec.js';

/** Roughly what a field takes beside its path and type, in JSON and in memory. */
const FIELD_TEXT = 64;
const FIELD_MEMORY = 192;

function* jsonOf(others: object, fieldsFromLast: ExplainedField[]): Generator<string> {
  let text = JSON.stringify({ ...others, fields: [] }).slice(0, -']}'.length);
  // Writing a path joins its parts into one string, so a field is let go as soon as it is written.
  for (let field = fieldsFromLast.pop(); field; field = fieldsFromLast.pop()) {
    text += JSON.stringify(field) + (fieldsFromLast.length > 0 ? ',' : '');
    if (text.length < STEP) continue;
    yield text;
    text = '';
  }
  yield `${text}]}`;
}

/** A run without input. Each path repeats the names above it, so a short layout can have a long explanation. */
export function startExplain(given: GivenOptions, context: RunContext): Run {
  const options = withLayout('explain', readOptions('explain', ITEM_OPTIONS, given));
  const { fields, ...others } = explain(layoutOption(options, context));
  if (fields.reduce((total, { path, type }) => total + path.length + type.length + FIELD_TEXT, 0) > MAX_MESSAGE) {
    throw new BytelaneError('TOO_LARGE', `the explanation would be over ${MAX_MESSAGE} bytes; use shorter names`);
  }
  const left = fields.toReversed();
  const transform = { held: left.length * FIELD_MEMORY, accept: (): [] => [], end: () => jsonOf(others, left) };
  return createRun(toolSpec({ input: 'bytes', to: 'json' }, transform), context);
}
