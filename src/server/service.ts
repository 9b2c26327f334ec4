import type { FastifyRequest } from 'fastify';
import { BufferPool } from '../bytes/pool.js';
import type { RunContext } from '../jobs/run.js';
import { Budget } from './budget.js';
import { Clients } from './clients.js';
import { SMALL } from './http/limits.js';
import { layoutFolder } from './layouts.js';
import { Metrics } from './metrics.js';
import { type Failure, failureOf } from './problems.js';
import { Runs } from './runs.js';
import type { Settings } from './settings.js';

/** All that the routes and sockets of one server share. */
export class Service {
  readonly settings: Settings;
  readonly pool: BufferPool = new BufferPool();
  readonly budget: Budget;
  readonly clients: Clients;
  readonly metrics: Metrics;
  readonly context: RunContext;
  readonly runs: Runs;
  /** Each gives the reason why /readyz should fail, if it has one. */
  readonly readiness: (() => string | undefined)[] = [];
  /** For the log line of a request that failed. */
  readonly failures: WeakMap<FastifyRequest, Failure['code']> = new WeakMap();

  constructor(settings: Settings) {
    const layouts = layoutFolder(settings.layouts);
    this.settings = settings;
    this.budget = new Budget(settings.maxBuffered);
    this.clients = new Clients(settings);
    this.metrics = new Metrics(this);
    this.context = { pool: this.pool, maxMessage: settings.maxMessage, isRequest: true, ...layouts };
    this.runs = new Runs(settings, this.context);
    this.readiness.push(() => (this.clients.stopping ? 'the server is shutting down' : undefined));
  }

  /** Counts a fault, and gives what the client is told. The detail may quote the input, so it is never logged. */
  report(error: unknown, request: FastifyRequest): Failure {
    let failure = failureOf(error);
    if (failure.code === 'INTERNAL') request.log.error({ err: error }, 'request failed');
    // A path of long names makes a long answer, which needs room like any other.
    const length = failure.detail.length + (failure.path?.length ?? 0);
    if (length > SMALL && this.budget.used + length > this.budget.limit) failure = failureOf(this.budget.refusal());
    this.metrics.errors.inc({ code: failure.code });
    this.failures.set(request, failure.code);
    return failure;
  }
}
