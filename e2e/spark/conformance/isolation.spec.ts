import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'datatest/spark';

const ON_JVM = process.env.SPARK_ENGINE !== 'sail';

const LOOK = `
  import json, logging, os, shlex, string, sys
  from job import orders
  def has_function():
      try:
          return spark.sql("SELECT leftover()").count() == 1
      except Exception:
          return False
  state = {
      "host": os.getpid(),
      "tables": [spark.catalog.tableExists(name) for name in ("left", "left_view", "passing", "global_temp.wide")],
      "schema": spark.catalog.databaseExists("leftover"),
      "setting": spark.conf.get("spark.sql.caseSensitive"),
      "function": has_function(),
      "module": list(orders.seen),
      "patches": [hasattr(type(spark.range(1)), "leftover"), json.dumps(1)],
      "class": string.Template.__name__,
      "method": shlex.join(["a"]),
      "partial": string.capwords("a"),
      "process": [os.environ.get("LEFTOVER"), "/leftover" in sys.path, len(logging.getLogger("job").handlers)],
  }
  if ${ON_JVM ? 'True' : 'False'}:
      state.update(cached=spark.range(3).storageLevel.useMemory, streams=len(spark.streams.active))
  state`;

test.describe('nothing is left for the next test', () => {
  test.describe.configure({ mode: 'serial' });
  let before: { host: number };

  test('one that leaves a mess', async ({ spark }) => {
    before = await spark.python(LOOK);
    await spark.mock('job.api.rate', { returns: 7 });
    await spark.create('left', [{ n: 1 }]);
    await spark.run(`DELETE FROM events; CREATE VIEW left_view AS SELECT 1 AS n; CREATE TEMP VIEW passing AS SELECT 1;
      CREATE GLOBAL TEMP VIEW wide AS SELECT 1; CREATE SCHEMA leftover; SET spark.sql.caseSensitive = true`);
    await spark.python(`
      spark.udf.register("leftover", lambda: 1)
      spark.range(3).cache()
      ${ON_JVM ? 'spark.readStream.format("rate").load().writeStream.format("noop").start()' : ''}
      dbutils.fs.put("/Volumes/a/b/c/left.txt", "")
      orders.seen.append(1)
      type(spark.range(1)).leftover = lambda frame: frame
      os.environ["LEFTOVER"] = "1"
      sys.path.append("/leftover")
      logging.getLogger("job").addHandler(logging.StreamHandler())
      real = json.dumps
      json.dumps = lambda value, **options: "one" if value == 1 else real(value, **options)
      class Fake:
          def join(self, words):
              return "fake"
      import functools
      string.Template, shlex.join, string.capwords = Fake, Fake().join, functools.partial(Fake.join, None)
    `);
    const mess = await spark.python<Record<string, unknown>>(LOOK);
    const same = Object.entries(before).filter(([key, value]) => JSON.stringify(value) === JSON.stringify(mess[key]));
    expect(same.map(([key]) => key)).toEqual(['host']);
    const files = readdirSync(spark.dir, { recursive: true, encoding: 'utf8' });
    const damaged = files.filter((file) => /events.*\.(parquet|json)$/.test(file));
    expect(damaged).not.toEqual([]);
    for (const file of damaged) writeFileSync(join(spark.dir, file), 'damaged');
  });

  test('the next, on the same host', async ({ spark }) => {
    expect(await spark.python(LOOK)).toEqual(before);
    expect(readdirSync(spark.dir)).not.toContain('Volumes');
    await expect(spark.sql('SELECT * FROM events')).toHaveRowCount(2);
    await expect((await spark.call('job.rates:with_udf')).rows()).rejects.toThrow('the real API was called');
  });
});

test.describe('a module in an archive', () => {
  test.describe.configure({ mode: 'serial' });

  for (const answer of [1, 22222]) {
    test(`is loaded as the archive is now, and can be mocked in a UDF: ${answer}`, async ({ spark }) => {
      const build = `
        import os, sys, zipfile
        with zipfile.ZipFile("built.zip", "w") as archive:
            archive.writestr("pyjob.py", "def answer(): return ${answer}")
        sys.path.insert(0, os.path.abspath("built.zip"))
        import pyjob
        pyjob.answer()`;
      expect(await spark.python(build)).toBe(answer);
      await spark.mock('pyjob.answer', { returns: 7 });
      const inUdf = 'spark.range(1).select(udf(lambda _: pyjob.answer(), "int")("id")).first()[0]';
      expect(await spark.python(inUdf)).toBe(7);
    });
  }
});
