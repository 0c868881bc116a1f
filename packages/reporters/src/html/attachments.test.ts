import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { AttachmentEmbedder } from './attachments.ts';
import { DataChunks } from './data-chunks.ts';

test('embeds a file, and says why it does not embed a large or a lost one', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'datatest-attachments-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'small'), 'abc');
  writeFileSync(join(dir, 'large'), '');
  truncateSync(join(dir, 'large'), 10_000_001);
  const parts = new DataChunks();
  const embedder = new AttachmentEmbedder(dir, parts);
  const embed = (path: string) => embedder.embed({ name: path, contentType: 'text/plain', path });

  expect(embed('small')).toMatchObject({ size: 3, content: [0, 0] });
  expect(embed('large').absence).toBe('A report holds no attachment over 10 MB.');
  expect(embed('lost').absence).toBe('Its file could not be read (ENOENT).');
  expect(await parts.toElements()).toEqual([expect.stringContaining(`>["${btoa('abc')}"]<`)]);
});
