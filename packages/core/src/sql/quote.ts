/** A name as a DuckDB identifier. Several parts give a qualified name. */
export function quoteName(...parts: string[]): string {
  return parts.map((part) => `"${part.replaceAll('"', '""')}"`).join('.');
}

/** Text as a DuckDB string literal. */
export function quoteText(text: string): string {
  const literal = `'${text.replaceAll("'", "''")}'`;
  // DuckDB takes SQL as a C string, which a NUL would cut short.
  return text.includes('\0') ? `(${literal.replaceAll('\0', "' || chr(0) || '")})` : literal;
}

/** A path as a literal for DuckDB's file readers, which would take `[`, `*` and `?` for a pattern. */
export function quoteFileToRead(path: string): string {
  return quoteText(path.replace(/[[*?]/g, '[$&]'));
}
