import { randomBytes } from 'node:crypto';
import { unescape as unescapeUrl } from 'node:querystring';
import type { MqttClient } from 'mqtt';
import { BytelaneError } from '../../../errors.js';
import { readHostAndPort, refuseUrl, spellHostAndPort } from './address.js';
import { Line } from './line.js';
import { optionalPackage } from './optional.js';
import { CONNECT_MS, type DialledSource } from './types.js';

// Not read as a URL, in which the wildcard # would start a fragment.
const PARTS = /^(mqtts?):\/\/(?:([^/:]*)(?::([^/]*))?@)?([^/@]*)\/([^@?]+)$/i;
const FORM = 'mqtt://USER:PASSWORD@HOST/TOPIC, with %40 for any other @, %2F for a / in the password and %3F for ?';
/** A broker that has gone silent is given up after one and a half times this. */
const KEEP_ALIVE_SECONDS = 5;
/** Room for a packet's topic, and for the rest of the chunk in which it ends. */
const PACKET_SLACK = 128 * 1024;

function loadMqtt(): Promise<typeof import('mqtt')> {
  return optionalPackage('mqtt', import('mqtt'));
}

function checkWildcards(topic: string): void {
  const levels = topic.split('/');
  const isGood = (level: string, index: number): boolean =>
    level === '+' || (level === '#' ? index === levels.length - 1 : !/[+#\0]/.test(level));
  if (levels.every(isGood)) return;
  throw new BytelaneError('BAD_OPTION', "in a source's topic, + stands for a whole level, and # for the last ones");
}

/** It has no throttle: a broker drops what a slow client does not take, and does not tell it. */
function lineOf(client: MqttClient, url: string, maxMessage: number): Line {
  const line = new Line(url, { close: () => client.endAsync(true) });
  // The client would collect a packet of up to 256 MiB.
  let unfinished = 0;
  client.stream.on('data', (chunk: Buffer) => {
    unfinished += chunk.length;
    if (unfinished <= maxMessage + PACKET_SLACK) return;
    line.end(new BytelaneError('TOO_LARGE', `a message is over ${maxMessage} bytes (max-message)`));
  });
  client.on('packetreceive', () => {
    unfinished = 0;
  });
  client.on('message', (topic, payload, { retain }) => {
    // A retained message is an old one, and would come again with each new connection.
    if (!retain) line.receive(payload, topic);
  });
  client.on('error', (error) => line.end(error));
  client.on('close', () => line.end(new Error('the broker closed the connection')));
  return line;
}

/** Subscribes without a session and at QoS 0, under which a broker never sends a message twice. */
export function mqttSource(text: string): DialledSource {
  const [, scheme, user, password, place, filter] = PARTS.exec(text) ?? refuseUrl(FORM, text);
  const protocol = scheme.toLowerCase() as 'mqtt' | 'mqtts';
  const address = readHostAndPort(place, protocol === 'mqtts' ? 8883 : 1883);
  if (!address?.port) refuseUrl(FORM, text);
  const topic = unescapeUrl(filter);
  checkWildcards(topic);
  const url = `${protocol}://${spellHostAndPort(address)}/${filter}`;
  return {
    carries: 'messages',
    url,
    prepare: loadMqtt,
    async dial(signal, maxMessage): Promise<Line> {
      const client = (await loadMqtt()).connect({
        protocol,
        ...address,
        username: user && unescapeUrl(user),
        password: password && unescapeUrl(password),
        clientId: `bytelane${randomBytes(7).toString('hex')}`,
        keepalive: KEEP_ALIVE_SECONDS,
        reconnectPeriod: 0,
      });
      const line = lineOf(client, url, maxMessage);
      let timer: NodeJS.Timeout | undefined;
      let giveUp = (): void => {};
      try {
        await new Promise((resolve, reject) => {
          giveUp = (): void => reject(new Error('the broker does not answer'));
          timer = setTimeout(giveUp, CONNECT_MS);
          signal.addEventListener('abort', giveUp);
          client.on('error', reject).on('close', () => reject(new Error('the broker closed the connection')));
          client.on('connect', () => client.subscribeAsync(topic, { qos: 0 }).then(resolve, reject));
        });
        return line;
      } catch (error) {
        line.end();
        throw error;
      } finally {
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
      }
    },
  };
}
