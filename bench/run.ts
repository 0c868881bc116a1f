// `npm run bench` runs every *.bench.ts in this folder; `npm run bench -- compare` runs the ones named.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';

const known = readdirSync(new URL('.', import.meta.url)).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${known.join(', ')}.`);

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${availableParallelism()} cores (${cpus()[0]?.model}), ${memory}, Node ${process.version}`);

// Each has a process of its own, so that none is timed in another's heap, and one that fails stops no other.
const failed = chosen.filter((name) => {
  console.log(`\n== ${name} ==`);
  const file = fileURLToPath(new URL(`./${name}.bench.ts`, import.meta.url));
  return spawnSync(process.execPath, [...process.execArgv, file], { stdio: 'inherit' }).status !== 0;
});
if (failed.length > 0) {
  console.error(`\nThese did not finish: ${failed.join(', ')}.`);
  process.exitCode = 1;
}
