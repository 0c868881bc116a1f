// A workbook is a zip archive of XML parts (ECMA-376). They are read here, and not by SheetJS, which alters values:
// it cuts rich text short, drops carriage returns, garbles emoji and gives 0 for a formula without a result.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { LIMITS } from '@datatest/core/schema';
import { messageOf } from '@datatest/system';
import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { type UnzipFileInfo, unzipSync } from 'fflate';
import { refuseFile, refuseLfsPointer, withFile } from '../files.ts';

/** A link from one part to another. `type` is the last word of its URI, such as `worksheet`. */
export interface Link {
  id: string;
  type: string;
  part: string;
}

/** How much of a long list is parsed at a time, as its tree takes many times the memory of its text. */
const BATCH_CHARACTERS = 2 ** 18;

export class Archive {
  private readonly bytes: Buffer;
  private readonly entries: UnzipFileInfo[] = [];

  constructor(private readonly path: string) {
    this.bytes = withFile(path, () => readFileSync(path));
    refuseLfsPointer(path, this.bytes);
    if (this.bytes.toString('latin1', 0, 2) !== 'PK') {
      refuseFile(path, this.bytes[0] === 0xd0 ? 'has a password, or is an .xls file.' : 'is not an .xlsx workbook.');
    }
    if (this.bytes.lastIndexOf('PK\x05\x06') < 0) refuseFile(path, 'is a workbook that is cut off.');
    const list = (entry: UnzipFileInfo): boolean => {
      this.entries.push(entry);
      return false;
    };
    this.guarded('its list of parts', () => unzipSync(this.bytes, { filter: list }));
  }

  refuseDamaged(reason: string): never {
    return refuseFile(this.path, `is a damaged workbook: ${reason}`);
  }

  root(part: string): XmlElement {
    return this.parse(part, this.text(part));
  }

  /** The links of a part, or with `''` those of the archive. */
  links(part: string): Link[] {
    const folder = posix.dirname(part);
    const list = this.root(posix.join(folder, '_rels', `${posix.basename(part)}.rels`));
    return childrenOf(list, 'Relationship').map(({ attributes: { Id = '', Type = '', Target = '' } }) => ({
      id: Id,
      type: posix.basename(Type),
      part: posix.resolve('/', folder, Target.replaceAll('\\', '/')).slice(1),
    }));
  }

  /** The elements `item` in a part's one element `list`. A part without that list is damaged. */
  *items(part: string, list: string, item: string): Generator<XmlElement> {
    const text = this.text(part);
    const opening = new RegExp(`<((?:[\\w.-]+:)?)${list}(?:\\s[^>]*?)?(/?)>`).exec(text);
    if (!opening) return this.refuseDamaged(`${part} has no <${list}>.`);
    const [tag, prefix, isEmpty] = opening;
    const end = isEmpty ? 0 : text.lastIndexOf(`</${prefix}${list}`);
    if (end < 0) this.refuseDamaged(`${part} is cut off.`);
    const closing = `</${prefix}${item}>`;
    for (let start = opening.index + tag.length; start < end; ) {
      const next = text.indexOf(closing, start + BATCH_CHARACTERS);
      const stop = next < 0 || next > end ? end : next + closing.length;
      yield* childrenOf(this.parse(part, `<batch>${text.slice(start, stop)}</batch>`), item);
      start = stop;
    }
  }

  has(part: string): boolean {
    return this.entryOf(part) !== undefined;
  }

  /** Names of parts ignore case, and some writers spell them as Windows paths. */
  private entryOf(part: string): UnzipFileInfo | undefined {
    return this.entries.find(
      ({ name }) => name.replaceAll('\\', '/').replace(/^\//, '').toLowerCase() === part.toLowerCase(),
    );
  }

  private text(part: string): string {
    const entry = this.entryOf(part) ?? this.refuseDamaged(`it lacks ${part}.`);
    if (entry.originalSize > LIMITS.sheetBytes) {
      refuseFile(this.path, `holds more than ${LIMITS.sheetBytes / 2 ** 20} MiB in ${part}. Save it as CSV.`);
    }
    return this.guarded(part, () => {
      const [bytes] = Object.values(unzipSync(this.bytes, { filter: ({ name }) => name === entry.name }));
      const encoding = bytes?.[0] === 0xff ? 'utf-16le' : bytes?.[0] === 0xfe ? 'utf-16be' : 'utf-8';
      return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    });
  }

  private parse(part: string, xml: string): XmlElement {
    return this.guarded(part, () => parseXml(xml).root as XmlElement);
  }

  private guarded<T>(part: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      // The lines after the first quote the data.
      return this.refuseDamaged(`${part}: ${messageOf(error).split('\n')[0]}`);
    }
  }
}

export function childrenOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => isNamed(child, name)) ?? [];
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => isNamed(child, name));
}

/** Whether a node is an element of this name, whatever its namespace's prefix. */
function isNamed(node: unknown, name: string): node is XmlElement {
  return node instanceof XmlElement && node.name.slice(node.name.indexOf(':') + 1) === name;
}
