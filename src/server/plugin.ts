import type { FastifyInstance, RegisterOptions } from 'fastify';
import { mount } from './mount.js';
import { Service } from './service.js';
import { readSettings } from './settings.js';

/** The settings that apply wherever the service runs. A size is bytes, or text such as `64MiB`. */
export interface ServiceOptions {
  /** The folder of `@name` layouts. */
  readonly layouts?: string;
  readonly token?: string;
  /** Browser origins allowed beside the server's own. */
  readonly origins?: string | readonly string[];
  readonly maxMessage?: number | string;
  readonly maxBuffered?: number | string;
  readonly maxConnections?: number;
  /** Seconds for which a client may stall. */
  readonly timeout?: number;
  readonly nats?: string;
  /** As in the settings file. */
  readonly feeds?: Readonly<Record<string, object>>;
}

export interface PluginOptions extends ServiceOptions {
  /** Adds the probes, /metrics, /docs and the workbench. Default: only under a prefix, where they clash with nothing. */
  readonly pages?: boolean;
}

/** The service as a Fastify plugin. It keeps its parsers, hooks and error handler to its own routes. */
export async function bytelane(app: FastifyInstance, options: PluginOptions & RegisterOptions): Promise<void> {
  const {
    pages = app.prefix.length > 1,
    prefix: _prefix,
    logLevel: _level,
    logSerializers: _logs,
    ...values
  } = options;
  // The host logs requests in its own way.
  mount(app, new Service(readSettings({ values })), { pages, requestLevel: 'debug' });
}
