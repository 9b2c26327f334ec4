import { constants, existsSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ReadStream } from 'node:tty';
import { onTestFinished } from 'vitest';
import { launch, scratchFolder } from './cli.js';
import { eventually, freePort } from './feeds.js';

/** Two terminals joined by socat: `port` is for bytelane, and `far` for the device. It starts unplugged. */
export function serialCable() {
  const folder = scratchFolder();
  const [port, far] = [join(folder, 'port'), join(folder, 'far')];
  let socat: ReturnType<typeof launch>;
  return {
    port,
    far,
    source: `serial://${port}?baud=115200`,
    async plug() {
      socat = launch(['socat', ...[port, far].map((link) => `pty,raw,echo=0,link=${link}`)]);
      await eventually(() => existsSync(port) && existsSync(far)).toBe(true);
    },
    pull: () => socat.child.kill('SIGTERM') && socat.ended,
    /** The device's end, to write to. */
    open() {
      const device = new ReadStream(openSync(far, constants.O_RDWR | constants.O_NOCTTY)).on('error', () => {});
      onTestFinished(() => void device.destroy());
      return device;
    },
  };
}

/** `config` is more lines for mosquitto.conf. */
export async function startBroker(config = 'allow_anonymous true', wanted?: number) {
  const [port, file] = [wanted ?? (await freePort()), join(scratchFolder(), 'mosquitto.conf')];
  // Started as root, it would otherwise become a user that cannot read the test's files.
  writeFileSync(file, `user root\nlistener ${port} 127.0.0.1\n${config}\n`);
  const { child, printed, ended } = launch(['/usr/sbin/mosquitto', '-c', file]);
  await eventually(() => printed.stderr).toContain(' running');
  return { port, child, stop: () => child.kill('SIGKILL') && ended };
}

const MODBUS_SERVER = `
import asyncio, sys
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer

async def serve(place):
    unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, [230, 231, 232, 233]), zero_mode=True)
    context = ModbusServerContext(slaves={1: unit}, single=False)
    if place.isdigit():
        server = ModbusTcpServer(context, address=("127.0.0.1", int(place)))
    else:
        server = ModbusSerialServer(context, ModbusRtuFramer, port=place, baudrate=115200, ignore_missing_slaves=True)
        await server.start()
    await server.serve_forever()

asyncio.run(serve(sys.argv[1]))
`;

/** pymodbus as unit 1, whose holding registers from 0 are 230 to 233, on a TCP port or a terminal. */
export function startModbus(place: number | string) {
  return launch(['/usr/bin/python3', '-c', MODBUS_SERVER, String(place)]);
}
