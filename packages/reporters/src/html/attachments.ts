import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Attachment } from '../events.ts';
import type { DataChunks } from './data-chunks.ts';
import type { PageAttachment } from './page-data.ts';

const MAX_MEGABYTES = { each: 10, all: 100 };

/** Copies attachments into the page, as far as it stays a file that a browser opens with ease. */
export class AttachmentEmbedder {
  private embeddedBytes = 0;

  constructor(
    private readonly rootDir: string,
    private readonly parts: DataChunks,
  ) {}

  embed({ body = '', ...attachment }: Attachment): PageAttachment {
    const file = attachment.path && resolve(this.rootDir, attachment.path);
    try {
      const size = file ? statSync(file).size : Buffer.byteLength(body, 'base64');
      const absence = this.excess(size);
      if (absence) return { ...attachment, size, absence };
      this.embeddedBytes += size;
      return { ...attachment, size, content: this.parts.store(file ? readFileSync(file, 'base64') : body) };
    } catch (error) {
      return { ...attachment, absence: `Its file could not be read (${(error as NodeJS.ErrnoException).code}).` };
    }
  }

  private excess(size: number): string | undefined {
    if (size > MAX_MEGABYTES.each * 1e6) return `A report holds no attachment over ${MAX_MEGABYTES.each} MB.`;
    if (this.embeddedBytes + size <= MAX_MEGABYTES.all * 1e6) return undefined;
    return `A report holds at most ${MAX_MEGABYTES.all} MB of attachments.`;
  }
}
