import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, open, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type DataChunks, jsonElement } from './data-chunks.ts';
import type { PageData } from './page-data.ts';

/** Every version's pages start with this text, which tells them from a user's own file. */
const SIGNATURE = '<!doctype html>\n<html lang="en" data-datatest-report=';
const FORMAT_VERSION = 1;

const ICON = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#8b93a1" d="M1 1h6v6H1zM1 9h6v6H1z"/>' +
    '<path fill="#e5484d" d="M9 1h6v6H9z"/><path fill="#2fa56b" d="M9 9h6v6H9z"/></svg>',
)}`;

export async function isDatatestPage(file: string): Promise<boolean> {
  const handle = await open(file);
  try {
    const buffer = Buffer.alloc(SIGNATURE.length + 1);
    await handle.read(buffer, 0, buffer.length, 0);
    return buffer.toString().replace('\r\n', '\n').startsWith(SIGNATURE);
  } finally {
    await handle.close();
  }
}

async function refuseUsersFile(file: string): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (!found || (found.isFile() && (found.size === 0 || (await isDatatestPage(file))))) return;
  throw new Error(`${file} is not a datatest report, so it was left as it is. Move it, or write the report elsewhere.`);
}

/** The page may run its own script and nothing else, and may reach no network. */
function contentPolicy(script: string): string {
  const hash = createHash('sha256').update(script).digest('base64');
  const allowed = `script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; font-src data:`;
  return `default-src 'none'; ${allowed}; base-uri 'none'; form-action 'none'`;
}

async function documentStart(data: PageData): Promise<string> {
  const asset = (name: string): Promise<string> => readFile(new URL(name, import.meta.url), 'utf8');
  const [script, styles] = await Promise.all([asset('report-page.js'), asset('report-page.css')]);
  return `${SIGNATURE}"${FORMAT_VERSION}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${contentPolicy(script)}">
<title>datatest report</title>
<link rel="icon" href="${ICON}">
<style>${styles}</style>
</head>
<body>
<div id="app"><p class="empty">This report needs JavaScript. If your CI system blocks it, download the file and open it.</p></div>
${jsonElement('data', JSON.stringify(data))}<script>${script}</script>
`;
}

/** Writes one self-contained page. It replaces an earlier page in one step, and touches no other file. */
export async function writePage(file: string, data: PageData, chunks: DataChunks): Promise<void> {
  await refuseUsersFile(file);
  // The parts come after the script, so the page shows while the browser still reads them.
  const pieces = [await documentStart(data), ...(await chunks.toElements()), '</body>\n</html>\n'];
  await mkdir(dirname(file), { recursive: true });
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    // Under Yarn's Plug'n'Play, `writeFile` takes no list.
    await pipeline(pieces, createWriteStream(draft));
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
