import { expect, test } from 'datatest/spark';

const ON_JVM = process.env.SPARK_ENGINE !== 'sail';

/** Each is a Python expression, and the statement that changes its value. */
// biome-ignore format: a table
const CHANGES: [look: string, change: string][] = [
  ['F.upper.__name__', 'F.upper = F.lower'],
  ['string.digits', 'string.digits = "x"'],
  ['string.octdigits', 'vars(string)["oct" + str("digits")] = "x"'],
  ['hasattr(F, "soundex")', 'del F.soundex'],
  ['hasattr(string, "added")', 'string.added = 1'],
  ['string.Template.delimiter', 'setattr(string.Template, "delimiter", "%")'],
  ['tempfile.gettempdir()', 'tempfile.tempdir = "/nowhere"'],
  ['round(1.5)', 'builtins.round = math.floor'],
  ['len(keyword.kwlist)', 'keyword.kwlist.append("leftover")'],
  ['len(sys.meta_path)', 'sys.meta_path.append(sys.meta_path[-1])'],
  ['sys.getrecursionlimit()', 'sys.setrecursionlimit(4321)'],
  ['socket.getdefaulttimeout()', 'socket.setdefaulttimeout(500)'],
  ['csv.field_size_limit()', 'csv.field_size_limit(7)'],
  ['str(signal.getsignal(signal.SIGTERM))', 'signal.signal(signal.SIGTERM, signal.SIG_IGN)'],
  ['asyncio.get_event_loop().is_closed()', 'asyncio.get_event_loop().close()'],
  ['gc.isenabled()', 'gc.disable()'],
  ['locale.setlocale(locale.LC_TIME)', 'locale.setlocale(locale.LC_TIME, "C.UTF-8")'],
  ['[decimal.getcontext().prec, decimal.DefaultContext.prec]', 'decimal.getcontext().prec = decimal.DefaultContext.prec = 3'],
  ['random.Random(1).getstate() == random.getstate()', 'random.seed(1)'],
  ['[each[0] for each in warnings.filters if each[2] is BytesWarning]', 'warnings.simplefilter("error", BytesWarning)'],
  ['warnings.showwarning.__module__', 'logging.captureWarnings(True)'],
  ['[logging.root.level, len(logging.root.filters)]', 'logging.root.setLevel(1); logging.root.addFilter(logging.Filter())'],
  ['pandas.get_option("mode.copy_on_write")', 'pandas.options.mode.copy_on_write = True'],
  ['numpy.geterr()', 'numpy.seterr(all="raise")'],
];

// biome-ignore format: a table
const JVM_CHANGES: typeof CHANGES = [
  ['java.lang.System.getProperty("leftover")', 'java.lang.System.setProperty("leftover", "1")'],
  ['java.util.Locale.getDefault().toString()', 'java.util.Locale.setDefault(java.util.Locale("tr", "TR"))'],
  ['java.util.TimeZone.getDefault().getID()', 'java.util.TimeZone.setDefault(java.util.TimeZone.getTimeZone("CET"))'],
  ['log4j.LogManager.getRootLogger().getLevel().toString()', 'sc.setLogLevel("ERROR")'],
  ['log4j.LogManager.getLogger("job").isDebugEnabled()', 'log4j.LogManager.getLogger("job").setLevel(log4j.Level.DEBUG)'],
  ['sc._jsc.hadoopConfiguration().get("leftover")', 'sc._jsc.hadoopConfiguration().set("leftover", "1")'],
  ['sc.getConf().get("spark.leftover")', 'sc._conf.set("spark.leftover", "1")'],
  ['sc.appName', 'sc.appName = "leftover"'],
  ['type(sc)._gateway is None', 'type(sc)._gateway = None'],
];

const IMPORTS = `
import asyncio, builtins, csv, decimal, gc, keyword, locale, logging, math, os, random, signal, socket, string, sys
import numpy, pandas, tempfile, warnings
from pyspark.sql import functions as F
${ON_JVM ? 'java, log4j = sc._jvm.java, sc._jvm.org.apache.log4j' : ''}
`;

test.describe("libraries and the process's settings are put back", () => {
  test.describe.configure({ mode: 'serial' });
  const changes = [...CHANGES, ...(ON_JVM ? JVM_CHANGES : [])];
  const look = `${IMPORTS}\n{${changes.map(([each]) => `${JSON.stringify(each)}: ${each}`).join(', ')}, "host": os.getpid()}`;
  let before: Record<string, unknown>;

  test('after a test that changes them', async ({ spark }) => {
    before = await spark.python(look);
    await spark.python(changes.map(([, change]) => change).join('\n'));
    const changed = await spark.python<typeof before>(look);
    const same = Object.keys(before).filter((key) => JSON.stringify(before[key]) === JSON.stringify(changed[key]));
    expect(same).toEqual(['host']);
    await spark.python('import colorsys; colorsys.ONE_THIRD = 0; import mimetypes; mimetypes.init()');
  });

  test('for the next, on the same host', async ({ spark }) => {
    expect(await spark.python(look)).toEqual(before);
    // The first test imported this library itself.
    expect(await spark.python('import colorsys; colorsys.ONE_THIRD')).toBe(1 / 3);
    // What a library sets up for itself stays whole.
    expect(await spark.python('import mimetypes; mimetypes.inited')).toBe(true);
  });
});
