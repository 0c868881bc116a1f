const SHAPES = ['POINT', 'LINESTRING', 'POLYGON', 'MULTIPOINT', 'MULTILINESTRING', 'MULTIPOLYGON'];

/** The well-known text of a geometry that DuckDB gave as well-known binary. */
export function wellKnownText(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let at = 0;
  let little = true;
  const take = (size: number): number => {
    at += size;
    return at - size;
  };
  const many = (part: () => string): string => {
    const parts = Array.from({ length: view.getUint32(take(4), little) }, part);
    return parts.length === 0 ? 'EMPTY' : `(${parts.join(', ')})`;
  };
  const geometry = (named: boolean): string => {
    little = view.getUint8(take(1)) === 1;
    const code = view.getUint32(take(4), little);
    const shape = SHAPES[(code % 1000) - 1] ?? 'GEOMETRYCOLLECTION';
    const extras = ['', 'Z', 'M', 'ZM'][Math.floor(code / 1000)] ?? '';
    const position = (): string =>
      Array.from({ length: 2 + extras.length }, () => view.getFloat64(take(8), little)).join(' ');
    const body = (): string => {
      if (shape === 'POINT') return `(${position()})`.replace(/^\(NaN( NaN)*\)$/, 'EMPTY');
      if (shape === 'LINESTRING') return many(position);
      if (shape === 'POLYGON') return many(() => many(position));
      return many(() => geometry(shape === 'GEOMETRYCOLLECTION'));
    };
    return named ? [shape, extras, body()].filter(Boolean).join(' ') : body();
  };
  return geometry(true);
}
