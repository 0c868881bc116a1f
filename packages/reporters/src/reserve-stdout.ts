import type { OutputStream, ReporterContext } from './context.ts';

/** Redirects what the user's code prints to standard error, and gives a stream that still reaches standard output. */
export function reserveStdout({ stdout, stderr }: Pick<ReporterContext, 'stdout' | 'stderr'>): {
  stdout: OutputStream;
  release(): void;
} {
  const { write } = stdout;
  stdout.write = stderr.write.bind(stderr);
  return { stdout: { write: write.bind(stdout) }, release: () => void Object.assign(stdout, { write }) };
}
