import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { freezeDate } from './date.ts';

const FROZEN = Date.parse('2001-02-03T23:30:00Z');

test('a format that is given no date tells the frozen time, until that is undone', () => {
  const format = new Intl.DateTimeFormat('en', { year: 'numeric', timeZone: 'UTC' });
  const years = (): unknown[] => [format.format(), format.formatToParts()[0]?.value, format.format(0)];
  const before = years();
  const undos = freezeDate(() => FROZEN);
  const frozen = years();
  for (const undo of undos) undo();
  expect([frozen, years()]).toEqual([['2001', '2001', '1970'], before]);
});

test('Temporal.Now tells the frozen time, until that is undone', () => {
  const contents = `
    import { freezeDate } from './date.ts';
    const undos = freezeDate(() => ${FROZEN});
    const { Now } = Temporal;
    const told = [Now.instant(), Now.zonedDateTimeISO('UTC'), Now.plainDateTimeISO('UTC'), Now.plainDateISO('Asia/Tokyo'), Now.plainTimeISO()];
    for (const undo of undos) undo();
    console.log([...told, Now.plainDateISO().year > 2001].join(' '));`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
  });
  // Before Node 26, V8 has Temporal behind a flag.
  const flags = 'Temporal' in globalThis ? [] : ['--harmony-temporal'];
  const printed = execFileSync(process.execPath, flags, { input: outputFiles[0]?.text, env: { TZ: 'UTC' } });
  expect(String(printed).trim()).toBe(
    '2001-02-03T23:30:00Z 2001-02-03T23:30:00+00:00[UTC] 2001-02-03T23:30:00 2001-02-04 23:30:00 true',
  );
});
