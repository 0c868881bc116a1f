import { join } from 'node:path';
import type { RunResults } from '../results.ts';
import { writePage } from './page-file.ts';
import { Parts } from './parts.ts';
import { runPageData } from './run-data.ts';

interface HtmlReportOptions {
  /** Absolute. It gets an `index.html`, and whatever else it holds stays. */
  outputFolder: string;
  /** Absolute. Attachments' paths start here. */
  rootDir: string;
}

/** Gives the path of the file that it wrote. */
export async function writeHtmlReport(results: RunResults, options: HtmlReportOptions): Promise<string> {
  const file = join(options.outputFolder, 'index.html');
  const parts = new Parts();
  await writePage(file, runPageData(results, options.rootDir, parts), parts);
  return file;
}
