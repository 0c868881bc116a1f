/** Each table after those it refers to. Tables in a cycle keep their order, and the server judges their rows. */
export function parentsFirst(tables: readonly string[], references: readonly (readonly string[])[]): string[] {
  const ordered: string[] = [];
  const seen = new Set<string>();
  const visit = (table: string): void => {
    if (seen.has(table) || !tables.includes(table)) return;
    seen.add(table);
    for (const [child, parent = ''] of references) if (child === table) visit(parent);
    ordered.push(table);
  };
  tables.forEach(visit);
  return ordered;
}
