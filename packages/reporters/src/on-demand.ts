// Other packages draw tables through these. The code behind them is slow to load, and a passing run needs none of it.
import type * as DiffPage from './html/diff-page.ts';
import type { renderDiff } from './terminal/diff/render-diff.ts';
import type { renderPreview } from './terminal/diff/render-preview.ts';

export async function formatDiff(...args: Parameters<typeof renderDiff>): Promise<string> {
  return (await import('./terminal/diff/render-diff.ts')).renderDiff(...args);
}

export async function formatPreview(...args: Parameters<typeof renderPreview>): Promise<string> {
  return (await import('./terminal/diff/render-preview.ts')).renderPreview(...args);
}

export async function writeDiffPage(...args: Parameters<typeof DiffPage.writeDiffPage>): Promise<void> {
  return (await import('./html/diff-page.ts')).writeDiffPage(...args);
}
