import { join } from 'node:path';
import type { RunResults } from '../results.ts';
import { DataChunks } from './data-chunks.ts';
import { writePage } from './page-file.ts';
import { runPageData } from './run-data.ts';

interface HtmlReportOptions {
  /** An absolute folder. It gets an `index.html`, and its other files stay. */
  outputFolder: string;
  /** Absolute. Attachments' paths start here. */
  rootDir: string;
}

/** Gives the path of the file that it wrote. */
export async function writeHtmlReport(results: RunResults, options: HtmlReportOptions): Promise<string> {
  const file = join(options.outputFolder, 'index.html');
  const chunks = new DataChunks();
  await writePage(file, runPageData(results, options.rootDir, chunks), chunks);
  return file;
}
