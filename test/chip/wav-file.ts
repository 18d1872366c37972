/** WAV files by Microsoft's description of the format, for tests to compare with. */

const field = (size: number, value: number) => Buffer.from(Uint32Array.of(value).buffer, 0, size);

export const chunk = (name: string, ...parts: Uint8Array[]) => {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(name), field(4, body.length), body, Buffer.alloc(body.length % 2)]);
};

export function wavOf(
  data: Uint8Array,
  { channels = 1, rate = 48000, bits = 16, tag = 1, extension = Buffer.alloc(0), before = Buffer.alloc(0) } = {},
) {
  const frame = (channels * bits) / 8;
  const format = chunk(
    'fmt ',
    field(2, tag),
    field(2, channels),
    field(4, rate),
    field(4, rate * frame),
    field(2, frame),
    field(2, bits),
    extension,
  );
  return chunk('RIFF', Buffer.from('WAVE'), before, format, chunk('data', data));
}
