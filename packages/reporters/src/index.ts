// Events and diff data in; the terminal, report files and the web page out.
export { DEFAULT_BLOB_FOLDER } from './blob/format.ts';
export { type Merged, mergeBlobs } from './blob/merge.ts';
export { scanBlobs } from './blob/scan.ts';
export type { ReporterContext, ReporterSpec } from './context.ts';
export { createReporters } from './create.ts';
export type {
  EndOverride,
  FullConfig,
  FullResult,
  ReportedError,
  Reporter,
  Suite,
  TestCase,
  TestResult,
  TestStep,
} from './custom/api.ts';
export type {
  Annotation,
  Attachment,
  AttemptRef,
  AttemptStatus,
  ErrorEvent,
  EventSink,
  Location,
  OutputEvent,
  ProgressEvent,
  RunEvent,
  RunStartEvent,
  RunStatus,
  Shard,
  SourceExcerpt,
  StepEndEvent,
  StepStartEvent,
  TestEndEvent,
  TestEntry,
  TestError,
  WarningEvent,
} from './events.ts';
export { DEFAULT_HTML_FOLDER } from './html/create-reporter.ts';
export { isDatatestPage } from './html/page-file.ts';
export { type ReportServer, serveReport } from './html/server.ts';
export { formatDiff, formatPreview, writeDiffPage } from './on-demand.ts';
export type {
  BlobReporterOptions,
  HtmlReporterOptions,
  JsonReporterOptions,
  JUnitReporterOptions,
  ListReporterOptions,
  ReporterDescription,
} from './options.ts';
export { type AttemptVerdict, isUnexpected, outcomeOf, skipReasonOf } from './outcome.ts';
export type { TestRecord } from './records.ts';
export { reserveStdout } from './reserve-stdout.ts';
export { shellWord } from './shell-commands.ts';
export { jsonForLog } from './terminal/ci-commands.ts';
export { escapeLines } from './terminal/escape.ts';
export { Screen, usesColor } from './terminal/screen.ts';
