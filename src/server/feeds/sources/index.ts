import { refuseUrl } from './address.js';
import { mqttSource } from './mqtt.js';
import { serialSource } from './serial.js';
import { tcpClient, tcpListener } from './tcp.js';
import type { FeedSource } from './types.js';
import { udpSource } from './udp.js';

const SOURCES = new Map<string | undefined, (url: string) => FeedSource>([
  ['tcp', tcpListener],
  ['tcp-client', tcpClient],
  ['udp', udpSource],
  ['serial', serialSource],
  ['mqtt', mqttSource],
  ['mqtts', mqttSource],
]);

function schemeOf(text: string): string | undefined {
  return /^([\w-]+):\/\//.exec(text)?.[1].toLowerCase();
}

export function isSourceUrl(text: string): boolean {
  return SOURCES.has(schemeOf(text));
}

/** Checks the URL, and opens nothing. */
export function sourceAt(text: string): FeedSource {
  const url = text.trim();
  const forms = 'tcp://HOST:PORT, udp://HOST:PORT, tcp-client://HOST:PORT, serial:///dev/PORT or mqtt://HOST/TOPIC';
  return SOURCES.get(schemeOf(url))?.(url) ?? refuseUrl(forms, url);
}
