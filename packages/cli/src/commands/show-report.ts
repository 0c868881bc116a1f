import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DEFAULT_HTML_FOLDER, isDatatestPage, type ReportServer, serveReport } from '@datatest/reporters';
import { findConfig, loadConfig } from '@datatest/runner';
import { errorCode, messageOf, UsageError } from '@datatest/system';
import { type Command, InvalidArgumentError } from 'commander';

const USUAL_PORT = 9324;

interface ShowReportFlags {
  port?: number;
  open: boolean;
}

export function defineCommand(command: Command): void {
  command
    .argument('[dir]', `the report's folder, or its file (default: ${DEFAULT_HTML_FOLDER}, or the config's)`)
    .option('--port <number>', `the port on 127.0.0.1 (default: ${USUAL_PORT}, or any free one)`, parsePort)
    .option('--no-open', 'only print the address')
    .action(showReport);
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('A port is a number up to 65535.');
  return Number(text);
}

async function showReport(given: string | undefined, flags: ShowReportFlags): Promise<void> {
  const place = given ?? (process.env.DATATEST_HTML_OUTPUT_DIR || (await latestReportFolder()));
  const { url, closed } = await serve(await findReport(resolve(place)), flags.port);
  console.log(`Serving the report at ${url} until you press Ctrl-C.`);
  if (flags.open) await openBrowser(url);
  await closed;
}

/** `--reporter html` and `merge-reports` write to the usual folder whatever the config says, so the newest wins. */
async function latestReportFolder(): Promise<string> {
  const writtenAt = (folder: string): number =>
    statSync(join(folder, 'index.html'), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const configured = await configuredFolders().catch((error) => {
    // A report from another machine can be opened without the packages that the config imports.
    if (writtenAt(DEFAULT_HTML_FOLDER) > 0) return [];
    throw error;
  });
  return [...configured, DEFAULT_HTML_FOLDER].reduce((latest, folder) =>
    writtenAt(folder) > writtenAt(latest) ? folder : latest,
  );
}

async function configuredFolders(): Promise<string[]> {
  const { rootDir, reporter = [] } = await loadConfig(findConfig(undefined, {}));
  const chosen = reporter.flatMap(([name, { outputFolder } = {}]) =>
    name === 'html' && typeof outputFolder === 'string' ? [outputFolder] : [],
  );
  return [...chosen, DEFAULT_HTML_FOLDER].map((folder) => resolve(rootDir, folder));
}

async function openBrowser(url: string): Promise<void> {
  const { default: open } = await import('open');
  // A machine with no browser can still forward the port, so the server stays.
  await open(url).catch((error) => console.error(`No browser could be started: ${messageOf(error)}`));
}

async function findReport(path: string): Promise<string> {
  const isFile = (candidate: string): boolean => statSync(candidate, { throwIfNoEntry: false })?.isFile() === true;
  const file = isFile(path) ? path : join(path, 'index.html');
  if (!isFile(file)) {
    throw new UsageError(`There is no report at ${path}. Write one with: npx datatest --reporter html`);
  }
  if (!(await isDatatestPage(file))) throw new UsageError(`${file} is not a datatest report.`);
  return file;
}

async function serve(file: string, chosenPort: number | undefined): Promise<ReportServer> {
  try {
    return await serveReport(file, chosenPort ?? USUAL_PORT);
  } catch (error) {
    if (chosenPort === undefined) return serve(file, 0);
    const reason = errorCode(error) === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new UsageError(`Cannot serve the report on --port ${chosenPort}: ${reason}.`);
  }
}
