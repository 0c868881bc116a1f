/** What `datatest init` writes. */
export const STARTER_FILES = {
  'src/totals.ts': `/** All that this pipeline needs of a DuckDBConnection. It knows nothing of datatest. */
interface Connection {
  run(sql: string): Promise<unknown>;
}

export async function buildTotals(connection: Connection): Promise<void> {
  await connection.run(\`
    CREATE OR REPLACE TABLE totals AS
    SELECT customer, count(*) AS orders, sum(amount) AS total
    FROM raw.orders
    WHERE status <> 'cancelled'
    GROUP BY customer
  \`);
}
`,
  'tests/tables/raw/orders.csv': `id,customer,status,amount
1,Ana,shipped,10.50
2,Li,shipped,4.00
3,Ana,shipped,2.25
4,Li,cancelled,99.00
`,
  'tests/totals.test.ts': `import { expect, test } from 'datatest';
import { buildTotals } from '../src/totals.js';

// Each test starts with its own copy of ./tables: raw/orders.csv is the table raw.orders.
test('sums orders by customer', async ({ db }) => {
  await buildTotals(db.connection);

  await expect(db.table('totals')).toEqualTable([
    { customer: 'Ana', orders: 2, total: 12.75 },
    { customer: 'Li', orders: 1, total: 4 },
  ]);
});

test('leaves out a customer whose orders are all cancelled', async ({ db }) => {
  await db.append('raw.orders', [{ id: 5, customer: 'Omar', status: 'cancelled', amount: 7 }]);

  await buildTotals(db.connection);

  await expect(db.table('totals').select('customer')).toEqualTable([{ customer: 'Ana' }, { customer: 'Li' }]);
});
`,
  'tsconfig.json': `{
  "compilerOptions": {
    "target": "es2022",
    "module": "nodenext",
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  }
}
`,
};
