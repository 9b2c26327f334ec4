import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startJob } from '../../src/jobs/start.js';
import { encoded } from '../import/support.js';
import { launch } from '../support/cli.js';
import { eventually, freePort } from '../support/feeds.js';

const PRELUDE = `
import sys
from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer
port, framer = int(sys.argv[1]), {"modbus-tcp": ModbusSocketFramer, "modbus-rtu": ModbusRtuFramer}[sys.argv[2]]
`;

const SERVER = `${PRELUDE}
from pymodbus.datastore import ModbusSequentialDataBlock as Block, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer
device = ModbusSlaveContext(
    co=Block(0, [0] * 16), di=Block(0, [1, 1, 0, 1]), hr=Block(0, [0] * 8), ir=Block(0, [230, 231]), zero_mode=True)
StartTcpServer(context=ModbusServerContext(slaves=device), address=("127.0.0.1", port), framer=framer)
`;

const CLIENT = `${PRELUDE}
from pymodbus.client import ModbusTcpClient
client = ModbusTcpClient("127.0.0.1", port=port, framer=framer, timeout=20)
print(client.write_coil(0, True, slave=17).value, client.write_coils(2, [True, False] * 4 + [True], slave=17).count)
print(client.write_register(0, 0xbeef, slave=17).value, client.write_registers(1, [1, 2], slave=17).count)
print(*map(int, client.read_coils(0, 11, slave=17).bits), *map(int, client.read_discrete_inputs(0, 4, slave=17).bits))
print(client.read_holding_registers(0, 3, slave=17).registers, client.read_input_registers(0, 2, slave=17).registers)
print(client.read_holding_registers(100, 1, slave=17).exception_code)
`;

const answer = (reply: object) => ({ failed: 0, reply });
const DIALOGUE = [
  ['writeCoil', { address: 0, value: 'on' }, answer({ address: 0, value: 'on' })],
  [
    'writeCoils',
    { address: 2, count: 9, values: { coils: [1, 0, 1, 0, 1, 0, 1, 0, 1] } },
    answer({ address: 2, count: 9 }),
  ],
  ['writeRegister', { address: 0, value: 0xbeef }, answer({ address: 0, value: 0xbeef })],
  ['writeRegisters', { address: 1, count: 2, registers: [1, 2] }, answer({ address: 1, count: 2 })],
  [
    'readCoils',
    { address: 0, count: 11 },
    answer({ bytes: 2, coils: [1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0, 0] }),
  ],
  ['readDiscreteInputs', { address: 0, count: 4 }, answer({ bytes: 1, coils: [1, 1, 0, 1, 0, 0, 0, 0] })],
  ['readHoldingRegisters', { address: 0, count: 3 }, answer({ registers: [0xbeef, 1, 2] })],
  ['readInputRegisters', { address: 0, count: 2 }, answer({ registers: [230, 231] })],
  ['readHoldingRegisters', { address: 100, count: 1 }, { failed: 1, exception: 'illegalAddress' }],
] as const;

async function* itemsOf(socket: AsyncIterable<Uint8Array>, protocol: string) {
  const run = startJob('decode', { protocol, to: 'ndjson' }, {});
  onTestFinished(() => run.close());
  for await (const chunk of socket) {
    let text = '';
    for (const piece of run.push(chunk)) {
      if (piece) text += Buffer.from(piece.bytes);
      piece?.release();
    }
    yield* text.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  }
}

describe.each(['modbus-tcp', 'modbus-rtu'])('%s', (protocol) => {
  const header = (name: string, transaction: number) => ({
    ...(protocol === 'modbus-tcp' && { transaction }),
    unit: 17,
    function: name,
  });

  test("asks pymodbus's server", async () => {
    const port = await freePort();
    launch(['/usr/bin/python3', '-c', SERVER, String(port), protocol]);
    let socket: Socket;
    await eventually(() => {
      socket = connect(port, '127.0.0.1');
      return once(socket, 'connect');
    }).toEqual([]);
    onTestFinished(() => socket.destroy());
    const replies = itemsOf(socket, protocol);
    for (const [index, [name, request, reply]] of DIALOGUE.entries()) {
      socket.write(encoded({ protocol: `${protocol}-request` }, [{ ...header(name, index), request }]));
      expect((await replies.next()).value).toEqual({ ...header(name, index), ...reply });
    }
  });

  test("answers pymodbus's client", async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const client = launch(['/usr/bin/python3', '-c', CLIENT, String(server.address().port), protocol]);
    const [socket] = await once(server, 'connection');
    onTestFinished(() => socket.destroy());
    const requests = itemsOf(socket, `${protocol}-request`);
    for (const [index, [name, request, reply]] of DIALOGUE.entries()) {
      expect((await requests.next()).value).toEqual({ ...header(name, index + 1), request });
      socket.write(encoded({ protocol }, [{ ...header(name, index + 1), ...reply }]));
    }
    expect((await client.ended).stdout.trim().split('\n')).toEqual([
      'True 9',
      '48879 2',
      '1 0 1 0 1 0 1 0 1 0 1 0 0 0 0 0 1 1 0 1 0 0 0 0',
      '[48879, 1, 2] [230, 231]',
      '2',
    ]);
  });
});
