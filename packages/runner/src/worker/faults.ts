import { StringDecoder } from 'node:string_decoder';
import { toTestError } from '../report-error.ts';
import { send } from './channel.ts';
import { beforeCalls, sharedBuiltin } from './intercept.ts';
import { type OwningAttempt, owner } from './owner.ts';
import { StageAborted } from './timeout-manager.ts';

/** The test that the running code belongs to: the one that started it, even if that has ended, or else the current one. */
function responsibleAttempt(current: OwningAttempt | undefined): OwningAttempt | undefined {
  const started = owner.getStore();
  return started && !started.shared ? started.attempt : current;
}

/** Turns stray errors and `process.exit` into failures of the test that caused them. */
export function catchFaults(rootDir: string, current: () => OwningAttempt | undefined): void {
  const onUncaught = (kind: string) => (thrown: unknown) => {
    const attempt = responsibleAttempt(current());
    // An abandoned test has already failed, and what it throws later only follows from that.
    if (thrown instanceof StageAborted || attempt?.hasRunawayCode) return;
    if (attempt && !attempt.ended) {
      const known = attempt.info.errors.length;
      attempt.addError(thrown);
      const error = attempt.info.errors[known];
      if (error && !error.diff) error.message = `${kind}: ${error.message}`;
      attempt.abandon();
      return;
    }
    const error = toTestError(thrown, rootDir);
    const origin = attempt
      ? `after the test "${attempt.info.titlePath.join(' › ')}" had ended. Is an await missing?`
      : 'outside any test.';
    void send({
      type: 'error',
      error: { ...error, diff: undefined, message: `${kind} ${origin}\n\n${error.message}` },
    });
  };
  process.on('uncaughtException', onUncaught('Uncaught exception'));
  process.on('unhandledRejection', onUncaught('Unhandled rejection'));

  const exit = process.exit.bind(process);
  process.exit = (code) => {
    void send({ type: 'exiting', error: toTestError(new Error(`process.exit(${code ?? ''}) was called.`), rootDir) });
    return exit(code);
  };

  const disconnect = process.disconnect.bind(process);
  // Node itself calls `disconnect`, outside any test, once the parent has gone.
  process.disconnect = () => (owner.getStore() ? refuse('process.disconnect()') : disconnect());
}

/** Sends what is written to `process.stdout` and `process.stderr` as events, credited to its test. */
export function captureOutput(current: () => OwningAttempt | undefined): void {
  for (const stream of ['stdout', 'stderr'] as const) {
    const decoder = new StringDecoder();
    process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const attempt = responsibleAttempt(current());
      const text = typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk));
      void send({ type: 'output', ...(attempt?.ended === false && attempt.ref), stream, text });
      const callback = rest.find((argument) => typeof argument === 'function');
      if (callback) process.nextTick(callback);
      return true;
    };
    // The stream also carries the marks that tell the parent where each test's output ends, so it must stay open.
    process[stream].end = () => refuse(`process.${stream}.end()`);
    process[stream].cork = () => {};
  }
  beforeCalls(sharedBuiltin('node:fs'), ['close', 'closeSync'], ({ args: [descriptor] }) => {
    if (descriptor === 1 || descriptor === 2) refuse(`fs.close(${descriptor})`);
  });
}

function refuse(call: string): never {
  throw new Error(`${call} was called, which would cut the worker process off from datatest. Leave it open in a test.`);
}
