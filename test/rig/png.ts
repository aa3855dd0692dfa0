import { crc32, deflateSync } from 'node:zlib';

function chunk(type: string, content: Buffer) {
  const body = Buffer.concat([Buffer.from(type), content]);
  const framed = Buffer.alloc(body.length + 8);
  framed.writeUInt32BE(content.length);
  body.copy(framed, 4);
  framed.writeUInt32BE(crc32(body), body.length + 4);
  return framed;
}

/** A red image. A nine-patch has a clear border, with a black stretch mark in the middle of the top and left edges. */
export function png(width: number, height: number, { ninePatch = false } = {}) {
  const pixel = (x: number, y: number) => {
    if (!ninePatch || (x > 0 && y > 0 && x < width - 1 && y < height - 1)) return [255, 0, 0, 255];
    const isMark = (y === 0 && x === width >> 1) || (x === 0 && y === height >> 1);
    return [0, 0, 0, isMark ? 255 : 0];
  };
  const rows = Array.from({ length: height }, (_, y) => [
    0,
    ...Array.from({ length: width }, (_, x) => pixel(x, y)).flat(),
  ]);
  const header = Buffer.from([0, 0, 0, width, 0, 0, 0, height, 8, 6, 0, 0, 0]);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(Buffer.from(rows.flat()))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
