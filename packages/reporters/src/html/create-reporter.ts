import { resolve } from 'node:path';
import { UsageError } from '@datatest/system';
import type { HtmlReporterOptions } from '../options.ts';
import type { ReporterSetup, RunReporter } from '../reporter.ts';
import { KEEP_ALL, type RunResults } from '../results.ts';
import { pathWord } from '../shell-commands.ts';
import { escapeLine } from '../terminal/escape.ts';

export const DEFAULT_HTML_FOLDER = 'datatest-report';

/** Writes the HTML report and says how to open it. With `on-failure`, a passing run loads and keeps nothing for it. */
export function createHtmlReporter(
  options: HtmlReporterOptions,
  { context, screen }: ReporterSetup,
  when: 'always' | 'on-failure',
): RunReporter {
  const { rootDir, cwd } = context;
  const outputFolder = resolve(rootDir, options.outputFolder ?? DEFAULT_HTML_FOLDER);
  return {
    keeps: when === 'always' ? KEEP_ALL : {},
    async finish(results) {
      if (when === 'on-failure' && !hasFailed(results)) return;
      const { writeHtmlReport } = await import('./write-report.ts');
      await writeHtmlReport(results, { outputFolder, rootDir }).catch((error: NodeJS.ErrnoException) => {
        const remedy = `Choose another folder with the html reporter's outputFolder.`;
        throw new UsageError(
          error.code ? `Cannot write the HTML report in ${outputFolder} (${error.code}). ${remedy}` : error.message,
        );
      });
      const folder = outputFolder === resolve(cwd, DEFAULT_HTML_FOLDER) ? '' : ` ${pathWord(outputFolder, context)}`;
      const command = screen.colors.cyan(escapeLine(`npx datatest show-report${folder}`));
      screen.print(['', `  To open the HTML report: ${command}`]);
    },
  };
}

/** After Ctrl-C the user wants the prompt back, and a run that found nothing to run has nothing to show. */
function hasFailed({ status, start, errors }: RunResults): boolean {
  if (status === 'passed' || status === 'interrupted') return false;
  return start.tests.length > 0 || errors.some(({ location }) => location !== undefined);
}
