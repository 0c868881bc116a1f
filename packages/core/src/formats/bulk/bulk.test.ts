// DuckDB's readers against the general one: whatever the bulk path accepts, both must read alike.
import { join } from 'node:path';
import { relationAs, resolveSchema, typedRelation, withScratch } from '@datatest/core/table';
import { plainRows } from '@datatest/core/values';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadFixtureTable } from '../../metastore/load-fixture-tables.ts';
import { fitsDouble } from '../../values/numbers.ts';
import { datasetAt } from '../dataset.ts';
import { listFixtureFiles } from '../folder.ts';
import { rawTableOf, readTexts } from '../raw-files.ts';
import type { FileSettings } from '../read-options.ts';
import { FileBench, type Files, schemaFile } from '../testing/file-bench.ts';
import { bulkRelation } from './bulk.ts';
import { surelyFitsDouble } from './long-double.ts';

const bench = new FileBench();
const RUNS = Number(process.env.PROPERTY_RUNS ?? 150);
const SEED = Number(process.env.PROPERTY_SEED ?? 5);

/** Whether the bulk path took the file, or the folder `t` of files. If so, it has been held against the general one. */
function readBothWays(files: Files, ddl?: string, fitted = false, settings: FileSettings = {}): Promise<boolean> {
  const path = join(bench.folder(files), Object.keys(files)[0].split('/')[0]);
  const { observer, connection } = bench.session;
  return withScratch(bench.session, async (scratch) => {
    const types = ddl === undefined ? undefined : await resolveSchema(scratch, ddl);
    const [schema, target] = fitted ? [undefined, types] : [types, undefined];
    const plan = { dataset: datasetAt(path, undefined, observer), settings, schema };
    bench.warnings = [];
    const bulk = await bulkRelation(scratch, plan, { target });
    if (!bulk) return false;
    const bulkWarnings = bench.warnings.splice(0);
    const table = await rawTableOf(plan, await readTexts(plan, observer), observer);
    const general = await (target ? relationAs(scratch, table, target) : typedRelation(scratch, table, schema));
    const [fast, slow] = [await connection.run(bulk.sql), await connection.run(general.sql)];
    expect(fast.columnNames()).toEqual(slow.columnNames());
    expect(fast.columnTypes().join()).toBe(slow.columnTypes().join());
    expect(await plainRows(fast)).toStrictEqual(await plainRows(slow));
    // A sample cannot tell that a value is the only one of its kind.
    expect(bench.warnings.filter((warning) => !warning.includes('is the only value'))).toEqual(bulkWarnings);
    return true;
  });
}

const words = (text: string) => fc.constantFrom(...text.split('|'));
const digits = (most: number) => fc.stringMatching(new RegExp(`^\\d{1,${most}}$`));
const decimal = (whole: number, fraction: number) =>
  fc.tuple(words('|-'), digits(whole), digits(fraction)).map(([sign, a, b]) => `${sign}${BigInt(a)}.${b}`);
const instant = fc
  .date({ min: new Date('0001-01-01'), max: new Date('9999-12-30'), noInvalidDate: true })
  .map((date) => date.toISOString());

