import { existsSync, readdirSync } from 'node:fs';
import type { Command } from 'commander';
import { printText } from './printer.js';
import { note } from './report.js';

const TERMINALS = '/sys/class/tty';

interface Port {
  readonly path: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
  readonly vendorId?: string;
  readonly productId?: string;
}

/** On Linux the package asks udev, which containers lack. The kernel still knows which terminals are hardware. */
function portsWithoutUdev(): Port[] {
  const names = existsSync(TERMINALS) ? readdirSync(TERMINALS) : [];
  const present = names.filter((name) => existsSync(`${TERMINALS}/${name}/device`) && existsSync(`/dev/${name}`));
  return present.map((name) => ({ path: `/dev/${name}` }));
}

function describe({ path, manufacturer, serialNumber, vendorId, productId }: Port): string {
  const facts = [`serial://${path}`, manufacturer, vendorId && `${vendorId}:${productId}`, serialNumber];
  return `${facts.filter(Boolean).join('\t')}\n`;
}

async function ports(): Promise<void> {
  const { loadSerialPort } = await import('../server/feeds/sources/serial.js');
  const { SerialPort } = await loadSerialPort();
  const listed: Port[] = await SerialPort.list().catch((error: unknown) => {
    if (process.platform === 'linux') return [];
    throw error;
  });
  const found = listed.length > 0 ? listed : portsWithoutUdev();
  if (found.length === 0) note('no serial port was found; is the device plugged in?');
  await printText(found.map(describe).join(''));
}

export function addPortsCommand(program: Command): void {
  program.command('ports').description('List the serial ports, as source URLs').action(ports);
}
