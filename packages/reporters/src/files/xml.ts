import { escapeCommands } from '../terminal/ci-commands.ts';
import { escapeCharacter } from '../terminal/diff/cell-text.ts';
import { stripColors } from '../terminal/escape.ts';

export type XmlAttributes = Record<string, string | number | undefined>;

// XML 1.0 cannot hold most of these even as references, and discourages the rest.
const UNFIT = /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** An element with text, or with child elements on lines of their own. */
export function element(name: string, attributes: XmlAttributes, content: string | readonly string[] = []): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    // A parser turns a raw line break or tab in an attribute into a space.
    value === undefined ? [] : ` ${key}="${escapeXml(String(value), /[&<>"\t\n\r]/g)}"`,
  );
  const inside = typeof content === 'string' ? escapeXml(content, /[&<>\r]/g) : ['', ...content, ''].join('\n');
  return `<${name}${pairs.join('')}>${content.length === 0 ? '' : inside}</${name}>`;
}

/** The text as an element will hold it: without colours, and with unfit characters spelt out. */
export function fitForXml(text: string): string {
  return stripColors(text).replace(UNFIT, escapeCharacter);
}

function escapeXml(text: string, special: RegExp): string {
  const reference = (code: number): string => `&#${code};`;
  const escaped = fitForXml(text).replace(
    special,
    (character) => ENTITIES[character] ?? reference(character.charCodeAt(0)),
  );
  return escapeCommands(escaped, reference);
}
