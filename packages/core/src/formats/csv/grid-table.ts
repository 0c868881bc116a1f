import { NullWord, type RawRow, type RawTable } from '@datatest/core/values';
import type { FileSettings } from '../read-options.ts';
import { type Grid, type GridContext, placeIn, refuseAt } from './grid.ts';
import { cellName, findHeader, HEADER_SEARCH, isEmptyRow, looksLikeData, namesIn } from './header.ts';
import type { GridRow } from './records.ts';
import {
  emptyRowsWarning,
  HEADER_LIKE_DATA,
  headerWarning,
  paddingWarning,
  repeatedHeaderWarning,
  titleWarning,
  totalsWarning,
  unitsWarning,
} from './warnings.ts';

/** A table that has been checked from top to bottom, and what to tell the user if it is the one that is used. */
export interface GridTable extends RawTable {
  /** Warnings about the title and the header, which the bulk reader can give from its sample. */
  topWarnings: string[];
  /** Warnings about the data rows. */
  warnings: string[];
}

/** What all rows show about how the file is laid out. */
interface GridStats {
  hasValues: boolean[];
  allQuoted: boolean;
  /** A space follows every separator, so it is no part of the cell. */
  padded: boolean;
  emptyRows: number[];
  last?: GridRow;
  repeatedHeader?: GridRow;
}

export function topOf(grid: Grid, count = HEADER_SEARCH): GridRow[] {
  const top: GridRow[] = [];
  for (const row of grid.rows()) if (top.push(row) >= count && !isEmptyRow(row)) break;
  return top;
}

/** The header's row, or `undefined` where there is none. */
export function headerOf(grid: Grid, { settings: { headerLine }, schema, isPart }: GridContext): GridRow | undefined {
  if (headerLine === 0) return undefined;
  if (headerLine !== undefined) {
    const header = topOf(grid, headerLine).findLast((row) => grid.lineOf(row.position) <= headerLine);
    if (header && grid.lineOf(header.position) === headerLine && !isEmptyRow(header)) return header;
    return refuseAt(grid, undefined, `"headerLine" is ${headerLine}, but no header starts there.`);
  }
  const header = findHeader(topOf(grid, isPart ? 1 : HEADER_SEARCH), schema);
  return isPart && header && schema && namesIn(header, schema) === 0 ? undefined : header;
}

export function gridTable(grid: Grid, context: GridContext): GridTable {
  const { settings, schema } = context;
  const header = headerOf(grid, context);
  checkHeader(grid, header, context);
  const names = header?.cells.map(cellName) ?? schema?.map((field) => field.name) ?? [];
  const data = (): Iterable<GridRow> => dataRows(grid, header, names.length, settings);
  const top = topOf(grid, Math.max(HEADER_SEARCH, settings.headerLine ?? 0));
  const title = top.filter((row) => row.position < (header?.position ?? 0) && !isEmptyRow(row));
  const isHeaderGuessed = header !== undefined && settings.headerLine === undefined;
  const stats = measure(grid, data(), header, names.length, isHeaderGuessed && title.length > 0);
  const skipsEmpty = settings.skipEmptyRows ?? (title.length > 0 || grid.isSheet);
  const places = names.flatMap((name, place) => (name !== '' || stats.hasValues[place] ? place : []));
  // pandas leaves the column of its index without a name, and Spark calls that _c0.
  const keys = places.map((place) => names[place] || (place === 0 ? '_c0' : ''));
  if (header) checkNames(keys, places, (message) => refuseAt(grid, header, message));
  const cleaned = cellCleaner(stats, settings, grid.isSheet);
  function* rows(): Generator<RawRow> {
    for (const row of data()) {
      if (skipsEmpty && isEmptyRow(row)) continue;
      const values = places.map((place) => cleaned(row.cells[place] ?? null, row.quoted?.[place] === true));
      yield { keys, values, position: row.position };
    }
  }
  const topWarnings = isHeaderGuessed
    ? [...titleWarning(grid, title, header), ...(schema ? [] : headerWarning(grid, header, top, context))]
    : [];
  const warnings = [
    ...(settings.skipEmptyRows === undefined ? emptyRowsWarning(grid, stats.emptyRows, skipsEmpty, names.length) : []),
    ...(settings.trim === undefined && stats.padded ? paddingWarning(grid, data()) : []),
    ...(settings.unitRows === undefined && !schema ? unitsWarning(grid, rows()) : []),
    ...(schema ? [] : repeatedHeaderWarning(grid, stats.repeatedHeader)),
    ...(settings.footerRows === undefined ? totalsWarning(grid, stats.last) : []),
  ];
  return {
    syntax: 'csv',
    locate: (position) => placeIn(grid, position),
    rows,
    header: header && { keys, values: [], position: header.position },
    topWarnings,
    warnings,
    allQuoted: stats.allQuoted,
    typedCells: grid.isSheet,
  };
}

