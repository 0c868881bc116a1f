const NAME_PART = `(?:[a-z_][a-z0-9_]*|"[^";]+")`;
const NAME = String.raw`(?<name>(?:${NAME_PART}\.){0,2}(?<last>${NAME_PART}))(?=[ \t\r\n]+[a-z]|[ \t\r\n]*(?:\(|$))`;
const GAP = String.raw`[ \t\r\n]+`;

const LEADING_SPACE = /^(?:[ \t\r\n]|--[^\r\n]*[\r\n])*/;
const QUERY = /^(?:\(|(?:select|from|with|values)\b)/i;
const CREATE = pattern(`create (?:or replace )?(?:temp |temporary )?(?<kind>table|view) (?:if not exists )?${NAME}`);
const WRITE = pattern(`(?:insert into|drop table(?: if exists)?) ${NAME}`);

/** Words with which the rest of such a statement could change something else, as extensions' generators do. */
const REACHES_FURTHER =
  /\b(insert|into|update|delete|truncate|copy|merge|references|dbgen|dsdgen)\b|_attach\b|checkpoint/i;

function pattern(source: string): RegExp {
  return new RegExp(`^${source.replace(/(?<!\[) /g, GAP)}`, 'i');
}

/**
 * Follows a test's SQL for as long as it only reads, or adds tables and views beside the fixtures. To drop those is
 * far quicker than to attach the catalogs anew. Whatever it is not sure of ends that, which only costs time.
 */
export class Additions {
  private readonly drops = new Set<string>();
  private isAll = true;

  /** `fixtureNames` are the last parts of the fixture tables' names, in lower case. */
  constructor(private readonly fixtureNames: ReadonlySet<string>) {}

  /** The statements that undo all that ran, unless something else may have changed. */
  get undo(): string[] | undefined {
    return this.isAll ? [...this.drops] : undefined;
  }

  /**
   * A semicolon in a string or a comment splits too, and each real statement still starts a piece. But what looks like
   * a comment after such a semicolon may be the rest of a statement, so its words count.
   */
  saw(sql: string): void {
    this.isAll &&= sql.split(';').every((piece, index) => {
      const [lead = ''] = LEADING_SPACE.exec(piece) ?? [];
      return (index === 0 || !REACHES_FURTHER.test(lead)) && this.follows(piece.slice(lead.length));
    });
  }

  /** A failure may have been a fatal one, after which the engine refuses everything. */
  sawFailure(): void {
    this.isAll = false;
  }

  private follows(statement: string): boolean {
    if (statement === '' || QUERY.test(statement)) return !REACHES_FURTHER.test(statement);
    const head = CREATE.exec(statement) ?? WRITE.exec(statement);
    if (!head || REACHES_FURTHER.test(statement.slice(head[0].length))) return false;
    const { kind, name, last = '' } = head.groups ?? {};
    // `IF` starts a longer head, which has a comment in it.
    if (/^if$/i.test(last) || this.fixtureNames.has(last.replaceAll('"', '').toLowerCase())) return false;
    if (kind) this.drops.add(`DROP ${kind} IF EXISTS ${name}`);
    return true;
  }
}
