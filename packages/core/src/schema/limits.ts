/** Past these, input is refused at once. They are stated in docs/file-formats.md. */
export const LIMITS = {
  /** The size of one line, or of one row that spans lines. */
  rowBytes: 64 * 2 ** 20,
  /** Lists, structs and maps within each other. */
  depth: 100,
  /** The columns of a table, and the fields of a struct. */
  columns: 10_000,
  /** The size of a text file, once unpacked. */
  fileBytes: 2 ** 31 - 1,
  /** The size of the XML of a workbook's sheet, which must fit in a string. */
  sheetBytes: 500 * 2 ** 20,
  /** The digits of one number. */
  digits: 10_000,
} as const;

/** Each level of a type takes up to three in StructType JSON. */
export const DEEPEST_SCHEMA_JSON = LIMITS.depth * 3 + 10;

/** Whether arrays and objects lie within each other more than `levels` deep. It recurses no further than that. */
export function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((part) => isDeeperThan(part, levels - 1));
}
