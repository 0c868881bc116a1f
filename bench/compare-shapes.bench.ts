// The CPU time of comparing very wide and very deep tables, on either side of the 2,048 rows that are compared in
// memory. It runs in the metastore's connection, as a test does. BENCH_ROWS=2000,2100 picks the sizes.
import { datatest, median, printFigure, roundsOr, timeProcess, writeProject } from './support/measure.ts';

const SIZES = (process.env.BENCH_ROWS ?? '2000,2100,5000,50000').split(',').map(Number);

const nested = (open: string, close: string) => (leaf: string) => {
  const levels = Array.from({ length: 50 });
  const query = levels.reduce(
    (inner) => `SELECT id, ${open}v${close} AS v FROM (${inner})`,
    `SELECT id, ${leaf} AS v FROM ids`,
  );
  return `SELECT v FROM (${query})`;
};

/** Each gives a query over `ids` in which `leaf` is one of the floats. None has a column that could be a key. */
const SHAPES: Record<string, (leaf: string) => string> = {
  '1,000 columns with a tolerance': (leaf) =>
    `SELECT ${leaf} AS v, ${Array.from({ length: 999 }, (_, at) => `id * 7 % 1009 + ${at} + noise AS c${at}`)} FROM ids`,
  '50 levels of struct': nested('{a: ', '}'),
  '50 levels of list': nested('[', ']'),
  '50 levels of map': nested('MAP {1: ', '}'),
};

/** A test that prints the CPU seconds of each round. The expected rows are in the opposite order. */
function testFile(shape: (leaf: string) => string, rows: number, differing: boolean): string {
  const ids = (id: string, noise: string): string =>
    `WITH ids AS (SELECT ${id} AS id, ${noise}::DOUBLE AS noise FROM range(${rows}))`;
  const actual = `${ids('range', '0')} ${shape(differing ? `id + noise + (id % ${rows / 10} = 7)::INT / 2` : 'id + noise')}`;
  const expected = `${ids(`${rows - 1} - range`, '1e-9')} ${shape('id + noise')}`;
  return `import { expect, test } from 'datatest';
    test('compares', async ({ db }) => {
      await db.run(${JSON.stringify(`CREATE TABLE a AS ${actual}; CREATE TABLE e AS ${expected}`)});
      for (let round = 0; round < ${roundsOr(3)}; round++) {
        const before = process.cpuUsage();
        await expect(db.table('a'))${differing ? '.not' : ''}.toEqualTable(db.table('e'), { atol: 1e-6 });
        const { user, system } = process.cpuUsage(before);
        console.log('cpu', (user + system) / 1e6);
      }
    });`;
}

for (const [title, shape] of Object.entries(SHAPES)) {
  for (const differing of [false, true]) {
    console.log(`\n${title}, ${differing ? 'ten cells changed' : 'equal'}`);
    let first: number | undefined;
    for (const rows of SIZES) {
      const cwd = writeProject('compare-shapes', { 'shape.test.ts': testFile(shape, rows, differing) });
      const { stdout } = timeProcess({ argv: [...datatest, '--timeout', '0', '--reporter', 'list'], cwd });
      const seconds = median([...stdout.matchAll(/cpu ([\d.]+)/g)].map((match) => Number(match[1])));
      first ??= seconds;
      const perRow = `${((1000 * seconds) / rows).toFixed(2)} ms a row`;
      printFigure(
        `${rows.toLocaleString('en-US')} rows`,
        `${seconds.toFixed(2)} s of CPU  ×${(seconds / first).toFixed(2)}  (${perRow})`,
      );
    }
  }
}
