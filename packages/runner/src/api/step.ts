import { checkFunction, checkTitle, flag, milliseconds, object } from '@datatest/system';
import { runningTest } from '../worker/context.ts';
import { owner } from '../worker/owner.ts';
import { callSite, errorAt } from './call-site.ts';
import { refuseGenerator } from './generators.ts';
import { withDeadline } from './retry.ts';
import type { TestInfo, TestStepInfo } from './test-info.ts';
import type { StepBody, StepOptions } from './test-type.ts';

const checkOptions = object({ timeout: milliseconds, box: flag });

/** Thrown by `step.skip()` to leave its step. */
class StepSkipped extends Error {
  constructor(readonly step: TestStepInfo) {
    super('The step was skipped.');
  }
}

function runStep<Result>(
  title: string,
  body: StepBody<Result>,
  options: StepOptions = {},
): Promise<Result | undefined> {
  checkTitle(title, 'The title of test.step()');
  checkFunction(body, 'The body of test.step()');
  refuseGenerator(body, 'The body of test.step()');
  checkOptions(options, 'The options of test.step()');
  const test = runningTest('test.step()');
  const location = callSite();
  const running = test.step({ title, category: 'test.step', location }, async () => {
    const info = stepInfo(test.info, title);
    const work = async (): Promise<Result> => body(info);
    const timeoutError = (): Error => errorAt(location, `Step timeout of ${options.timeout}ms exceeded: ${title}`);
    try {
      return await (options.timeout ? withDeadline(options.timeout, work, timeoutError) : work());
    } catch (thrown) {
      if (thrown instanceof StepSkipped && thrown.step === info) return undefined;
      throw thrown;
    }
  });
  return test.mustBeAwaited(running, () => errorAt(location, `test.step(${JSON.stringify(title)}) was not awaited.`));
}

function stepInfo(test: TestInfo, title: string): TestStepInfo {
  const around = owner.getStore()?.steps?.filter(({ category }) => category === 'test.step') ?? [];
  const info: TestStepInfo = {
    titlePath: [...test.titlePath, ...around.map((step) => step.title)],
    attach: (name, options) => test.attach(name, options),
    skip(...args) {
      if (args.length > 0 && !args[0]) return;
      // The test passes without the step, so its reports must say what was left out.
      test.annotations.push({ type: 'skipped step', description: args[1] ? `${title}: ${args[1]}` : title });
      throw new StepSkipped(info);
    },
  };
  return info;
}

/** `test.step`. */
export const step = Object.assign(runStep, {
  skip: (title: string, _body: StepBody<unknown>, options?: StepOptions) =>
    runStep(title, (info) => info.skip(), options),
});