function checkHeader(grid: Grid, header: GridRow | undefined, { settings, schema, isPart }: GridContext): void {
  if (settings.headerLine === 0 && !schema)
    refuseAt(grid, undefined, 'without a header, a schema must name the columns.');
  if (!header) return;
  if (schema && namesIn(header, schema) === 0) {
    const lack = `this line names none of the schema's columns (${schema.map((field) => field.name).join(', ')})`;
    refuseAt(grid, header, `${lack}. If there is no header, set "headerLine" to 0.`);
  }
  if (isPart && !schema && settings.headerLine === undefined && header.cells.some(looksLikeData)) {
    refuseAt(grid, header, HEADER_LIKE_DATA);
  }
}

/** The rows between the header and the footer. Only in a table of one column can a blank line be a row. */
function* dataRows(
  grid: Grid,
  header: GridRow | undefined,
  width: number,
  { unitRows = 0, footerRows = 0 }: FileSettings,
): Generator<GridRow> {
  /** The rows that may yet turn out to be the footer, and how many of them are not empty. */
  const held: GridRow[] = [];
  let [units, filled] = [0, 0];
  for (const row of grid.rows()) {
    const isBlankLine = !grid.isSheet && width > 1 && row.cells.length === 1 && isEmptyRow(row);
    if (isBlankLine || row.position <= (header?.position ?? -1) || units++ < unitRows) continue;
    if (footerRows === 0) yield row;
    else {
      held.push(row);
      if (!isEmptyRow(row)) filled++;
      for (; filled > footerRows; filled--) yield* held.splice(0, held.findIndex((one) => !isEmptyRow(one)) + 1);
    }
  }
}

function measure(
  grid: Grid,
  rows: Iterable<GridRow>,
  header: GridRow | undefined,
  width: number,
  isUnderTitle: boolean,
): GridStats {
  const stats: GridStats = {
    hasValues: [],
    allQuoted: !grid.isSheet,
    padded: !grid.isSheet && width > 1,
    emptyRows: [],
  };
  const notePadding = ({ cells, quoted }: GridRow): void => {
    stats.padded &&= cells.every((cell, place) => !place || !cell || quoted?.[place] || (cell as string)[0] === ' ');
  };
  if (header) notePadding(header);
  stats.padded &&= header?.cells.some((cell, place) => place > 0 && cell && !header.quoted?.[place]) ?? false;
  const names = header?.cells.map(cellName) ?? [];
  for (const row of rows) {
    if (isEmptyRow(row)) stats.emptyRows.push(row.position);
    else if (row.cells.length !== width) {
      const expected = header ? `the header on line ${grid.lineOf(header.position)} has` : 'the schema has';
      const found = `${row.cells.length} ${row.cells.length === 1 ? 'cell' : 'cells'}`;
      const fix = isUnderTitle ? ' If the header is on another line, set "headerLine".' : '';
      refuseAt(grid, row, `this line has ${found}, but ${expected} ${width}.${fix}`);
    } else {
      notePadding(row);
      row.cells.forEach((cell, place) => {
        stats.hasValues[place] ||= cellName(cell) !== '';
        stats.allQuoted &&= cell === null || row.quoted?.[place] === true;
      });
      if (names.length > 1 && names.every((name, place) => name === cellName(row.cells[place])))
        stats.repeatedHeader ??= row;
      stats.last = row;
    }
  }
  return stats;
}

function checkNames(keys: readonly string[], places: readonly number[], refuse: (message: string) => never): void {
  const seen = new Set<string>();
  for (const [index, name] of keys.entries()) {
    if (name === '') {
      const column = (places[index] as number) + 1;
      refuse(`column ${column} has values but no name. If the header is on another line, set "headerLine".`);
    }
    if (seen.has(name.toLowerCase())) refuse(`the header has the name ${JSON.stringify(name)} twice.`);
    seen.add(name.toLowerCase());
  }
}

function cellCleaner(
  stats: GridStats,
  settings: FileSettings,
  isSheet: boolean,
): (cell: unknown, quoted: boolean) => unknown {
  const nullTexts = new Set([settings.nullText ?? []].flat());
  return (cell, quoted) => {
    if (typeof cell !== 'string') return cell;
    if (quoted) return stats.allQuoted && nullTexts.has(cell) ? null : cell;
    const text = (settings.trim ?? stats.padded) ? cell.trim() : cell;
    if (text === '' || nullTexts.has(text)) return null;
    return !isSheet && (text === 'null' || text === 'NULL') ? new NullWord(text) : text;
  };
}
