import { JsonParser, JsonSyntaxError, type RawObject, type RawRow, type RawTable } from '@datatest/core/values';
import { shown } from '@datatest/system';
import type { FileSettings } from '../read-options.ts';
import { repeatable } from './repeatable.ts';
import { type TextFile, TextWindow } from './text-file.ts';

/** The rows of a JSON file: an array of objects, or objects one after another, on any number of lines. */
export function jsonTable(file: TextFile, settings: FileSettings): RawTable {
  const nullTexts = new Set<unknown>([settings.nullText ?? []].flat());
  return {
    syntax: 'json',
    locate: (offset) => (offset === undefined ? shown(file.path) : file.locate(offset)),
    rows: repeatable(file, () => jsonRows(file, nullTexts)),
  };
}

function* jsonRows(file: TextFile, nullTexts: ReadonlySet<unknown>): Generator<RawRow> {
  const window = new TextWindow(file);
  let parser = new JsonParser(window.text);
  let start = 0;
  const nextCharacter = (): string => {
    for (parser.peek(); window.moveTo(parser.at) !== parser.at; parser.peek()) parser = new JsonParser(window.text);
    start = parser.at;
    return parser.peek();
  };
  const row = (): RawRow => {
    if (nextCharacter() !== '{') parser.expected('a row, which is an object such as {"id": 1}');
    const { keys, values } = parser.value() as RawObject;
    window.checkLength(start, parser.at);
    const cells = nullTexts.size === 0 ? values : values.map((value) => (nullTexts.has(value) ? null : value));
    return { keys, values: cells, position: window.start + start };
  };
  try {
    while (nextCharacter() !== '') {
      if (!parser.take('[')) yield row();
      else if (!parser.take(']')) {
        do yield row();
        while (parser.take(','));
        if (!parser.take(']')) parser.expected('"," or "]"');
      }
    }
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    window.checkLength(start, error.offset);
    refuseSyntax(file, window.start + start, window.start + error.offset, error.message);
  }
}

/** A row that lacks its closing brace shows only on the next line, so both are named. */
function refuseSyntax(file: TextFile, rowStart: number, fault: number, message: string): never {
  const [first, last] = [file.lineAt(rowStart), file.lineAt(fault)];
  return file.refuse(rowStart, `not valid JSON: ${message}${first === last ? '' : ` (on line ${last})`}.`);
}
