const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';

/** Decodes ZeroMQ's Base85, in which five characters are four bytes. Gives `undefined` for any other text. */
export function decodeZ85(text: string): Buffer | undefined {
  if (text.length % 5 !== 0) return undefined;
  const bytes = Buffer.alloc((text.length / 5) * 4);
  for (let block = 0; block * 5 < text.length; block++) {
    let value = 0;
    for (let at = block * 5; at < block * 5 + 5; at++) {
      const digit = DIGITS.indexOf(text.charAt(at));
      if (digit < 0) return undefined;
      value = value * 85 + digit;
    }
    if (value > 0xffffffff) return undefined;
    bytes.writeUInt32BE(value, block * 4);
  }
  return bytes;
}