/** For each type, spellings that mostly fit it, and whether JSON puts them in quotes. */
const USUAL: [type: string, texts: fc.Arbitrary<string>, quoted?: boolean][] = [
  ['TINYINT', fc.integer({ min: -129, max: 129 }).map(String)],
  ['UINTEGER', fc.nat().map(String)],
  ['BIGINT', fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n }).map(String)],
  [
    'DOUBLE',
    fc.oneof(
      fc.double().map(String),
      decimal(4, 3),
      fc.nat().map((n) => String(n / 7)),
    ),
  ],
  ['FLOAT', fc.oneof(decimal(3, 3), fc.float().map(String))],
  ['DECIMAL(15,4)', decimal(11, 4)],
  ['DECIMAL(38,18)', decimal(7, 9)],
  ['DECIMAL(38,10)', decimal(28, 10), true],
  ['BOOLEAN', words('true|false')],
  ['DATE', instant.map((text) => text.slice(0, 10)), true],
  ['TIME', instant.map((text) => text.slice(11, 23)), true],
  ['TIMESTAMP', instant.map((text) => text.slice(0, 23).replace('T', ' ')), true],
  ['TIMESTAMPTZ', fc.tuple(instant, words('Z|+02|-03:30')).map(([text, zone]) => text.replace('Z', zone)), true],
  ['TIMESTAMPTZ', instant.map((text) => text.slice(0, 19)), true],
  ['UUID', fc.uuid(), true],
  [
    'VARCHAR',
    fc.oneof(fc.string({ unit: 'binary', maxLength: 4 }), words('a| a |x,y;z|"|\\"|a\nb|a\r\nb|\r|#|null|\ufeffa')),
    true,
  ],
];

const ODD = words(
  '|null|NULL|NA|007|+1|-0|-0.0|1.0|1.7|1.|.5|1e3|1E-400|1e999|0x10|1_000|1,5|1.234|1,234|NaN|nan|Infinity|-Infinity|inf|infinity| 1|1 |' +
    '9007199254740993|0.30000000000000005|0.1234567890123456789|18446744073709551616|16777217|TRUE|t|yes|1|0|' +
    '2023-02-29|2024-1-8|01/02/2024|13/01/2024|2024-01-08|2024-01-08 24:00:00|2024-01-08T10:00:00+02:00|2024-01-08T10:00:00.1234567|epoch|Total',
);

const two = (value: number) => String(value).padStart(2, '0');
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
/** Some days do not exist, and many could be months. */
const local = (spell) =>
  fc
    .record({
      y: words('2023|2024|1900|2000|0024'),
      m: fc.integer({ min: 1, max: 12 }),
      d: fc.oneof(fc.integer({ min: 1, max: 29 }), fc.integer({ min: 13, max: 31 })),
      h: fc.nat(23),
      n: fc.nat(59).map(two),
    })
    .map(spell);

const LOCAL: typeof USUAL = [
  ['DATE', local(({ y, m, d }) => `${two(d)}/${two(m)}/${y}`), true],
  ['DATE', local(({ y, m, d }) => `${m}/${d}/${y}`), true],
  ['DATE', local(({ y, m, d }) => `${y}/${m}/${d}`), true],
  ['DATE', local(({ y, m, d }) => `${two(d)}-${MONTHS[m - 1]}-${y}`), true],
  ['DATE', local(({ y, m, d }) => `${MONTHS[m - 1]} ${d}, ${y}`), true],
  ['TIMESTAMP', local(({ y, m, d, h, n }) => `${d}.${m}.${y} ${h}:${n}`), true],
  ['TIMESTAMP', local(({ y, m, d, h, n }) => `${y}-${two(m)}-${two(d)} ${two(h)}:${n}`), true],
  [
    'TIMESTAMPTZ',
    local(({ y, m, d, h, n }) => `${m}/${d}/${y} ${(h % 12) + 1}:${n}:${n} ${h < 12 ? 'A' : 'P'}M`),
    true,
  ],
];

const tablesOf = (kinds: typeof USUAL) =>
  fc.array(fc.constantFrom(...kinds), { minLength: 1, maxLength: 4 }).chain((columns) => {
    const cell = ([, texts, quoted]) =>
      fc.oneof(
        { weight: 24, arbitrary: texts.map((text) => ({ text, quoted })) },
        { weight: 4, arbitrary: fc.constant(null) },
        { weight: 1, arbitrary: fc.record({ text: ODD, quoted: fc.boolean() }) },
      );
    return fc.record({
      types: fc.constant(columns.map(([type]) => type)),
      rows: fc.array(fc.tuple(...columns.map(cell)), { minLength: 2, maxLength: 8 }),
      // The first row is repeated to fill the sample, so that the others come as a surprise.
      padding: fc.constantFrom(0, 55),
      mode: words('declared|inferred|fitted'),
      end: words('\n|\r\n'),
      closed: fc.boolean(),
    });
  });

