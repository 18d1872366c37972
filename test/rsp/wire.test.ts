import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compressRuns, escapeBinary, expandRuns, frame, PACKET_LIMIT, unescapeBinary } from '../../src/rsp/frame';
import { fromHex, MalformedPacket, parseNumber, wordFromHex, wordToHex } from '../../src/rsp/hex';
import { Receiver } from '../../src/rsp/receiver';

const receive = (...reads: string[]) => {
  const receiver = new Receiver();
  return reads.flatMap((read) => receiver.push(Buffer.from(read, 'latin1')));
};
const packet = (payload: string) => ({ kind: 'packet', payload });

test('a frame ends with the sum of its bytes', () => {
  expect(frame('OK')).toBe('$OK#9a');
  expect(frame('')).toBe('$#00');
  expect(frame('qSupported')).toBe('$qSupported#37');
});

test('packets are found wherever the stream is cut', () => {
  const stream = '+$g#67$OK#9A\x03-';
  for (let cut = 0; cut <= stream.length; cut++) {
    expect(receive(stream.slice(0, cut), stream.slice(cut))).toEqual([
      { kind: 'ack' },
      packet('g'),
      packet('OK'),
      { kind: 'interrupt' },
      { kind: 'nak' },
    ]);
  }
});

test('0x03, + and - inside a packet are data', () => {
  expect(receive(frame('X0,3:\x03+-'))).toEqual([packet('X0,3:\x03+-')]);
});

test('a wrong checksum, noise and a packet cut short cost only themselves', () => {
  expect(receive('$g#68', 'noise', '$m12', '$g#6', '$g#67')).toEqual([{ kind: 'corrupt' }, packet('g')]);
});

test('a payload may be as long as the limit, and no longer', () => {
  const longest = 'x'.repeat(PACKET_LIMIT);
  expect(receive(frame(longest), frame(`${longest}x`), '$g#67')).toEqual([
    packet(longest),
    { kind: 'oversized' },
    packet('g'),
  ]);
});

test('binary data escapes the four special bytes', () => {
  expect(escapeBinary(Buffer.from('a#$*}'))).toBe('a}\x03}\x04}\x0a}]');
  expect([...unescapeBinary('}]}\x0a\xff')]).toEqual([0x7d, 0x2a, 0xff]);
  expect(() => unescapeBinary('a}')).toThrow(MalformedPacket);
});

test("run-length encoding follows the manual's examples", () => {
  expect(compressRuns('0000')).toBe('0* ');
  expect(compressRuns('00000000')).toBe('0*"00');
  expect(expandRuns('0* 1*!*!')).toBe('0000111111111');
  for (const bad of ['* ', '0*', '0*\x01']) expect(() => expandRuns(bad)).toThrow(MalformedPacket);
});

test('no run is encoded with $, # or a character past ~', () => {
  for (let length = 1; length < 300; length++) {
    const encoded = compressRuns('0'.repeat(length));
    expect(encoded).toMatch(/^[ -"%-~]+$/);
    expect(expandRuns(encoded)).toHaveLength(length);
  }
});

test('any bytes survive escaping, compression and framing', () => {
  const run = fc.tuple(fc.oneof(fc.nat(255), fc.constantFrom(3, 10, 0x23, 0x24, 0x2a, 0x7d)), fc.nat(20));
  fc.assert(
    fc.property(fc.array(run), (runs) => {
      const bytes = Buffer.concat(runs.map(([byte, count]) => Buffer.alloc(count, byte)));
      const [{ payload }] = receive(frame(compressRuns(escapeBinary(bytes))));
      expect(unescapeBinary(expandRuns(payload))).toEqual(bytes);
    }),
    { seed: 1 },
  );
});

test('numbers are 32-bit hex, and registers are little-endian', () => {
  expect(['0', 'FFa00000', '00000000ffa00000', 'ffffffffffa00000'].map(parseNumber)).toEqual([
    0, 0xffa00000, 0xffa00000, 0xffa00000,
  ]);
  for (const bad of ['', '-1', '12g', '100000000', undefined]) expect(() => parseNumber(bad)).toThrow(MalformedPacket);
  expect(wordToHex(0xffa00102)).toBe('0201a0ff');
  expect(wordFromHex('0201a0ff')).toBe(0xffa00102);
  for (const bad of ['1', 'zz']) expect(() => fromHex(bad)).toThrow(MalformedPacket);
});
