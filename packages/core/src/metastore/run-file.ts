import { readTextFile, type TextFile } from '@datatest/core/formats';
import { classify, type Statement, type Token } from '@datatest/core/sql';
import type { Observer } from '@datatest/core/table';
import { bindParams, type Params } from '@datatest/core/values';
import { messageOf, nearest } from '@datatest/system';
import type { DuckDBConnection } from '@duckdb/node-api';
import { sqlSource } from './managed-connection.ts';

interface FileStatement {
  /** As written, and where in the file. */
  text: string;
  start: number;
  kind: Statement['kind'];
  /** As run: each parameter has a name, as DuckDB wants numbered ones to start from 1 in every statement. */
  sql: string;
  params: Map<string, unknown>;
}

const MOST_LINES_SHOWN = 30;

/** Runs a file's statements in order. None runs unless every parameter has a value. `path` is absolute. */
export async function runSqlFile(
  connection: DuckDBConnection,
  path: string,
  params: Params | undefined,
  observer: Observer,
): Promise<void> {
  const file = await readTextFile(path, undefined, observer);
  const given = new FileParams(file, params);
  const text = file.bytes.toString('utf8');
  const statements = classify(text).map((statement) => withNamedParams(text, statement, given));
  let inOwnTransaction = false;
  for (const statement of statements) {
    const bound = statement.params.size > 0 ? bindParams(Object.fromEntries(statement.params)) : undefined;
    try {
      const source = { file: path, offset: statement.start };
      await sqlSource.run(source, () => connection.run(statement.sql, bound?.values, bound?.types));
    } catch (error) {
      // Left open, it would refuse every later read.
      if (inOwnTransaction) await connection.run('ROLLBACK').catch(() => {});
      throw located(error, file, statement);
    }
    if (/^(begin|commit|rollback)$/.test(statement.kind)) inOwnTransaction = statement.kind === 'begin';
  }
}

function withNamedParams(fileText: string, { kind, tokens, start, end }: Statement, given: FileParams): FileStatement {
  const params = new Map<string, unknown>();
  let [sql, copied] = ['', start];
  // The parameters of PREPARE are filled by EXECUTE.
  for (const token of kind === 'prepare' ? [] : tokens.filter((one) => one.kind === 'parameter')) {
    const { name, value } = given.find(token);
    const bindName = /^\d/.test(name) ? `_${name}` : name;
    params.set(bindName, value);
    sql += `${fileText.slice(copied, token.start)}$${bindName}`;
    copied = token.start + token.text.length;
  }
  sql += fileText.slice(copied, end);
  return { text: fileText.slice(start, end), start, kind, sql, params };
}

/** The parameters that a file was given. It may use any of them, in any statement. */
class FileParams {
  private readonly values: Map<string, unknown>;
  private questionMarks = 0;

  constructor(
    private readonly file: TextFile,
    params: Params | undefined,
  ) {
    // For its checks: a value that cannot be bound must stop the file before its first statement.
    bindParams(params);
    const entries = Array.isArray(params)
      ? params.map((value, at) => [`${at + 1}`, value])
      : Object.entries(params ?? {});
    this.values = new Map(entries as [string, unknown][]);
  }

  find({ text, start }: Token): { name: string; value: unknown } {
    const wanted = text === '?' ? String(++this.questionMarks) : text.slice(1);
    const names = [...this.values.keys()];
    const name = this.values.has(wanted) ? wanted : names.find((key) => key.toLowerCase() === wanted.toLowerCase());
    if (name !== undefined) return { name, value: this.values.get(name) };
    const guess = /^\d/.test(wanted) ? undefined : nearest(wanted, names);
    const hint = guess ? `Did you mean "${guess}"?` : `Given: ${names.map((key) => `$${key}`).join(', ') || 'none'}.`;
    return this.file.refuse(start, `The parameter $${wanted} has no value. ${hint}`);
  }
}

/** DuckDB's error, with its line in the file, the statement, and the file as the top of its stack. */
function located(error: unknown, file: TextFile, { text, start }: FileStatement): Error {
  const excerpt = /\n+LINE (\d+): .*\n *\^/;
  const firstLine = file.lineAt(start);
  const line = firstLine + Number(excerpt.exec(messageOf(error))?.[1] ?? 1) - 1;
  const reason = messageOf(error)
    .replace(excerpt, '')
    .replace(/^Failed to extract statements: /, '');
  const place = file.locate(start).replace(/\d+$/, String(line));
  const failure = new Error(`${place}: ${reason}\n\nIn this statement:\n${numbered(text, firstLine, line)}`);
  const callers = failure.stack?.replace(failure.message, '').replace(/^.*/, '');
  return Object.assign(failure, { stack: `Error: ${failure.message}\n    at ${file.path}:${line}:1${callers}` });
}

function numbered(text: string, firstLine: number, marked: number): string {
  const lines = text.split(/\r\n|\r|\n/).map((line, index) => {
    const number = firstLine + index;
    return `${number === marked ? '>' : ' '} ${String(number).padStart(4)} | ${line.slice(0, 300)}`;
  });
  const from = Math.max(0, Math.min(marked - firstLine - MOST_LINES_SHOWN / 2, lines.length - MOST_LINES_SHOWN));
  const shown = lines.slice(from, from + MOST_LINES_SHOWN);
  const gap = `${' '.repeat(7)}…`;
  return [...(from > 0 ? [gap] : []), ...shown, ...(from + shown.length < lines.length ? [gap] : [])].join('\n');
}
