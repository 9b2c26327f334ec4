import { expect, test } from 'vitest';
import * as client from '../src/client/index.js';
import * as library from '../src/index.js';
import * as protocols from '../src/protocols/index.generated.js';
import * as server from '../src/server/index.js';

// Each name here is a promise to users. Add to these lists with care, and never take from them.

const membersOf = (type: { prototype: object }) =>
  Object.getOwnPropertyNames(type.prototype).filter((name) => name !== 'constructor');

test.each([
  [
    'bytelane',
    Object.keys(library),
    'BufferPool BufferReader BufferWriter BytelaneError FrameDecoder FrameEncoder byteTools createJob layout',
  ],
  ['bytelane/client', Object.keys(client), 'BytelaneError Client ConnectionError'],
  ['bytelane/server', Object.keys(server), 'bytelane createApp default'],
  [
    'bytelane/protocols',
    Object.keys(protocols),
    'bleHeartRate cayenneLpp ccsds gnss itch50 modbusRtu modbusRtuRequest modbusTcp modbusTcpRequest mqtt pcap pms5003 png protocols sbus sds011 stl vlp16 wav',
  ],
  [
    'byteTools',
    Object.keys(library.byteTools),
    'and checksum concat distinct find or pad random repeat slice split unpad xor',
  ],
  ['BufferPool', membersOf(library.BufferPool), 'acquire assertNoLeaks release stats'],
  ['FrameDecoder', membersOf(library.FrameDecoder), 'end fault push skipped'],
  ['FrameEncoder', membersOf(library.FrameEncoder), 'encode write'],
  [
    'Layout',
    membersOf(library.layout('u8').constructor),
    'batches columns decode decodeAll decodeOne decoder encode encodeOne explain read size stream toString',
  ],
  ['Decoder', membersOf(library.layout('u8').decoder().constructor), 'end fault push skipped'],
  ['Job', membersOf(library.createJob('convert', {}).constructor), 'contentType end push readable stats writable'],
  [
    'Client',
    membersOf(client.Client),
    'convert convertStream decode decodeStream encode encodeStream feeds send subscribe',
  ],
])('%s offers exactly its public names', (_, names, promised) => {
  expect(names.toSorted()).toEqual(promised.split(' '));
});