const csv = fc
  .record({ separator: words(',|,|;|\t'), quoteAll: fc.boolean(), commas: fc.boolean() })
  .map((dialect) => ({ ...dialect, extension: 'csv', write: csvLines }));

function csvLines(
  rows,
  width,
  { separator, quoteAll, commas, title = [], nullText = '', quote = '""', header = true },
) {
  const cell = (value) => {
    const text = commas && separator === ';' && value && !value.quoted ? value.text.replace('.', ',') : value?.text;
    if (text === undefined) return nullText;
    return quoteAll || text.includes(separator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', quote)}"` : text;
  };
  const names = header ? [Array.from({ length: width }, (_, index) => `c${index}`)] : [];
  return [...title, ...[...names, ...rows.map((row) => row.map(cell))].map((row) => row.join(separator))];
}

const json = fc
  .record({
    layout: words('lines|array|spread'),
    nest: words('|||list|struct|map'),
    sparse: fc.boolean(),
    shuffled: fc.boolean(),
  })
  .map((dialect) => ({ ...dialect, extension: 'json', write: jsonLines }));

function jsonLines(rows, _, { layout, nest, sparse, shuffled }) {
  const nested = (text: string) => ({ '': text, list: `[${text}, null]` })[nest] ?? `{"x":${text}}`;
  const member = (value, index: number) => {
    if (value === null) return sparse ? [] : `"c${index}":null`;
    return `"c${index}": ${nested(value.quoted ? JSON.stringify(value.text) : value.text)}`;
  };
  const objects = rows.map((row, at) => {
    const members = row.flatMap(member);
    return `{${(shuffled && at % 2 ? members.reverse() : members).join(layout === 'spread' ? ',\n' : ',')}}`;
  });
  return layout === 'array' ? ['[', objects.join(',\n'), ']'] : objects;
}

const varied = (spellings, more) => fc.tuple(spellings, fc.record(more)).map(([one, other]) => ({ ...one, ...other }));

/** With `folders`, the rows are dealt out among part files in those. */
async function holds(kinds: typeof USUAL, spellings, share = 1 / 4): Promise<void> {
  let accepted = 0;
  const property = fc.asyncProperty(tablesOf(kinds), spellings, async (table, spelling) => {
    const { types, rows, padding, mode, end, closed } = table;
    const { extension, write, nest, folders, settings } = spelling;
    const textOf = (some) => {
      const lines = write([...Array(some.length && padding).fill(some[0]), ...some], types.length, spelling);
      return lines.join(end) + (closed && lines.length > 0 ? end : '');
    };
    const part = (folder: string, index: number) => [
      `t/${folder}part-0000${index}.${extension}`,
      textOf(rows.filter((_, at) => at % folders.length === index)),
    ];
    const files = folders ? Object.fromEntries(folders.map(part)) : { [`t.${extension}`]: textOf(rows) };
    const wrap = (type) =>
      ({ list: `${type}[]`, struct: `STRUCT(x ${type})`, map: `MAP(TEXT, ${type})` })[nest] ?? type;
    const columns = [...types.map((type, index) => `c${index} ${wrap(type)}`), ...(folders?.[0] ? ['k INT'] : [])];
    if (await readBothWays(files, mode === 'inferred' ? undefined : columns.join(), mode === 'fitted', settings))
      accepted++;
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(accepted).toBeGreaterThan(RUNS * share);
}

describe('whatever the bulk path accepts, the general reader reads alike', () => {
  test('in CSV', () => holds(USUAL, csv));
  test('in JSON', () => holds(USUAL, json));

  test('with dates that are not ISO', () => {
    const formats = [undefined, undefined, undefined, 'dd/MM/yyyy', '%m/%d/%Y', 'yyyy-dd-MM HH:mm', 'd.M.yyyy H:mm'];
    const settings = fc.record({ dateFormat: fc.constantFrom(...formats) });
    const kinds = [...LOCAL, ...USUAL.filter(([type]) => /^(DATE|TIMESTAMP)$/.test(type))];
    return holds(kinds, varied(fc.oneof(csv, csv, json), { settings }), 1 / 10);
  });

  test('with a title, and words for NULL', () => {
    const title = fc.array(words('||Orders|"Orders, März"|Orders,,|# by; hand|5" disks|sep=,| '), { maxLength: 3 });
    const settings = fc.record({ nullText: fc.constantFrom(undefined, 'NA', ['NA', '0', 'null', '\\N']) });
    return holds(USUAL, varied(csv, { title, settings, nullText: words('|NA|null|NULL') }), 1 / 10);
  });

  test("in Spark's folders", () => {
    const values = fc.array(words('1|1|2|-3|01|1.5|1,234|a|2024-01-08|__HIVE_DEFAULT_PARTITION__'), {
      minLength: 1,
      maxLength: 4,
    });
    const folders = fc.oneof(
      fc.constant(['', '', '']),
      values.map((some) => some.map((value) => `k=${value}/`)),
    );
    const more = { folders, header: fc.boolean(), quote: words('\\"|""') };
    return holds([...USUAL, ...LOCAL.slice(0, 2)], varied(fc.oneof(csv, json), more), 1 / 8);
  });
});

const early = (line: string) => Array(200).fill(line).join('\n');

test.each<[string, Files, string?, FileSettings?]>([
  ['a late row that widens CSV', { 't.csv': `a,b,c\n${early('1,,2024-01-08')}\n1.5,x,2024-01-08 10:00:00\n` }],
  ['a late row that widens JSON', { 't.json': `${early('{"a":1,"s":{"x":[]}}')}\n{"b":true,"s":{"x":[1],"y":"z"}}` }],
  ['a late row that settles the order of dates', { 't.csv': `a,d\n${early('1,01/02/2024')}\n2,01/13/2024\n` }],
  ['a stated date format', { 't.csv': `a,d\n${early('1,01/02/2024')}` }, undefined, { dateFormat: 'dd/MM/yyyy' }],
  ['a title', { 't.csv': `"Orders, März",\r\n\r\na,b\r\n1,x\r\n\r\n2,y\r\n` }],
  ['a sep= line', { 't.csv': 'sep=;\na;b\n1,5;x\n' }],
  ['a column that starts with null words', { 't.csv': `a,b,c\n${early('1,null,null')}\nnull,2,null\n` }],
  ['a late line break in quotes', { 't.csv': `a,b\n${early('1,x')}\n2,"y\n3,z"\n` }, 'a INT, b TEXT'],
  ['nullText', { 't.csv': 'a,b\nNA,NA\n1,NAN\n' }, undefined, { nullText: 'NA' }],
  ['maps', { 't.json': '{"m":{"b":1,"a":null}}\n{"m":{}}\n{"m":null}' }, 'm MAP(TEXT, INT)'],
  ['rows longer than a window', { 't.json': early(`{"a":"${'é'.repeat(35_000)}"}`).slice(0, 35_009 * 3) }],
  ['3,000 columns', { 't.json': JSON.stringify({ ...Array(3000).fill('2024-01-08') }) }],
  [
    "Spark's CSV without a header",
    { 't/k=1/part-0.csv': '1,"a\\"b"\n', 't/k=2/part-1.csv': '', 't/k=3/part-2.csv': '2,""\n' },
    'k INT, a INT, b TEXT',
  ],
  [
    'keys that a later part has in another order',
    { 't/k=a/part-0.json': `${early('{"file_index":7}')}\n{"x":1}`, 't/k=b/part-1.json': '{"y":1,"x":2}' },
  ],
])('the bulk path takes %s', async (_, files, ddl, settings) => {
  expect(await readBothWays(files, ddl, false, settings)).toBe(true);
});

test.each<[string, Files, string?]>([
  ['a map with a key twice', { 't.json': '{"m":{"a":1,"\\u0061":2}}' }, 'm MAP(TEXT, INT)'],
  ['a field twice', { 't.json': '{"a":1,"a":2}' }, 'a INT'],
  ['a missing field that is not nullable', { 't.json': '{"a":1,"b":1}\n{"b":2}' }, 'a INT NOT NULL, b INT'],
  ['a comma that ends a list', { 't.json': '{"a":[1,]}' }, 'a INT[]'],
  ['a comma that ends an object', { 't.json': '{"a":1,}' }, 'a INT, b INT'],
  ['an array that is cut off', { 't.json': '[{"a":1},{"a":2}' }],
  ['dates in no settled order', { 't.csv': `a,d\n${early('1,01/02/2024')}` }, 'a INT, d DATE'],
  ['dates in both orders', { 't.csv': `a,d\n${early('1,13/02/2024')}\n1,02/13/2024` }],
  ['a late byte that is not UTF-8', { 't.csv': Buffer.from(`a,b\n${early('1,x')}\n2,\xe9\n`, 'latin1') }],
  [
    'a wide row whose last cell is wrong',
    { 't.csv': `${'1.5,'.repeat(300)}x`.replace(/^/, `${[...Array(301).keys()].map((n) => `c${n}`)}\n`) },
    [...Array(301).keys()].map((n) => `c${n} DOUBLE`).join(),
  ],
])('the bulk path leaves %s', async (_, files, ddl) => {
  expect(await readBothWays(files, ddl)).toBe(false);
});

test('a fault at the end of a large file is still an error with its line', async () => {
  const lines = Array.from({ length: 20_000 }, (_, id) => `${`{"id":${id}}`.padEnd(110)}\n`).join('');
  const table = bench.file('t.ndjson', `${lines}{"id":1.7}`, { schema: 'id INT' });
  await expect(table.count()).rejects.toThrow('t.ndjson:20001, column "id": 1.7 does not fit');
  expect(await bench.file('t.ndjson', `\ufeff${lines}`).count()).toBe(20_000);
});

test('a table is loaded while its file is scanned, and again if the scan says otherwise', async () => {
  const lines = Array.from({ length: 90_000 }, (_, id) => `${`{"id":${id}}`.padEnd(25)}\n`).join('');
  const load = (files) =>
    withScratch(bench.session, (scratch) => loadFixtureTable(scratch, listFixtureFiles(bench.folder(files))[0], 'big'));
  const last = () => bench.sql('SELECT last(id) AS id FROM big').rows();
  await load({ 't.ndjson': lines });
  expect(await last()).toEqual([{ id: 89_999 }]);
  await load({ 't.ndjson': `${lines}{"id":1.7}` });
  expect(await last()).toEqual([{ id: 1.7 }]);
  await expect(load({ 't.ndjson': `${lines}{"id":1.7}`, 'schema/t.json': schemaFile({ id: 'long' }) })).rejects.toThrow(
    't.ndjson:90001',
  );
  await expect(last()).rejects.toThrow('does not exist');
});

test('the quick test of a long double never passes what the rule refuses, and settles most', () => {
  const texts = fc
    .sample(fc.tuple(fc.nat(), fc.nat(12), fc.nat(9)), { seed: SEED, numRuns: 20_000 })
    .flatMap(([n, power, last]) => {
      const text = (((n + 1) / 7919) * 10 ** (power - 7)).toPrecision(17);
      return text.includes('e') ? [] : [text, text.slice(0, -1), text.slice(0, -1) + last];
    });
  const sure = texts.filter((text) => surelyFitsDouble(text));
  expect(sure.filter((text) => !fitsDouble(text))).toEqual([]);
  expect(sure.length).toBeGreaterThan(texts.filter((text) => fitsDouble(text)).length * 0.9);
});
