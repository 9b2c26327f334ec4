import { BytelaneError, quote } from '../../../errors.js';
import { type Declarations, type OptionsOf, readOptions } from '../../../jobs/declare.js';

export interface HostAndPort {
  readonly host: string;
  readonly port: number;
}

const HOST_AND_PORT = /^(?:([\w.-]+)|\[([\w:.%-]+)\])(?::(\d{1,5}))?\/?$/;

/** Throws for a URL that is not of that form. It is repeated only if it cannot hold a password. */
export function refuseUrl(form: string, url: string): never {
  const found = /@|pass|^mqtt/i.test(url) ? '' : `, not ${quote(url)}`;
  throw new BytelaneError('BAD_OPTION', `source must be ${form}${found}`);
}

export function readHostAndPort(text: string, defaultPort?: number): HostAndPort | undefined {
  const [matched, name, ipv6, digits = defaultPort] = HOST_AND_PORT.exec(text) ?? [];
  return matched && Number(digits) <= 65_535 ? { host: name ?? ipv6, port: Number(digits) } : undefined;
}

export function spellHostAndPort({ host, port }: HostAndPort): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** What lies between a URL's `://` and its query, and the options in that query. */
export function splitUrl<Table extends Declarations>(url: string, table: Table): [string, OptionsOf<Table>] {
  const [, scheme, place, query] = /^(.*?):\/\/([^?]*)(.*)$/s.exec(url) as string[];
  const given = new URLSearchParams(query);
  const entries = [...given.keys()].map((name) => [name, given.getAll(name)] as const);
  const options = Object.fromEntries(entries.map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
  return [place, readOptions(`a ${scheme} source`, table, options)];
}
